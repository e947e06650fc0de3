"""The report's charts of `tail_risk`."""

from collections.abc import Iterator

from tasks.report import drawing
from tasks.report.drawing import Chart, finished
from tasks.report.published import Published, banks_of
from tasks.report.selection import ranked


def charts(report: Published) -> Iterator[Chart]:
    say = report.say
    if len(shown := ranked(report, report.marts["tail_risk"], "mes", lowest=False)):
        table = shown[["mes", "delta_covar"]].rename(columns=say.label)
        share = say.formatted(100 * report.settings("tail_risk")["tail_risk"]["quantile"], "{:g}%")
        yield finished("tail_risk", drawing.dots(table, say, "percent"), share=share)
    rows = report.marts["spillovers"]
    if len(shown := ranked(report, banks_of(rows), "to_others", lowest=False)):
        table = shown[["to_others", "from_others"]].rename(columns=say.label)
        total = say.number(rows.loc[rows["level"] == "system", "to_others"].mean(), "percent")
        yield finished("spillovers", drawing.dots(table, say, "percent"), total=total)
