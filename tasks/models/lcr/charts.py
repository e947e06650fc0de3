"""The report's charts of `lcr`."""

from collections.abc import Iterator

from tasks.report.by_currency import currency_chart
from tasks.report.drawing import Chart, bar_chart
from tasks.report.published import Published


def charts(report: Published) -> Iterator[Chart]:
    watchlist = report.settings()["watchlist"]
    yield from bar_chart(report, "lcr", report.marts["lcr"], "lcr", "percent", watchlist["lcr"])
    rows = report.marts["lcr_by_currency"]
    if rows.empty:
        return
    is_watched = rows["share_of_liabilities"] > watchlist["significant_currency"]
    is_pool = (rows["level"] != "bank") & rows["currency"].isin(rows.loc[is_watched, "currency"])
    yield from currency_chart(
        report,
        "lcr_by_currency",
        rows.assign(weakness=rows["lcr"])[is_watched | is_pool],
        "lcr",
        "percent",
        watchlist["lcr_by_currency"],
        share=report.say.formatted(100 * watchlist["significant_currency"], "{:g}%"),
    )
