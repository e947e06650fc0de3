"""Other words, mostly Spanish, for the forms' columns and terms."""

import tomllib
from functools import cache
from importlib.resources import files

from schemas.names import slug

_LINKS = {"de", "del", "la", "el", "en", "a", "al", "por", "of"}


def word_key(text: str) -> str:
    """`Valor de mercado`, `valor_mercado` and `ValorMercado` are one word."""
    words = slug(text).split("_")
    return "".join(word for word in words if word not in _LINKS) or "".join(words)


@cache
def _vocabulary() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads((files("schemas") / "vocabulary.toml").read_text(encoding="utf-8"))


@cache
def header_words(column: str) -> tuple[str, ...]:
    """The keys of the headers that mean a column, the best first."""
    others = (_vocabulary()["columns"] | _vocabulary()["other_headers"]).get(column, ())
    return tuple(map(word_key, others if column in others else (column, *others)))


@cache
def _terms(column: str) -> dict[str, str]:
    words = _vocabulary().get(column, {})
    return {word_key(word): term for term, others in words.items() for word in (term, *others)}


def term(column: str, text: str) -> str:
    """The product's own word for a segment, item, line or other term; an unknown one in snake case.

    A currency's code is in capitals.
    """
    unknown = slug(text).upper() if column == "currency" else slug(text)
    return _terms(column).get(word_key(text)) or unknown or text


@cache
def spanish_terms() -> dict[str, str]:
    """The first word of each item, line, segment, ratio and rate, which is the one that reports show."""
    kinds = ("line", "rate_index", "ratio", "segment", "item")
    return {name: words[0] for kind in kinds for name, words in _vocabulary()[kind].items()}
