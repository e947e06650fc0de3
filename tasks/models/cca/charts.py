"""The report's charts of `cca`."""

from collections.abc import Iterator

import pandas as pd

from schemas.marts.market import Cca, CcaDaily, NplCorrelation
from tasks.report import drawing
from tasks.report.drawing import Chart, bar_chart, finished
from tasks.report.published import Published, banks_of
from tasks.report.selection import paths

OVER_TIME = (Cca, CcaDaily)
POOLED_ONLY = (NplCorrelation,)


def charts(report: Published) -> Iterator[Chart]:
    say = report.say
    today = report.marts["cca"]
    daily = report.history["cca_daily"]
    yield from bar_chart(
        report,
        "distance",
        today,
        "distance",
        "number",
        report.settings()["watchlist"]["distance_to_distress"],
    )
    if (whole := report.of_whole(report.history["cca"])).empty:
        return
    axes = drawing.plane(say, "number", "", say("measured_in.distance"))
    drawing.curves(
        axes,
        [
            (say("chart_word.daily"), _by_day(report.of_whole(daily))),
            (say.label("distance_3m"), _by_period(report, whole, "distance_3m")),
        ],
        first=drawing.BLUE,
    )
    axes.lines[0].set_linewidth(1)
    drawing.over_time(axes, is_daily=True)
    yield finished("distance_over_time", axes.figure)

    axes = drawing.plane(say, "number", "", say("measured_in.distance"))
    weakness = banks_of(today).set_index("entity")["distance"]
    is_monthly = len(whole) > 3
    rows, path = (
        (report.history["cca"], lambda of_entity: _by_period(report, of_entity, "distance"))
        if is_monthly
        else (daily, _by_day)
    )
    drawing.curves(axes, *paths(report, rows, weakness, path))
    drawing.over_time(axes, is_daily=not is_monthly)
    yield finished("weakest_over_time", axes.figure)

    names = {"weighted_pd": say("chart_word.weighted"), "pd": say("chart_word.big_bank")}
    if is_monthly:
        axes = drawing.plane(say, "percent", "")
        drawing.curves(
            axes,
            [(name, _by_period(report, whole, column)) for column, name in names.items()],
            first=drawing.BLUE,
        )
        drawing.over_time(axes)
        yield finished("big_bank", axes.figure)
        yield _puts(report, whole)
        yield from _beside_bad_loans(report, whole)
    else:
        aggregates = today[today["level"] != "bank"].tail(12).iloc[::-1]
        table = (
            aggregates[list(names)]
            .rename(columns=names)
            .set_axis(list(map(report.name, aggregates["level"], aggregates["entity"])))
        )
        yield finished("big_bank", drawing.stacked(table, say, "percent", side_by_side=True))
    if len(lags := report.of_whole(report.marts["npl_correlation"])):
        axes = drawing.plane(say, "number", say.label("lag"), say.label("correlation"))
        table = lags.pivot(index="lag", columns="segment", values="correlation").rename(columns=say.term)
        drawing.curves(axes, list(table.items()), first=drawing.BLUE)
        axes.axhline(0, color=drawing.INK, linewidth=0.6)
        drawing.ticks(axes.xaxis, say, "days")
        yield finished("npl_correlation", axes.figure)


def _puts(report: Published, whole: pd.DataFrame) -> Chart:
    names = {"summed_loss": "chart_word.summed", "expected_loss": "chart_word.big_bank"}
    axes = drawing.plane(report.say, "amount", "", report.unit)
    curves = [(report.say(name), _by_period(report, whole, column)) for column, name in names.items()]
    drawing.curves(axes, curves, first=drawing.BLUE)
    drawing.over_time(axes)
    return finished("puts", axes.figure)


def _beside_bad_loans(report: Published, whole: pd.DataFrame) -> Iterator[Chart]:
    say = report.say
    ratios = report.of_whole(report.history["indicators"]).query("indicator == 'npl_ratio'")
    if ratios["value"].count() < 2:
        return
    above, below = drawing.new_figure().subplots(2, sharex=True)
    drawing.plane(say, "number", "", say("chart_word.distance"), above)
    above.plot(_by_period(report, whole, "distance"), ".-", color=drawing.BLUE)
    drawing.plane(say, "percent", "", say("chart_word.bad_loans"), below)
    below.plot(_by_period(report, ratios, "value"), ".-", color=drawing.ORANGE)
    drawing.over_time(below)
    yield finished("beside_bad_loans", above.figure)


def _by_period(report: Published, rows: pd.DataFrame, column: str) -> pd.Series:
    """With a gap for each period that is not published."""
    values = rows.set_index("date")[column].sort_index()
    ends = values.asfreq("ME").index
    return values.reindex(values.index.union(ends[ends.month % report.step("system", "system") == 0]))


def _by_day(rows: pd.DataFrame) -> pd.Series:
    rows = rows.sort_values("period").drop_duplicates("trading_date", keep="last")
    values = rows.set_index("trading_date")["distance"].sort_index()
    gaps = values.index[values.index.to_series().diff() > pd.Timedelta(days=10)] - pd.Timedelta(days=1)
    return values.reindex(values.index.union(gaps))
