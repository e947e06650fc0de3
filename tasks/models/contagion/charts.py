"""The report's charts of `contagion`."""

from collections.abc import Iterator

from tasks.report import drawing
from tasks.report.drawing import Chart, finished
from tasks.report.published import Published


def charts(report: Published) -> Iterator[Chart]:
    say = report.say
    rows = report.marts["contagion"]
    spread = rows.assign(dragged=rows["failed_in_round"].fillna(0) > 0).groupby(["trigger_kind", "trigger"])
    worst = (
        spread[["dragged", "loss"]]
        .sum()
        .sort_values(["dragged", "loss"], ascending=False)
        .head(report.most_rows)
    )
    if len(worst):
        labels = [
            report.labels(name)
            if kind == "bank"
            else say("chart_word.scenario", name=say.name("scenario", name))
            for kind, name in worst.index
        ]
        notes = [
            say.number(loss, "amount") + (say("chart_word.dragged", n=int(count)) if count else "")
            for count, loss in worst.itertuples(index=False)
        ]
        yield finished(
            "contagion", drawing.bars(worst["loss"].set_axis(labels), say, "amount", None, report.unit, notes)
        )
