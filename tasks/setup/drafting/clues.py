"""What a cell's text suggests, and how to write it in a layout so that it matches itself."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from schemas.names import slug, unmarked
from tasks.read.bulletins.places import UNDER
from tasks.text.export import printable

_LONGEST = 120  # letters of a pattern
_FORMULA = re.compile(r"(?<=[\w)])\s*=.*")  # as in "Total (c) = (a) + (b)"


@cache
def _clues() -> dict[str, Any]:
    return tomllib.loads((files("tasks.setup.drafting") / "clues.toml").read_text(encoding="utf-8"))


def _compiled(expression: str) -> re.Pattern[str]:
    """A space may be missing, unless it parts a word from `.*`."""
    expression = expression.replace(" .*", r"\b.*").replace(".* ", r".*\b")
    return re.compile(expression.replace(" ", " ?"))


@cache
def _expressions(topic: str) -> list[tuple[str, int, re.Pattern[str]]]:
    return [
        (meaning, rank, _compiled(expression))
        for meaning, expressions in _clues()[topic].items()
        for rank, expression in enumerate(expressions)
    ]


def _without_asides(text: str) -> str:
    aside = rf"(?i)(?<=\w)\s*\((?!{_clues()['telling']})[^()]*\)"
    return re.sub(aside, " ", _FORMULA.sub("", text))


@lru_cache(maxsize=1 << 16)
def meanings(topic: str, text: str) -> dict[str, int]:
    """Those of the topic that the text may have, each with its rank: 0 is the likeliest."""
    if topic == "line" and UNDER in text:  # the label with its section, or else whichever says more
        section, _, label = text.rpartition(UNDER)
        alone = section if "total" in meanings("part", label) else label
        return meanings(topic, f"{_FORMULA.sub('', section)} {label}".replace(UNDER, " ")) or meanings(
            topic, alone
        )
    text = _without_asides(unmarked(text[:200]))
    words = slug(text.replace("%", " percent ") if topic == "bank" else text).split("_")
    is_spaced_out = all(len(word) == 1 for word in words)
    key = (
        "".join(words) if is_spaced_out else " ".join(word for word in words if word not in _clues()["links"])
    )
    key = key.lstrip("0123456789 ")
    found: dict[str, int] = {}
    for meaning, rank, expression in _expressions(topic):
        if expression.fullmatch(key):
            found.setdefault(meaning, rank)
    return found


def known(topic: str) -> list[str]:
    return list(_clues()[topic])


def meaning(topic: str, text: str) -> str | None:
    return next(iter(meanings(topic, text)), None)


def literal(text: str) -> str:
    """A star stands for each sign that would mean something in a pattern or a term."""
    text = unicodedata.normalize("NFKC", unmarked(text))
    text = text if len(text) <= _LONGEST else text[:_LONGEST] + "*"
    return re.sub(r" ?(?:[*|{}]|^-|\?$|(?<=^down)$)[*|{} ]*", "*", text) or "*"


def toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{toml_key(key)} = {toml(part)}" for key, part in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    if isinstance(value, str):
        escaped = value.replace("\\", "\\\\").replace('"', '\\"')
        signs = (sign if printable(sign) == sign else f"\\u{ord(sign):04x}" for sign in escaped)
        return '"' + "".join(signs) + '"'
    return str(value).lower()


def toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_]+", key) else toml(key)
