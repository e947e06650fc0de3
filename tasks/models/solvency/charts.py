"""The report's charts of `solvency`, and its caveats."""

from collections.abc import Iterator

import pandas as pd

from tasks.report import drawing
from tasks.report.drawing import Chart, finished
from tasks.report.published import Published
from tasks.report.selection import across, ranked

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


def caveats(report: Published) -> Iterator[str]:
    if omitted := set(",".join(report.marts["solvency"]["omitted"]).split(",")) - {""}:
        yield report.say("gap.omitted", inputs=", ".join(sorted(omitted)))
    findings = report.marts["findings"]
    keyless = findings.loc[findings["message_key"].isna(), "message"]
    if "solvency.calibration" in set(findings["message_key"]) or keyless.str.startswith(_IN_FORMAT_1).any():
        origin = report.settings("solvency")["solvency"]["defaults_from"]
        yield report.say("gap.calibration", country=origin["jurisdiction"].title(), year=origin["year"])
