"""The report's charts of `resistance`."""

from collections.abc import Iterator

from tasks.report.drawing import Chart, bar_chart
from tasks.report.published import Published


def charts(report: Published) -> Iterator[Chart]:
    yield from bar_chart(
        report,
        "resistance",
        report.marts["liquidity_resistance"],
        "months",
        "number",
        report.settings()["watchlist"]["resistance"],
    )
