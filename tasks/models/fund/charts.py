"""The report's charts of `fund`, and what it says of the scenarios."""

from collections.abc import Iterator

import pandas as pd

from tasks.models.base.headlines import ROUNDING
from tasks.models.fund.model import LEADING
from tasks.report import drawing
from tasks.report.drawing import Chart, finished
from tasks.report.published import Published, star
from tasks.text.listing import Listing

_MOST_GROUPS = 6


def _needs(report: Published) -> pd.DataFrame:
    rows = report.of_whole(report.marts["fund_needs"])
    return rows.sort_values("scenario", key=lambda name: name != LEADING, kind="stable")


def charts(report: Published) -> Iterator[Chart]:
    say = report.say
    if len(rows := _needs(report)):
        table = rows.set_index("scenario")[["last_resort", "covered_together", "usable"]]
        table = table.rename(index=lambda name: say.name("scenario", name), columns=say.label)
        yield finished("fund", drawing.stacked(table, say, "amount", report.unit, side_by_side=True))


def caveats(report: Published) -> Iterator[str]:
    if report.told("fund.against_declared"):
        yield report.say("gap.fund_direction")


def remarks(report: Published) -> Iterator[str]:
    say = report.say
    for row in _needs(report).dropna(subset="fully_covered").itertuples():
        alone = say(
            "fund_cover.all" if pd.isna(row.rest_covered) else "fund_cover.some",
            scenario=say.name("scenario", row.scenario),
            n=say.number(row.fully_covered, "days"),
            banks=say.number(row.banks, "days") + star(row.basis),
            share=say.number(row.rest_covered, "percent"),
        )
        if row.covered_together < row.covered * (1 - ROUNDING):
            met = say.number(row.covered_together / row.last_resort, "percent")
            alone += " " + say("fund_cover.together", share=met)
        yield alone
    yield from report.told("fund.cover_exhausted", "fund.not_adverse", "fund.serial_errors")


def listings(report: Published) -> Iterator[Listing]:
    """Where each variable ends, beside the direction that the settings declare."""
    say = report.say
    paths = report.marts["fund_paths"]
    paths = paths[paths["entity"].isin(sorted(paths["entity"].unique())[:_MOST_GROUPS])]
    if paths.empty:
        return
    variables = report.settings("fund")["fund"]["variables"]
    rows = []
    for (group, name), path in paths.sort_values("month").groupby(["entity", "variable"]):
        ends = path.groupby("scenario")["value"].agg(
            "last" if variables[name]["transform"] == "level" else "mean"
        )
        used, declared = path["direction"].iloc[0], variables[name]["adverse"]
        is_against = declared and isinstance(used, str) and used != declared
        rows.append(
            [
                report.name("group", group),
                say.term(name),
                say(f"direction.{declared}") if declared else "–",
                ("⚠ " if is_against else "") + (say(f"direction.{used}") if isinstance(used, str) else "–"),
                *(
                    say.formatted(ends[scenario], "{:.3g}") if scenario in ends else "–"
                    for scenario in ("base", "adverse", "severe")
                ),
            ]
        )
    columns = ["fund_group", "fund_variable", "declared", "moved", "base", "adverse", "severe"]
    yield Listing(say("table.fund_paths"), say("reading.fund_paths"), columns, rows, 4)
