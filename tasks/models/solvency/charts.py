"""The report's charts of `solvency`, and its caveats."""

import math
from collections.abc import Iterator

import pandas as pd

from schemas.marts.solvency import SolvencySensitivity
from tasks.report import drawing
from tasks.report.drawing import Chart, finished
from tasks.report.published import Published, star
from tasks.report.scenario import solvency_scenario
from tasks.report.selection import across, ranked
from tasks.text.listing import Listing

POOLED_ONLY = (SolvencySensitivity,)
_SHOCKS = ("growth", "lgd", "rates")
_MOST_POOLS = 8
_IN_FORMAT_1 = "The solvency test runs on"  # how the calibration's finding began, before findings had keys


def charts(report: Published) -> Iterator[Chart]:
    say = report.say
    rows = report.marts["solvency"]
    worst = rows.groupby("scenario")["stressed_capital"].sum().idxmin()
    if (shown := ranked(report, rows[rows["scenario"] == worst], "stressed_ratio")).empty:
        return
    after = across(shown, rows, "scenario", "stressed_ratio").rename(
        columns=lambda name: say.name("scenario", name)
    )
    ratios = pd.concat([shown["ratio"].rename(say("chart_word.before")), after], axis=1)
    yield finished(
        "capital",
        drawing.dots(ratios, say, "percent", report.settings("solvency")["solvency"]["minimum_ratio"]),
    )
    losses = shown[["credit_loss", "market_loss", "income_loss"]].div(
        shown["rwa"].where(shown["rwa"] > 0), axis=0
    )
    figure = drawing.stacked(
        losses.dropna(axis=1, how="all").rename(columns=say.label), say, "percent", say("chart_word.of_rwa")
    )
    yield finished("losses", figure, scenario=say.name("scenario", worst))


def remarks(report: Published) -> Iterator[str]:
    for name in report.marts["solvency"]["scenario"].unique():
        yield solvency_scenario(report, name)
    for key in ("solvency.years_result", "solvency.no_fall", "solvency.mild_crisis", "solvency.unheld_index"):
        yield from report.told(key)


def listings(report: Published) -> Iterator[Listing]:
    """The source's tables 2 and 3, with each shock alone beside them."""
    say = report.say
    pools = report.marts["solvency"].query("level != 'bank'")
    pools = (
        pools.sort_values(["level", "entity"], ascending=[False, True]).groupby("scenario").head(_MOST_POOLS)
    )
    key = ["level", "entity", "scenario"]
    alone = report.marts["solvency_sensitivity"].set_index([*key, "shock"])["ratio_change"].to_dict()

    def points(change: float) -> str:
        return say.number(100 * change, "number")

    rows = [
        [
            say.name("scenario", row.scenario),
            report.name(row.level, row.entity) + star(row.basis),
            say.number(row.capital_change, "percent"),
            say.number(row.rwa_change, "percent"),
            say.number(row.ratio, "percent"),
            say.number(row.stressed_ratio, "percent"),
            points(row.stressed_ratio - row.ratio),
            *(points(alone.get((row.level, row.entity, row.scenario, shock), math.nan)) for shock in _SHOCKS),
        ]
        for row in pools.sort_values("scenario", kind="stable").itertuples()
    ]
    columns = ["solvency_scenario", "entity", "capital_change", "rwa_change", "ratio_before", "ratio_after"]
    columns += ["ratio_change", *(f"{shock}_alone" for shock in _SHOCKS)]
    if rows:
        yield Listing(say("table.solvency_changes"), say("reading.solvency_changes"), columns, rows, 2)


def caveats(report: Published) -> Iterator[str]:
    if omitted := set(",".join(report.marts["solvency"]["omitted"]).split(",")) - {""}:
        yield report.say("gap.omitted", inputs=report.say.together(map(report.say.term, sorted(omitted))))
    findings = report.marts["findings"]
    keyless = findings.loc[findings["message_key"].isna(), "message"]
    if "solvency.calibration" in set(findings["message_key"]) or keyless.str.startswith(_IN_FORMAT_1).any():
        origin = report.settings("solvency")["solvency"]["defaults_from"]
        yield report.say("gap.calibration", country=origin["jurisdiction"].title(), year=origin["year"])
