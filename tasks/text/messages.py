"""Findings and reasons. Each is a key and its values, worded under [message] in a file of words.

Beside Python's own formats, a wording can count, as in `{n:row|rows}`, and can join a list by something other
than commas, as in `{names: and }`. `{value:.1%~minimum}` has the digits that tell it from that other value,
or from a number. A value may be another message.
"""

import json
import math
import operator
import string
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from numbers import Integral, Real
from typing import Any

from schemas.messages import ABOUT, THEN, Message
from schemas.names import nearest
from tasks.text.language import Language, decimals_beside

Text = str | Message  # a name, which is the same in any language, or words
MOST_LISTED = 8
_ENGLISH = Language("en")
# The values that hold names of ours, which have words in other languages, and the kind of each.
_NAMES = {
    **dict.fromkeys(("inputs", "item", "items", "lines", "segment", "ratio", "ratios", "indexes"), "term"),
    **dict.fromkeys(
        ("form", "forms", "series", "driver", "variable", "variables", "parts", "figure", "part", "whole"),
        "term",
    ),
    **dict.fromkeys(("scenario", "scenarios"), "scenario"),
    **dict.fromkeys(("group", "groups"), "group"),
    "lacking": "measure",
}


def message(key: str, /, **values: object) -> Message:
    kept = {name: _for_json(value) for name, value in values.items()}
    return Message(_Wording(_ENGLISH).sentences(key, kept), key, kept)


def joined(messages: Iterable[Message]) -> Message:
    return reduce(operator.add, messages)


def listed(names: Iterable[object], most: int = MOST_LISTED) -> list[object] | Message:
    every = list(names)
    return every if len(every) <= most else message("common.more", names=every[:most], more=len(every) - most)


def listing(say: Language, names: Iterable[object], most: int) -> str:
    """What `listed` gives, in words, for text that is not stored."""
    return _Wording(say).format_field(_for_json(listed(names, most)), "")


def suggested(word: str, known: Iterable[str]) -> Message:
    """Offers the nearest known word or, failing that, the choices."""
    choices = list(known)
    if match := nearest(word, choices):
        return message("common.did_you_mean", word=match)
    return message("common.use_one_of", choices=listed(choices, most=20))


def translated(say: Language, text: str, key: object, values: object) -> str:
    """A stored message. It keeps its `text` if it has no key, or one whose wording it no longer fits."""
    if say == _ENGLISH or not (isinstance(key, str) and isinstance(values, str)):
        return text
    try:
        return _Wording(say).sentences(key, json.loads(values))
    except KeyError:
        return text


def opening(say: Language, text: str, key: object, values: object, most: int, without: str = "") -> str:
    """A stored message with at most `most` of those that were joined to make it, `without` one kind."""
    if not (isinstance(key, str) and isinstance(values, str)):
        return text
    kept = json.loads(values)
    following = [part for part in kept.get(THEN, []) if part["key"] != without]
    try:
        return _Wording(say).sentences(key, kept | {THEN: following[: most - 1]})
    except KeyError:
        return text


def _for_json(value: object) -> object:
    if isinstance(value, Message):
        return value.as_value()
    if isinstance(value, list | tuple):
        return [_for_json(item) for item in value]
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Real) and math.isfinite(value) else str(value)


@dataclass(frozen=True)
class _Wording(string.Formatter):
    say: Language
    values: Mapping[str, Any] = field(default_factory=dict)

    def sentences(self, key: str, values: Mapping[str, Any]) -> str:
        if self.say != _ENGLISH:
            values = {name: self._named(_NAMES.get(name), value) for name, value in values.items()}
        first = _Wording(self.say, values).vformat(self.say.wording(f"message.{key}"), (), values)
        if ABOUT in values:
            first = f"{self.format_field(values[ABOUT], '')}: {first}"
        return " ".join([first, *(self.sentences(**following) for following in values.get(THEN, ()))])

    def _named(self, kind: str | None, value: Any) -> Any:
        if kind and isinstance(value, list):
            return [self._named(kind, item) for item in value]
        if kind and isinstance(value, dict) and value["key"] == "common.more":
            inner = value["values"]
            return value | {"values": inner | {"names": self._named(kind, inner["names"])}}
        if kind and isinstance(value, str):
            return self.say.term(value if kind == "term" else self.say.name(kind, value))
        return value

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, str):
            return value
        if isinstance(value, dict):
            return self.sentences(**value)
        if isinstance(value, list):
            return (format_spec or ", ").join(self.format_field(item, "") for item in value)
        if "|" in format_spec:
            singular, plural = format_spec.split("|")
            return f"{self.say.formatted(value, '{:,}')} {singular if value == 1 else plural}"
        if "~" in format_spec:
            percent, other = format_spec.split("~")
            limit = float(self.values.get(other, other))
            format_spec = f".{decimals_beside(100 * value, 100 * limit, int(percent[1:-1]))}%"
        return self.say.formatted(value, f"{{:{format_spec}}}")
