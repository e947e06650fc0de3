"""The report's section on the backtest, if there has been one."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from tasks.backtest.summary import Summary, evenly_spaced
from tasks.backtest.track_record import RIVAL, SCORE
from tasks.report import drawing
from tasks.report.drawing import Chart, finished
from tasks.report.published import Published
from tasks.text.listing import Listing

_MOST_NAMED, _MOST_LINES = 4, 40


@dataclass(frozen=True)
class RecordSection:
    run: str
    remarks: list[str]
    charts: list[Chart]
    listings: list[Listing]


def record_section(report: Published) -> RecordSection | None:
    if not (runs := [rows["run_id"].max() for rows in report.records.values() if len(rows)]):
        return None
    summary = Summary.of_latest(report.records, report.say)
    charts = [*_roc(report, summary), *_ranks_before(report, summary.records["ranks_before_events"])]
    return RecordSection(
        max(runs), [*summary.verdict(), report.say("record.caveat")], charts, summary.listings()
    )


def _roc(report: Published, summary: Summary) -> Iterator[Chart]:
    say = report.say
    events = summary.of_signal(SCORE).dropna(subset="auc")["events"]
    if events.empty:
        return
    period = events.idxmax()
    corners = summary.records["roc_curves"].sort_values("point")
    named = []
    for name in (SCORE, RIVAL):
        if len(own := corners[(corners["period"] == period) & (corners["signal"] == name)]):
            area = say.formatted(summary.of_signal(name).at[period, "auc"], "{:.3f}")
            named.append((say(f"chart_word.{name}", auc=area), own.set_index("false_share")["caught"]))
    axes = drawing.plane(say, "percent", say("chart_word.false_share"), say("chart_word.caught"))
    drawing.ticks(axes.xaxis, say, "percent")
    drawing.curves(axes, named, [pd.Series([0, 1])], first=drawing.BLUE)
    yield finished("roc", axes.figure, month=say.month(period), n=events[period])


def _ranks_before(report: Published, rows: pd.DataFrame) -> Iterator[Chart]:
    """Of many banks, it draws some from the best foreseen to the worst, evenly, and the median of all."""
    if rows.empty:
        return
    say = report.say
    rows = rows.assign(place=(rows["rank"] - 1) / rows["banks"]).sort_values("months_before")
    events = sorted(rows.groupby(["event_date", "bank"]), key=lambda event: event[1]["place"].mean())
    lines = [
        (report.labels(bank), own.set_index("months_before")["place"])
        for (_, bank), own in (events[at] for at in evenly_spaced(len(events), _MOST_LINES))
    ]
    axes = drawing.plane(say, "percent", say("chart_word.months_before"), say("chart_word.ranked_worse"))
    drawing.ticks(axes.xaxis, say, "days")
    limit = (0.1, say("chart_word.worst_tenth"))
    if len(lines) <= _MOST_NAMED:
        drawing.curves(axes, lines, first=drawing.BLUE, limit=limit)
    else:
        step = report.step(*report.whole)
        median = rows.groupby(-(-rows["months_before"] // step) * step - step // 2)["place"].median()
        others = [line for _, line in lines]
        drawing.curves(axes, [(say("chart_word.median_bank"), median)], others, drawing.BLUE, limit)
    axes.set(xlim=(rows["months_before"].max() + 0.5, 0), ylim=(1, -0.03))
    yield finished("ranks_before", axes.figure, shown=len(lines), n=len(events))
