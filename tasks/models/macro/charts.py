"""The report's charts of `macro`."""

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd

from tasks.report import drawing
from tasks.report.drawing import Chart, finished
from tasks.report.published import Published
from tasks.report.selection import across, ranked


def charts(report: Published) -> Iterator[Chart]:
    yield _loadings(report)
    if len(responses := report.of_whole(report.marts["impulse_responses"])):
        yield _responses(report, responses)
    say = report.say
    shocks = report.of_whole(report.marts["shock_paths"])
    if len(shocks):
        axes = drawing.plane(say, "number", say("chart_word.months"), say.label("distance"))
        today = pd.Series(
            report.of_whole(report.marts["cca"])["distance"].mean(), sorted(set(shocks["month"]))
        )
        scenarios = [
            (say.name("scenario", name), path.set_index("month")["distance"])
            for name, path in shocks.groupby("scenario")
        ]
        drawing.curves(axes, [(say("chart_word.today"), today), *scenarios])
        drawing.ticks(axes.xaxis, say, "days")
        yield finished("shock_paths", axes.figure)
    if len(summary := report.marts["shock_summary"]):
        worst = summary.sort_values("lowest_distance").drop_duplicates(["level", "entity"])
        shown = ranked(report, worst, "lowest_distance")
        before = (
            across(shown, report.marts["cca"], "period", "distance")
            .iloc[:, 0]
            .rename(say("chart_word.today"))
        )
        after = across(shown, summary, "scenario", "lowest_distance").rename(
            columns=lambda name: say.name("scenario", name)
        )
        yield finished(
            "shocked_banks",
            drawing.dots(pd.concat([before, after], axis=1), say, "number", None, say.label("distance")),
        )
    drawn = report.of_whole(report.marts["simulation"])
    for measure in ("assets", "weighted_pd"):
        if len(rows := drawn[drawn["measure"] == measure]):
            yield _fan(report, measure, rows.pivot(index="month", columns="quantile", values="value"))


def _loadings(report: Published) -> Chart:
    say = report.say
    table = report.marts["factor_loadings"].pivot(index="variable", columns="factor", values="loading")
    table = table.loc[table.abs().idxmax(axis=1).sort_values(kind="stable").index]
    shares = report.marts["factors"].set_index("factor")["variance_share"]
    axes = drawing.new_figure(1.1 + 0.26 * len(table)).subplots()
    axes.pcolormesh(table.to_numpy(), cmap="PuOr", vmin=-1.7, vmax=1.7, edgecolor="white")
    for (row, column), value in np.ndenumerate(table.to_numpy()):
        axes.text(column + 0.5, row + 0.5, say.number(value, "number"), ha="center", va="center")
    axes.set_xticks(
        np.arange(table.shape[1]) + 0.5,
        [f"F{factor}\n{say.number(shares[factor], 'percent')}" for factor in table],
    )
    axes.set_yticks(np.arange(len(table)) + 0.5, [drawing.short(name) for name in table.index])
    axes.invert_yaxis()
    return finished("loadings", axes.figure)


def _responses(report: Published, rows: pd.DataFrame) -> Chart:
    labels = report.marts["factors"].set_index("factor")["label"]
    factors = sorted(set(rows["factor"]))
    lines = -(-len(factors) // 2)
    figure = drawing.new_figure(0.9 + 1.45 * lines)
    first = None
    for at, factor in enumerate(factors):
        of_factor = rows[(rows["factor"] == factor) & (rows["month"] <= 12)].sort_values("month")
        axes = drawing.plane(
            report.say,
            "percent",
            "",
            axes=figure.add_subplot(lines, min(len(factors), 2), at + 1, sharey=first),
        )
        first = first or axes
        axes.fill_between(
            of_factor["month"],
            of_factor["lower"],
            of_factor["upper"],
            color=drawing.BLUE,
            alpha=0.2,
            linewidth=0,
        )
        axes.plot(of_factor["month"], of_factor["response"], color=drawing.BLUE)
        axes.axhline(0, color=drawing.INK, linewidth=0.6)
        leading = ", ".join(drawing.short(name) for name in labels[factor].split(", "))
        axes.set_title(textwrap.fill(f"F{factor}: {leading}", 34, break_on_hyphens=False), loc="left")
        drawing.ticks(axes.xaxis, report.say, "days")
    figure.supxlabel(report.say("chart_word.months"), fontsize="medium")
    return finished("responses", figure)


def _fan(report: Published, measure: str, table: pd.DataFrame) -> Chart:
    say = report.say
    is_amount = measure == "assets"
    axes = drawing.plane(
        say,
        "amount" if is_amount else "percent",
        say("chart_word.months_ahead"),
        report.unit if is_amount else "",
    )
    entries = [(axes.plot(table.index, table[0.5], color=drawing.INK)[0], say("chart_word.median"))]
    for low, high, alpha in ((0.05, 0.95, 0.4), (0.01, 0.99, 0.22), (0.001, 0.999, 0.1)):
        band = axes.fill_between(
            table.index, table[low], table[high], color=drawing.BLUE, alpha=alpha, linewidth=0
        )
        entries.append(
            (band, say("chart_word.band", share=say.formatted(round(100 * (high - low), 1), "{:g}%")))
        )
    drawing.ticks(axes.xaxis, say, "days")
    drawing.legend(axes, entries)
    return finished(f"fan_{measure}", axes.figure)
