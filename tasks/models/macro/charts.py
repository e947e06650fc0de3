"""The report's charts of `macro`."""

import textwrap
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from schemas.tables import Style
from tasks.report import drawing
from tasks.report.drawing import Chart, finished
from tasks.report.published import Published, banks_of
from tasks.report.selection import across, ranked

_MOST_PANELS = 9
_BANDS = ((0.05, 0.95, 0.4), (0.01, 0.99, 0.22), (0.001, 0.999, 0.1))  # history is too short for the last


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
    if len(paths := banks_of(report.marts["shock_paths"])):
        yield _bank_paths(report, paths)
    yield from _fans(report)


def caveats(report: Published) -> Iterator[str]:
    yield from report.told("macro.improves")


def _fans(report: Published) -> Iterator[Chart]:
    """The forecast, for the big bank and the weakest; and then the source's simulation."""
    bands = report.marts["distance_bands"]
    weakest = banks_of(bands).query("month == 1 and quantile == 0.5").nsmallest(1, "distance")["entity"]
    of_weakest = banks_of(bands[bands["entity"].isin(weakest)])
    drawn = report.of_whole(report.marts["simulation"])
    fans: list[tuple[str, pd.DataFrame, str, Style]] = [
        ("distance", report.of_whole(bands), "distance", "number"),
        ("weakest", of_weakest, "distance", "number"),
        ("assets", drawn[drawn["measure"] == "assets"], "value", "amount"),
        ("weighted_pd", drawn[drawn["measure"] == "weighted_pd"], "value", "percent"),
    ]
    for name, rows, column, style in fans:
        if len(rows):
            figure = _fan(report, rows.pivot(index="month", columns="quantile", values=column), style)
            yield finished(f"fan_{name}", figure, bank=report.name(*rows[["level", "entity"]].iloc[0]))


def _bank_paths(report: Published, rows: pd.DataFrame) -> Chart:
    say = report.say
    banks = rows.groupby("entity")["distance"].min().nsmallest(_MOST_PANELS).index
    today = banks_of(report.marts["cca"]).set_index("entity")["distance"]
    rows = rows[rows["month"] <= 12]
    across_page = min(len(banks), 3)
    lines = -(-len(banks) // across_page)
    figure = drawing.new_figure(1 + 1.15 * lines)
    for at, bank in enumerate(banks):
        axes = drawing.plane(say, "number", "", axes=figure.add_subplot(lines, across_page, at + 1))
        paths = rows[rows["entity"] == bank].pivot(index="month", columns="scenario", values="distance")
        curves = [(say.name("scenario", name), path) for name, path in paths.items()]
        figure.legends.clear()  # every panel has the same
        drawing.curves(axes, [(say("chart_word.today"), pd.Series(today.get(bank), paths.index)), *curves])
        axes.set_title(drawing.short(report.labels(bank), 22), loc="left")
        axes.set_xticks([0, paths.index[-1]])
        axes.yaxis.get_major_locator().set_params(nbins=2)
    figure.supxlabel(say("chart_word.months"), fontsize="medium")
    return finished("bank_paths", figure, n=len(banks))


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
    axes.set_yticks(np.arange(len(table)) + 0.5, [drawing.short(say.term(name)) for name in table.index])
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
        leading = ", ".join(drawing.short(_signed(report, name)) for name in labels[factor].split(", "))
        axes.set_title(textwrap.fill(f"F{factor}: {leading}", 34, break_on_hyphens=False), loc="left")
        drawing.ticks(axes.xaxis, report.say, "days")
    figure.supxlabel(report.say("chart_word.months"), fontsize="medium")
    return finished("responses", figure)


def _signed(report: Published, name: str) -> str:
    """A variable in a factor's label, where a minus marks one that loads against it."""
    bare = name.removeprefix("−")
    return name.removesuffix(bare) + report.say.term(bare)


def _fan(report: Published, table: pd.DataFrame, style: Style) -> Figure:
    say = report.say
    unit = {"amount": report.unit, "number": say.label("distance")}.get(style, "")
    axes = drawing.plane(say, style, say("chart_word.months_ahead"), unit)
    entries = [(axes.plot(table.index, table[0.5], color=drawing.INK)[0], say("chart_word.median"))]
    for low, high, alpha in _BANDS[: 2 if style == "number" else 3]:
        band = axes.fill_between(
            table.index, table[low], table[high], color=drawing.BLUE, alpha=alpha, linewidth=0
        )
        entries.append(
            (band, say("chart_word.band", share=say.formatted(round(100 * (high - low), 1), "{:g}%")))
        )
    drawing.ticks(axes.xaxis, say, "days")
    drawing.legend(axes, entries)
    return axes.figure
