"""The headline measures: the first screen's tiles, the heat map, and each bank's page."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from aguante.arrays import Positions
from schemas.periods import month_number, shift
from schemas.tables import Style, table_of
from tasks.models.base.headlines import Headline
from tasks.models.base.inputs import positions_by
from tasks.models.catalogue import BY_NAME, MODELS
from tasks.report.published import Published, banks_of
from tasks.text.language import Language

_SHADES = 5
_SPARK = (110, 20)


@dataclass(frozen=True)
class Reading:
    """One entity's measure, in words. `line` is its history, as an SVG path."""

    value: str
    change: str
    is_estimated: bool
    line: str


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
        if self.headline.style == "amount":
            return self.report.unit
        return (
            "" if self.headline.style == "percent" else self.report.say(f"measured_in.{self.headline.name}")
        )

    @cached_property
    def now(self) -> pd.DataFrame:
        return self.rows[self.rows["period"] == self.report.period]

    @cached_property
    def _columns(self) -> tuple[dict[str, Positions], list[np.ndarray]]:
        """Where each entity's name stands, and the level, period, value and basis of every row."""
        level, period, basis = (pd.Categorical(self.rows[name]) for name in ("level", "period", "basis"))
        return positions_by(self.rows["entity"]), [level, period, self.rows["value"].to_numpy(), basis]

    def _history(self, level: str, entity: str) -> dict[str, tuple[float, str]]:
        places, columns = self._columns
        rows = zip(*(column[places.get(entity, [])].tolist() for column in columns), strict=True)
        return {period: (value, basis) for own, period, value, basis in rows if own == level}

    def _previous(self, history: Collection[str]) -> str | None:
        """The latest earlier period in which an entity has the measure."""
        return max((period for period in history if period != self.report.period), default=None)

    def of(self, level: str, entity: str) -> Reading | None:
        history = self._history(level, entity)
        say = self.report.say
        style = self.headline.style
        if self.report.period not in history:
            return None
        value, basis = history[self.report.period]
        previous = self._previous(history)
        change = _change(say, value - history[previous][0], style) if previous else ""
        step = self.report.step(level, entity)
        if change and previous and previous != shift(self.report.period, -step):
            change += f" {say('report.since', month=say.month(previous))}"
        line = _spark(
            {month_number(period): figure for period, (figure, _) in history.items() if figure == figure},
            step,
        )
        return Reading(say.number(value, style), change, basis == "estimated", line)

    @cached_property
    def whole(self) -> Reading | None:
        return self.of(*self.report.whole)

    @property
    def coverage(self) -> str:
        """A warning, if the whole lacks some banks, or has others than in the earlier period."""
        whole = self.report.of_whole(self.rows).set_index("period")
        say = self.report.say
        now = whole.loc[self.report.period]
        if previous := self._previous(self._history(*self.report.whole)):
            before = banks_of(self.rows[self.rows["period"] == previous])
            counts = {"now": now["banks"], "before": whole.at[previous, "banks"]}
            if counts["now"] != counts["before"] or self._members(banks_of(self.now)) != self._members(
                before
            ):
                return say("report.other_banks", **counts)
        is_partial = now["banks"] < now["banks_expected"]
        return (
            say("report.some_banks", now=now["banks"], expected=now["banks_expected"]) if is_partial else ""
        )

    def _members(self, banks: pd.DataFrame) -> set[str]:
        level, name = self.report.whole
        is_in = (
            ~banks["bank_group"].isin(self.report.settings()["outside_system"])
            if level == "system"
            else banks["bank_group"] == name
        )
        return set(banks.loc[is_in, "entity"])

    @cached_property
    def shades(self) -> dict[str, int]:
        """By bank, from 0 to 4: the share of the others that are strictly better."""
        values = banks_of(self.now).set_index("entity")["value"].dropna()
        better = values.rank(method="min", ascending=self.headline.worst == "highest") - 1
        return (better / max(len(values) - 1, 1) * _SHADES).clip(upper=_SHADES - 1).astype(int).to_dict()

    @cached_property
    def flagged(self) -> set[str]:
        """The banks that this figure, or another in its row, puts on the watchlist."""
        names = [
            signal.name for signal in BY_NAME[self.model].signals if signal.shares_rows_with(self.headline)
        ]
        rows = self.report.marts["watchlist"]
        is_fired = rows["signal"].isin(names) & (rows["detail"] == "".join(map(str, self.case)))
        return set(rows.loc[is_fired, "entity"])


def every_case(report: Published) -> Iterator[Measure]:
    for model in MODELS:
        for headline in model.headlines:
            for case, of_case in headline.cases(report.history[table_of(headline.mart).name]):
                if (of_case["period"] == report.period).any():
                    label = report.say.headline(headline.name, dict(zip(headline.by, case, strict=True)))
                    yield Measure(report, model.name, headline, label, case, of_case)


def worst_cases(measures: list[Measure]) -> list[Measure]:
    """For each headline, the case that leads or is worst for the whole. A model's later ones follow."""

    def badness(measure: Measure) -> float:
        value = measure.report.of_whole(measure.now)["value"].mean()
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


def _change(say: Language, moved: float, style: Style) -> str:
    if np.isnan(moved):
        return ""
    figure = (
        say.formatted(100 * moved, "{:z,.1f}") if style == "percent" else say.number(round(moved, 2), style)
    )
    if moved > 0 and figure.strip("0.,"):
        figure = f"+{figure}"
    return say("report.points", change=figure) if style == "percent" else figure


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
