"""The report's charts of `fund`."""

from collections.abc import Iterator

from tasks.report import drawing
from tasks.report.drawing import Chart, finished
from tasks.report.published import Published


def charts(report: Published) -> Iterator[Chart]:
    say = report.say
    rows = report.of_whole(report.marts["fund_needs"])
    if len(rows):
        table = rows.set_index("scenario")[["last_resort", "covered_together", "usable"]]
        table = table.rename(index=lambda name: say.name("scenario", name), columns=say.label)
        yield finished("fund", drawing.stacked(table, say, "amount", report.unit, side_by_side=True))
