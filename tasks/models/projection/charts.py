"""The report's charts of `projection`, and its tables. They show the leading scenario."""

from collections.abc import Iterator

import pandas as pd

from aguante.projection.state import EARNINGS, SOURCES
from schemas.marts.projection import ProjectionPaths, ProjectionWaterfall
from schemas.scenarios import BASELINE
from schemas.tables import Style
from tasks.models.base.headlines import ROUNDING
from tasks.models.projection.wording import in_order_of_failure
from tasks.report import drawing
from tasks.report.drawing import Chart, finished
from tasks.report.published import Published, banks_of, star
from tasks.report.scenario import leading_projection
from tasks.report.selection import across, ranked
from tasks.text.listing import Listing

POOLED_ONLY = (ProjectionPaths, ProjectionWaterfall)
_MOST_LEANINGS = 5
_TRIED: dict[str, Style] = {"lowest_ratio": "percent", "failures": "days", "insurer_loss": "amount"}


def _of(rows: pd.DataFrame, scenario: str, feedback: bool = True) -> pd.DataFrame:
    return rows[(rows["scenario"] == scenario) & (rows["feedback"] == feedback)]


def charts(report: Published) -> Iterator[Chart]:
    scenario = leading_projection(report)["scenario"]
    minimum = report.settings("projection")["solvency"]["minimum_ratio"]
    paths = report.of_whole(report.marts["projection"]).set_index("quarter").sort_index()
    figures = {
        "capital_path": _capital_path(report, paths, scenario, minimum),
        "waterfall": _waterfall(report, scenario),
        "lowest_ratios": _lowest_ratios(report, scenario, minimum),
        "cash_sources": _cash_sources(report, _of(paths, scenario)),
        "ladder": _ladder(report, scenario, minimum),
        "bill": _bill(report),
    }
    for key, figure in figures.items():
        if figure is not None:
            yield finished(key, figure, scenario=report.say.name("scenario", scenario))


def _capital_path(report: Published, paths: pd.DataFrame, scenario: str, minimum: float) -> object:
    say = report.say
    axes = drawing.plane(say, "percent", say("chart_word.quarters"))
    drawing.ticks(axes.xaxis, say, "days")
    named = [
        (say("chart_word.with_feedback"), _of(paths, scenario)["ratio"]),
        (say("chart_word.without_feedback"), _of(paths, scenario, False)["ratio"]),
        (say.name("scenario", BASELINE), _of(paths, BASELINE)["ratio"]),
    ]
    drawing.curves(axes, named, limit=(minimum, say("chart_word.limit", value=say.limit(minimum, "percent"))))
    return axes.figure


def _waterfall(report: Published, scenario: str) -> object:
    say = report.say
    row = _of(report.of_whole(report.marts["projection_waterfall"]), scenario).iloc[0]
    steps = row[["first_ratio", *(name for name in (*EARNINGS, "rwa_change") if row[name]), "lowest_ratio"]]
    return drawing.waterfall(
        steps.astype(float).rename(lambda name: say.label(name, "projection_waterfall")), say
    )


def _lowest_ratios(report: Published, scenario: str, minimum: float) -> object:
    say = report.say
    rows = report.marts["projection_summary"]
    shown = ranked(report, _of(rows, scenario), "lowest_ratio")
    lowest = across(shown, rows[rows["scenario"] == scenario], "feedback", "lowest_ratio")
    columns = {
        say("chart_word.before"): shown["first_ratio"].to_numpy(),
        say("chart_word.without_feedback"): lowest[False].to_numpy(),
        say("chart_word.with_feedback"): lowest[True].to_numpy(),
    }
    return drawing.dots(pd.DataFrame(columns, shown.index), say, "percent", minimum)


def _cash_sources(report: Published, path: pd.DataFrame) -> object:
    say = report.say
    sources = path[[*SOURCES, "unpaid"]].dropna()
    sources = sources.loc[sources.any(axis=1), sources.any()]
    if sources.empty:
        return None
    sources = sources.rename(index=lambda quarter: say("chart_word.quarter", n=quarter), columns=say.label)
    return drawing.stacked(sources, say, "amount", report.unit)


def _ladder(report: Published, scenario: str, minimum: float) -> object:
    if scenario == BASELINE:
        return None
    say = report.say
    rows = report.marts["projection_ladder"]
    rows = rows[rows["scenario"] == scenario].sort_values("multiple")
    labels = [say.formatted(multiple, "× {:g}") for multiple in rows["multiple"]]
    notes = [
        say.number(row.lowest_ratio, "percent")
        + say("chart_word.dragged", n=say.number(row.failures, "days"))
        for row in rows.itertuples()
    ]
    return drawing.bars(rows["lowest_ratio"].set_axis(labels), say, "percent", minimum, notes=notes)


def _bill(report: Published) -> object:
    say = report.say
    names = [
        "shortfall",
        "fund_resources",
        "fund_drawn",
        "fund_loss",
        "insurer_resources",
        "payout",
        "insurer_loss",
    ]
    amounts = leading_projection(report)[names].astype(float)
    notes = [
        say("chart_word.unknown") if pd.isna(value) else say.number(value, "amount") for value in amounts
    ]
    amounts = amounts.fillna(0).rename(lambda name: say.label(name, "projection_summary"))
    return drawing.bars(amounts, say, "amount", None, report.unit, notes)


def _failed(report: Published) -> pd.DataFrame:
    return in_order_of_failure(
        banks_of(_of(report.marts["projection_summary"], leading_projection(report)["scenario"]))
    )


def listings(report: Published) -> Iterator[Listing]:
    say = report.say
    worst = leading_projection(report)
    scenario = say.name("scenario", worst["scenario"])
    failed = _failed(report)
    rows = [
        [
            report.labels(row.entity) + star(row.basis),
            say.name("cause", row.failure_cause),
            say.number(row.failed_quarter, "days"),
            say.number(row.first_ratio, "percent"),
            *(say.number(value, "amount") for value in (row.payout, row.insurer_loss)),
        ]
        for row in failed.head(report.most_rows).itertuples()
    ]
    note = say("listing.failures", n=say.number(len(failed), "days"), scenario=scenario, unit=report.unit)
    if len(failed) > len(rows):
        note += f" {say('listing.first_only', n=len(rows))}"
    columns = ["entity", "cause", "quarter", "first_ratio", "payout", "insurer_loss"]
    yield Listing(
        say("listing.who_fails"),
        note if rows else say("listing.no_failure", scenario=scenario),
        columns,
        rows,
        2,
    )
    if len(tried := report.marts["projection_sensitivity"]):
        yield Listing(
            say("listing.leanings"),
            say("listing.leanings_note", scenario=scenario),
            *_leanings(report, tried),
            1,
        )


def _leanings(report: Published, tried: pd.DataFrame) -> tuple[list[str], list[list[str]]]:
    """Those that move the ratio most, and then any that moves the insurer's loss more than they do."""
    say = report.say
    tried = tried.assign(
        size=tried["ratio_change"].abs(),
        cost=(tried["insurer_loss"] - leading_projection(report)["insurer_loss"]).abs(),
    )
    moves = tried.groupby("setting")[["size", "cost"]].max()
    chosen = list(moves["size"].nlargest(_MOST_LEANINGS).index)
    if moves["cost"].max() > moves.loc[chosen, "cost"].max():
        chosen.append(moves["cost"].idxmax())
    rows = []
    for setting in chosen:
        own = tried[tried["setting"] == setting]
        values = [
            say.name("creditors", own["used"].iloc[0]),
            " / ".join(say.name("creditors", value) for value in own["tried"]),
        ]
        rows.append(
            [
                say.name("assumed", setting),
                *(say.marked(text) for text in values),
                *(
                    " / ".join(say.number(value, style) for value in own[name])
                    for name, style in _TRIED.items()
                ),
            ]
        )
    return ["setting", "used", "tried", *_TRIED], rows


def remarks(report: Published) -> Iterator[str]:
    say = report.say
    worst = leading_projection(report)
    yield say("remark.limits")
    if worst["asset_share"] < 1 - ROUNDING:
        yield say(
            "remark.coverage",
            n=say.number(worst["banks"], "days"),
            share=say.number(worst["asset_share"], "percent", 1),
        )
    if worst["omitted"]:
        yield say("remark.omitted", inputs=say.together(map(say.term, worst["omitted"].split(","))))
    if "shared.maximum_entropy" in set(report.marts["findings"]["message_key"]):
        yield say("message.shared.maximum_entropy")
