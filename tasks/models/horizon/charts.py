"""The report's charts of `horizon`."""

from collections.abc import Iterator

from tasks.report import drawing
from tasks.report.drawing import Chart, bar_chart, finished
from tasks.report.published import Published, banks_of
from tasks.report.selection import paths, share_of_first


def charts(report: Published) -> Iterator[Chart]:
    say = report.say
    summary = report.marts["survival_horizon"]
    days = banks_of(summary).set_index("entity")["days_covered"]
    axes = drawing.plane(say, "percent", say("chart_word.days"), say("chart_word.of_liquid"))
    drawing.curves(
        axes,
        *paths(
            report,
            report.marts["survival_paths"],
            days,
            lambda rows: share_of_first(rows, "day", "balance", "balance"),
        ),
    )
    axes.axhline(0, color=drawing.INK, linewidth=0.8)
    axes.set(xlim=(0, min(360, max(60, 2 * days.median()))), ylim=(-1, 1.05))
    yield finished("survival", axes.figure)
    yield from bar_chart(
        report, "horizon", summary, "days_covered", "days", report.settings()["watchlist"]["survival_horizon"]
    )
