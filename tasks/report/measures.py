"""The headline measures: the table of key figures, the table of banks, and each bank's page."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aguante.arrays import Positions
from schemas.periods import month_number
from schemas.tables import table_of
from tasks.models.base.headlines import Headline
from tasks.models.base.inputs import positions_by
from tasks.models.catalogue import BY_NAME, MODELS
from tasks.report.changes import Change, change_of, with_kinds
from tasks.report.published import Published, banks_of, star
from tasks.report.scenario import leading_scenarios

_SHADES = 5
_LARGEST_CELL = 100
_SPARK = (110, 20)


@dataclass(frozen=True)
class Reading:
    """One entity's measure, in words. `line` is its history, as an SVG path."""

    value: str
    change: str
    line: str


class _Point(NamedTuple):
    value: float
    basis: str
    kind: str


@dataclass(frozen=True)
class Measure:
    """A headline in one case, such as one scenario, with its `rows` over time."""

    report: Published
    model: str
    headline: Headline
    label: str
    case: tuple[object, ...]
    rows: pd.DataFrame

    @property
    def unit(self) -> str:
        is_told = self.headline.style in ("amount", "percent")
        return "" if is_told else self.report.say(f"measured_in.{self.headline.name}")

    @cached_property
    def now(self) -> pd.DataFrame:
        return self.rows[self.rows["period"] == self.report.period]

    @cached_property
    def limit(self) -> float | None:
        """The threshold that puts a bank on the watchlist for it, if any is there."""
        return self._fired["threshold"].max() if self._is_watched and len(self._fired) else None

    @property
    def _is_watched(self) -> bool:
        own = (self.headline.mart, self.headline.where, self.headline.column)
        return any(
            (signal.mart, signal.where, signal.column) == own for signal in BY_NAME[self.model].signals
        )

    def figure(self, row: Any, is_pooled: bool = True) -> str:
        """That of one of its rows, starred if it is an estimate."""
        return self._said(row.value, is_pooled, self.limit) + star(row.basis)

    def _said(self, value: float, is_pooled: bool, limit: float | None = None) -> str:
        """Banks stand in long tables, so their amounts stay in the forms' unit."""
        return (self.report.figure if is_pooled else self.report.say.number)(
            value, self.headline.style, limit
        )

    @cached_property
    def cells(self) -> dict[str, str]:
        """By bank, its figure. An absurd one would widen the column."""
        beyond = f">{self.report.say.formatted(_LARGEST_CELL, '{:,.0%}')}"
        return {
            row.entity: beyond
            if self.headline.style == "percent" and row.value > _LARGEST_CELL
            else self.figure(row)
            for row in banks_of(self.now).dropna(subset="value").itertuples()
        }

    @cached_property
    def _columns(self) -> tuple[dict[str, Positions], list[np.ndarray]]:
        """Where each entity's name stands, and the level, period, value, basis and kind of every row."""
        level, period, *bases = (
            pd.Categorical(self.rows[name]) for name in ("level", "period", "basis", "kind")
        )
        return positions_by(self.rows["entity"]), [level, period, self.rows["value"].to_numpy(), *bases]

    def _history(self, level: str, entity: str) -> dict[str, _Point]:
        places, columns = self._columns
        rows = zip(*(column[places.get(entity, [])].tolist() for column in columns), strict=True)
        return {period: _Point(*point) for own, period, *point in rows if own == level}

    def of(self, level: str, entity: str, since: str | None = None) -> Reading | None:
        """An estimate is set beside estimates alone, and a filed figure beside filed ones."""
        history = self._history(level, entity)
        if (now := history.get(self.report.period)) is None:
            return None
        alike = {
            period: point.value
            for period, point in history.items()
            if point.kind == now.kind and not np.isnan(point.value)
        }
        change = self._moved(now.value - alike[since], level != "bank") if since in alike else ""
        line = _spark(
            dict(zip(map(month_number, alike), alike.values(), strict=True)), self.report.step(level, entity)
        )
        return Reading(self.figure(now, level != "bank"), change, line)

    @cached_property
    def change(self) -> Change | None:
        """The whole's, since the report's earlier period."""
        before = self.rows[self.rows["period"] == self.report.since]
        outside = self.report.settings()["outside_system"]
        return change_of(self.headline, before, self.now, *self.report.whole, outside)

    @cached_property
    def whole(self) -> Reading | None:
        if (reading := self.of(*self.report.whole)) is None:
            return None
        change = self.change
        moved = self._moved(change.now - change.before) if change else ""
        return replace(reading, change=moved + ("†" if change and change.same_banks else ""))

    @property
    def coverage(self) -> str:
        """How many banks the whole's figure covers, of those that it should."""
        row = self.report.of_whole(self.now).iloc[0]
        counts = (row["banks"], max(row["banks_expected"], len(self.report.members)))
        now, expected = (self.report.say.number(count, "days") for count in counts)
        return now if now == expected else self.report.say("report.some_banks", now=now, expected=expected)

    @property
    def start(self) -> str:
        """For a figure under stress, that of the same banks today."""
        column = self.headline.starts_from
        return self.report.figure(self.report.of_whole(self.now)[column].iloc[0], "percent") if column else ""

    def _moved(self, moved: float, is_pooled: bool = True) -> str:
        if np.isnan(moved):
            return ""
        say = self.report.say
        if self.headline.style == "percent":
            figure = say("report.points", change=say.formatted(100 * moved, "{:z,.1f}"))
        else:
            figure = self._said(round(abs(moved), 2), is_pooled)
            figure = f"-{figure}" if moved < 0 and re.search("[1-9]", figure) else figure
        return f"+{figure}" if moved > 0 and re.search("[1-9]", figure) else figure

    @cached_property
    def shades(self) -> dict[str, int]:
        """By bank, from 0 to 4: the share of the others that are strictly better."""
        values = banks_of(self.now).set_index("entity")["value"].dropna()
        better = values.rank(method="min", ascending=self.headline.worst == "highest") - 1
        return (better / max(len(values) - 1, 1) * _SHADES).clip(upper=_SHADES - 1).astype(int).to_dict()

    @cached_property
    def flagged(self) -> set[str]:
        """The banks that this figure, or another in its row, puts on the watchlist."""
        return set(self._fired["entity"])

    @cached_property
    def _fired(self) -> pd.DataFrame:
        names = [
            signal.name for signal in BY_NAME[self.model].signals if signal.shares_rows_with(self.headline)
        ]
        rows = self.report.marts["watchlist"]
        is_fired = rows["signal"].isin(names) & (rows["detail"] == "".join(map(str, self.case)))
        return rows[is_fired]


def every_case(report: Published) -> Iterator[Measure]:
    for model in MODELS:
        for headline in model.headlines:
            for case, of_case in headline.cases(report.history[table_of(headline.mart).name]):
                if (of_case["period"] == report.period).any():
                    label = report.say.headline(headline.name, dict(zip(headline.by, case, strict=True)))
                    yield Measure(
                        report,
                        model.name,
                        headline,
                        label,
                        case,
                        with_kinds(model, of_case, report.history["indicators"]),
                    )


def leading_cases(report: Published, measures: list[Measure]) -> list[Measure]:
    """For each headline, the case that leads or is worst for the whole. A model's later ones follow."""
    leads = leading_scenarios(report)

    def badness(measure: Measure) -> float:
        if leads.get(measure.model) in measure.case:
            return np.inf
        value = report.of_whole(measure.now)["value"].mean()
        if np.isnan(value):
            return -np.inf
        if measure.headline.leads in measure.case:
            return np.inf
        return -value if measure.headline.worst == "lowest" else value

    cases = {
        measure.model: measure.case
        for measure in sorted(
            (measure for measure in measures if measure.headline == _first(measures, measure.model)),
            key=badness,
        )
    }
    return [measure for measure in measures if measure.case == cases[measure.model]]


def _first(measures: list[Measure], model: str) -> Headline:
    return next(measure.headline for measure in measures if measure.model == model)


def _spark(history: dict[int, float], step: int) -> str:
    """A gap of over `step` months breaks the line. It spans at least a fifth of the level, to hide noise."""
    joined = {month for before, month in pairwise(sorted(history)) if month - before <= step}
    if not joined:
        return ""
    width, height = _SPARK
    first = min(history)
    low = min(history.values())
    high = max(history.values())
    months = max(history) - first
    span = max(high - low, abs(high) / 5, 0.01)
    path = ""
    for month, value in sorted(history.items()):
        x = width * (month - first) / months
        y = height * (0.5 - (value - (low + high) / 2) / span)
        path += f"{'L' if month in joined else 'M'}{x:.0f} {y:.1f}h0"
    return path
