"""The product's words in English and Spanish. Each entry of a file of words is [English, Spanish]."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any

from babel.dates import format_date
from babel.numbers import get_decimal_symbol, get_group_symbol

from schemas.periods import last_day
from schemas.settings.base import flattened
from schemas.tables import Style

LANGUAGES = ("en", "es")


def word_files() -> list[Traversable]:
    """The shared ones, and the `words.toml` of each stage, model and reader."""
    tasks = files("tasks")
    shared = (tasks / "text" / "words").iterdir()
    owned = (
        folder / "words.toml"
        for parent in (tasks, tasks / "models", tasks / "read")
        for folder in parent.iterdir()
    )
    return [file for file in (*shared, *owned) if file.name.endswith(".toml") and file.is_file()]


@cache
def entries() -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for file in word_files():
        words = flattened(tomllib.loads(file.read_text(encoding="utf-8")))
        if repeated := sorted(words.keys() & found.keys()):
            raise ValueError(f"{file} repeats {', '.join(repeated)}. Give each entry one home.")
        found |= words
    return found


@cache
def _marks(code: str) -> dict[int, str]:
    return str.maketrans(
        {".": get_decimal_symbol(code), ",": get_group_symbol(code), "%": Language(code)("format.percent")}
    )


@dataclass(frozen=True)
class Language:
    code: str

    def __call__(self, key: str, /, **values: object) -> str:
        return self.wording(key).format(**values)

    def wording(self, key: str) -> str:
        return entries()[key][LANGUAGES.index(self.code)]

    def name(self, kind: str, name: str) -> str:
        """The word for a name of ours. One that a user chose stays as it is."""
        return self(f"{kind}.{name}") if f"{kind}.{name}" in entries() else name

    def meaning(self, column: str, table: str = "") -> str:
        """A figure's label and, after a colon, how it comes about."""
        key = f"figure.{table}/{column}"
        return self(key) if key in entries() else self.name("figure", column)

    def label(self, column: str, table: str = "") -> str:
        return self.meaning(column, table).partition(": ")[0]

    def headline(self, name: str, case: Mapping[str, Any]) -> str:
        """`case` has its scenario, confidence or horizon."""
        words = {
            key: self.name(key, value) if isinstance(value, str) else value for key, value in case.items()
        }
        if "confidence" in case:
            words["confidence"] = self.formatted(100 * case["confidence"], "{:g}%")
        return self(f"headline.{name}", **words)

    def formatted(self, value: float, pattern: str) -> str:
        return self.marked(pattern.format(value))

    def marked(self, figures: str) -> str:
        """Figures as Python writes them, with the language's own marks."""
        return figures.translate(_marks(self.code))

    def number(self, value: float | None, style: Style) -> str:
        if value is None or math.isnan(value):
            return "–"
        if style == "amount":
            return self.formatted(value + 0.0, "{:.3g}" if abs(value) < 100 else "{:,.0f}")
        return self.formatted(value, {"percent": "{:z,.1%}", "number": "{:z,.2f}", "days": "{:z,.0f}"}[style])

    def month(self, period: str) -> str:
        return format_date(last_day(period), self("format.month"), locale=self.code)
