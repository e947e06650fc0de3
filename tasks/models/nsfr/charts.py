"""The report's charts of `nsfr`."""

from collections.abc import Iterator

from tasks.report.drawing import Chart, bar_chart
from tasks.report.published import Published


def charts(report: Published) -> Iterator[Chart]:
    yield from bar_chart(
        report, "nsfr", report.marts["nsfr"], "nsfr", "percent", report.settings()["watchlist"]["nsfr"]
    )
