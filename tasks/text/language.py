"""The product's words in English and Spanish. Each entry of a file of words is [English, Spanish]."""

import math
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any

from babel.dates import format_date
from babel.lists import format_list
from babel.numbers import get_decimal_symbol, get_group_symbol

from schemas.periods import last_day
from schemas.settings.base import flattened
from schemas.tables import Style
from schemas.vocabulary import spanish_terms

LANGUAGES = ("en", "es")
_DECIMALS = {"percent": 1, "number": 2, "days": 0}
_MOST_DECIMALS = 8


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


def decimals_beside(value: float, limit: float, fewest: int) -> int:
    """Enough that the rounded value stands to its limit as the true one does. Given itself, it is exact."""
    exact, limit = round(value, _MOST_DECIMALS), round(limit, _MOST_DECIMALS)
    for decimals in range(fewest, _MOST_DECIMALS):
        shown = round(value, decimals)
        if (shown < limit, shown > limit) == (exact < limit, exact > limit):
            return decimals
    return _MOST_DECIMALS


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

    def term(self, name: str) -> str:
        """The same for a form's item, line or segment, or a series. Spanish takes the forms' own words."""
        if f"term.{name}" in entries() or name not in spanish_terms():
            return self.name("term", name)
        return spanish_terms()[name] if self.code == "es" else name.replace("_", " ")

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

    def number(self, value: float | None, style: Style, limit: float | None = None) -> str:
        """With more digits, if it would otherwise seem to meet a `limit` that it does not."""
        if value is None or math.isnan(value):
            return "–"
        if style == "amount":
            return self.formatted(value + 0.0, "{:.3g}" if abs(value) < 100 else "{:,.0f}")
        scale, kind = (100, "%") if style == "percent" else (1, "f")
        decimals = _DECIMALS[style]
        if limit is not None:
            decimals = decimals_beside(scale * value, scale * limit, decimals)
        return self.formatted(value, f"{{:z,.{decimals}{kind}}}")

    def limit(self, value: float, style: Style) -> str:
        """A threshold, with all its digits."""
        return self.number(value, style, value)

    def points(self, move: float) -> str:
        """A move in a rate, as in 2.5 points."""
        size = round(100 * move, 2)
        return self.counted("format.points", size, self.formatted(size, "{:g}"))

    def counted(self, key: str, n: float, shown: str | None = None, /, **values: object) -> str:
        """Of a wording that has a singular and, after a bar, a plural."""
        singular, plural = self.wording(key).split("|")
        return (singular if n == 1 else plural).format(n=shown or self.number(n, "days"), **values)

    def together(self, names: Iterable[str]) -> str:
        return format_list(list(names), locale="en_GB" if self.code == "en" else self.code)

    def month(self, period: str) -> str:
        return format_date(last_day(period), self("format.month"), locale=self.code)
