"""The report's charts of `indicators`."""

from collections.abc import Iterator

from tasks.report.by_currency import currency_chart
from tasks.report.drawing import Chart, bar_chart
from tasks.report.published import Published


def charts(report: Published) -> Iterator[Chart]:
    rows = report.marts["indicators"]
    limit = report.settings()["watchlist"]["provision_coverage"]
    by_name = {
        name: rows[rows["indicator"] == name] for name in ("npl_ratio", "provision_coverage", "total_assets")
    }
    yield from bar_chart(report, "npl_ratio", by_name["npl_ratio"], "value", "percent", None, lowest=False)
    yield from bar_chart(
        report, "provision_coverage", by_name["provision_coverage"], "value", "percent", limit
    )
    if by_name["npl_ratio"].empty:
        yield from bar_chart(
            report, "total_assets", by_name["total_assets"], "value", "amount", None, lowest=False
        )
    yield from _positions(report)


def _positions(report: Published) -> Iterator[Chart]:
    """As a share of capital where every bank has one, and else as amounts. The largest come first."""
    rows = report.marts["currency_position"].dropna(subset="open_position")
    if rows["share_of_capital"].notna().all():
        rows = rows.assign(weakness=-rows["share_of_capital"].abs())
        yield from currency_chart(report, "position_share", rows, "share_of_capital", "percent")
    else:
        rows = rows.assign(weakness=-rows["open_position"].abs())
        yield from currency_chart(report, "open_position", rows, "open_position", "amount")
