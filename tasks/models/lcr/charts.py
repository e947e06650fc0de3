"""The report's charts of `lcr`."""

from collections.abc import Iterator

from tasks.report.drawing import Chart, bar_chart
from tasks.report.published import Published


def charts(report: Published) -> Iterator[Chart]:
    yield from bar_chart(
        report, "lcr", report.marts["lcr"], "lcr", "percent", report.settings()["watchlist"]["lcr"]
    )
