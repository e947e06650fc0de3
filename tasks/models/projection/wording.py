"""Each scenario as a sentence, and who fails first, for the report, `explain` and `project`."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from aguante.projection.scenario import HELD, PATHS
from schemas.scenarios import BASELINE
from tasks.text.language import Language


def scenarios_in_words(marts: Mapping[str, pd.DataFrame], say: Language) -> Iterator[str]:
    rows = marts["projection_scenarios"]
    for name in sorted(set(rows["scenario"]) - {BASELINE}):
        yield scenario_in_words(rows, name, say, with_timing=True)


def scenario_in_words(rows: pd.DataFrame, name: str, say: Language, with_timing: bool = False) -> str:
    """`rows` are those of `projection_scenarios`."""
    rows = rows[rows["scenario"] == name].sort_values("quarter", kind="stable")
    paths = {variable: own.set_index("quarter")["value"] for variable, own in rows.groupby("variable")}
    shocks = [
        say("shock.timed", shock=shock, quarter=quarter) if with_timing and quarter else shock
        for shock, quarter in _shocks(paths, say)
    ]
    return say(
        "shock.sentence",
        scenario=say.name("scenario", name),
        n=len(paths["push"]),
        shocks=say.together(shocks) if shocks else say("shock.none"),
    )


def in_order_of_failure(banks: pd.DataFrame) -> pd.DataFrame:
    """Of these rows of the summary, those that fail: the first to do so, and among those the costliest."""
    return banks.dropna(subset="failed_quarter").sort_values(
        ["failed_quarter", "payout"], ascending=[True, False]
    )


def _shocks(paths: dict[str, pd.Series], say: Language) -> Iterator[tuple[str, int | None]]:
    """Each with the quarter by which it has come about."""

    def peak(name: str) -> tuple[float, int]:
        """Growth's is its lowest, unless it only rises."""
        path = paths[name]
        is_lowest = name == "gdp_growth" or (name == "growth_gap" and path.min() < 0)
        quarter = path.idxmin() if is_lowest else path.abs().idxmax()
        return path[quarter], quarter

    if "gdp_growth" in paths:
        value, quarter = peak("gdp_growth")
        yield say("shock.gdp_growth", value=say.number(value, "percent")), quarter
    for name in (name for name in ("growth_gap", *HELD) if name in paths):
        value, quarter = peak(name)
        size = say.formatted(round(100 * abs(value), 2), "{:g}%") if name == "fx" else say.points(abs(value))
        yield say(f"shock.{name}_{'up' if value > 0 else 'down'}", size=size), quarter
    if (outflow := paths.get("outflow")) is not None:
        gone = 1 - np.prod(1 - outflow.to_numpy())
        yield say("shock.outflow", value=say.number(gone, "percent")), outflow[outflow > 0].index[-1]
    if "no_rollover" in paths:
        yield say("shock.no_rollover", value=say.formatted(100 * paths["no_rollover"].max(), "{:.3g}%")), None
    for name, path in paths.items():
        if name not in ("gdp_growth", *PATHS):
            far = (path - path.iloc[0]).abs().idxmax()
            first, last = (say.formatted(value, "{:,.6g}") for value in (path.iloc[0], path[far]))
            if far == path.index[0]:
                yield say("shock.series_level", series=say.term(name), first=first), None
            else:
                yield say("shock.series", series=say.term(name), first=first, last=last), far
