"""What a model puts before people: its headline figures, and the signals that put a bank on the watchlist."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any, Literal

import pandas as pd

from schemas.marts.base import EntityResult
from schemas.settings.sections import Settings
from schemas.tables import Style

ROUNDING = 1e-9


@dataclass(frozen=True)
class Figure:
    """A mart's column, in the rows `where` another column has a value. `name` finds its words."""

    name: str
    mart: type[EntityResult]
    column: str
    _: KW_ONLY
    style: Style
    where: tuple[str, str | bool] | None = None

    def figures(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Its rows of the mart, with the figure as `value`."""
        rows = rows[rows[self.where[0]] == self.where[1]] if self.where else rows
        return rows.assign(value=self._values(rows).astype(float))

    def _values(self, rows: pd.DataFrame) -> pd.Series:
        return rows[self.column]

    def shares_rows_with(self, other: "Figure") -> bool:
        return (self.mart, self.where) == (other.mart, other.where)


@dataclass(frozen=True, kw_only=True)
class Headline(Figure):
    """A figure shown after a run and in the report, for each value of the columns `by`.

    `pooled` is the column that groups and the system show instead. The case that `leads` comes first, and
    stands for the model in place of the worst. A ratio's `parts` are its numerator and denominator, by which
    it can be pooled over other banks. A figure under stress `starts_from` the same banks' figure today.
    One that is no ratio may name the two columns that are its `drivers`.
    """

    worst: Literal["lowest", "highest"] | None = None
    by: tuple[str, ...] = ()
    pooled: str | None = None
    leads: str | None = None
    parts: tuple[str, str] | None = None
    starts_from: str | None = None
    drivers: tuple[str, str] | None = None

    def cases(self, rows: pd.DataFrame) -> list[tuple[tuple[object, ...], pd.DataFrame]]:
        """Its figures in each case."""
        figures = self.figures(rows)
        found = figures.groupby(list(self.by)) if self.by else [((), figures)] if len(figures) else []
        return sorted(found, key=lambda case: self.leads not in case[0])

    def _values(self, rows: pd.DataFrame) -> pd.Series:
        return rows[self.column].where(rows["level"] == "bank", rows[self.pooled or self.column])


def _lowest_first(rows: pd.DataFrame) -> pd.Series:
    return rows["value"]


def highest_first(rows: pd.DataFrame) -> pd.Series:
    return -rows["value"]


@dataclass(frozen=True, kw_only=True)
class Signal(Figure):
    """A reason for a bank to be on the watchlist.

    `fires` is given the banks' `figures`, and returns the rows that set it off, each with its `threshold`.
    The column `detail` tells a bank's rows apart; its values are worded in the table of that name, or in
    `detail_words`. The report lists the signals by their `place`, and under each its banks in order of
    `weakness`, with their figures if it `shows_figures`.
    """

    fires: Callable[[pd.DataFrame, Settings], pd.DataFrame]
    detail: str = "scenario"
    detail_words: str | None = None
    place: int = 50
    weakness: Callable[[pd.DataFrame], pd.Series] = _lowest_first
    shows_figures: bool = True

    @classmethod
    def below(cls, name: str, mart: type[EntityResult], column: str, **more: Any) -> "Signal":
        """One that fires below the threshold of its name in [watchlist]."""
        return cls(name, mart, column, fires=partial(_below, name), **more)

    @classmethod
    def above(cls, name: str, mart: type[EntityResult], column: str, **more: Any) -> "Signal":
        """The same, for a figure that is worse when higher."""
        return cls(name, mart, column, fires=partial(_above, name), weakness=highest_first, **more)


def _above(name: str, rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    threshold = getattr(settings.watchlist, name)
    return rows[rows["value"] > threshold + ROUNDING].assign(threshold=threshold)


def _below(name: str, rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    return under(rows, getattr(settings.watchlist, name))


def under(rows: pd.DataFrame, threshold: float) -> pd.DataFrame:
    return rows[rows["value"] < threshold - ROUNDING].assign(threshold=threshold)
