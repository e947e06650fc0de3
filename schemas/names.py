"""Matching names as people type them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_REMEMBERED = 100_000  # texts: each file names the same banks again
_FOOTNOTE_MARKS = re.compile(
    r"(?<=[\w.)!%])(\s?(\((\d|\*+)\)|\*++/?|\d/|[¹²³⁴⁵⁶⁷⁸⁹]+/?)|\s(\d\d|[a-z])/){1,4}$"
)


def unmarked(text: str) -> str:
    """Without the footnote marks at its end, and with single spaces: `Citibank*** 2/` is `Citibank`."""
    text = " ".join(text.split())
    return text[:-40] + _FOOTNOTE_MARKS.sub("", text[-40:]) if text.endswith(tuple(")*/¹²³⁴⁵⁶⁷⁸⁹")) else text


@lru_cache(_REMEMBERED)
def plain(text: str) -> str:
    """Lower case, without accents or invisible marks, with single spaces."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    kept = "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf"))
    return " ".join(kept.casefold().split())


def name_key(name: str) -> str:
    """What two spellings of one bank or group share, whatever their case, accents and spacing."""
    return plain(name).replace(" ", "")


def series_key(name: str) -> str:
    """`Oil price` is `oil_price`."""
    return name_key(name).replace("_", "")


@lru_cache(_REMEMBERED)
def slug(text: str) -> str:
    """`Activos Totales` as `activos_totales`."""
    return re.sub(r"[\W_]+", "_", plain(text)).strip("_")


def nearest(word: str, known: Iterable[str]) -> str | None:
    matches = difflib.get_close_matches(word[:100], list(known), n=1, cutoff=0.7)
    return matches[0] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word or, failing that, the choices."""
    choices = list(known)
    if match := nearest(word, choices):
        return f'Did you mean "{match}"?'
    return f"Use one of: {listing(choices, most=20)}."


def listing(names: Iterable[str], most: int = 8) -> str:
    every = list(names)
    return ", ".join(every[:most]) + (f" and {len(every) - most} more" if len(every) > most else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
