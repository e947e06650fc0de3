"""The report's charts of `cash_flow`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter, NullLocator

from schemas.marts.liquidity import CashFlowLines, MaturityGaps
from tasks.report import drawing
from tasks.report.drawing import Chart, finished
from tasks.report.published import Published, banks_of, star
from tasks.report.selection import paths, share_of_first
from tasks.text.listing import Listing

POOLED_ONLY = (CashFlowLines, MaturityGaps)
_MOST_LINES = 12
_GAP_FIGURES = ("inflows", "outflows", "gap", "cumulated_gap")
_FARTHEST = 4  # liquidity distances beyond this are drawn at it


def charts(report: Published) -> Iterator[Chart]:
    say = report.say
    steps = report.marts["cash_flow_stress"]
    distances = banks_of(report.marts["liquidity_distance"]).fillna({"distance": np.inf})
    worst = steps[steps["step"] == steps["step"].max()].groupby("scenario")["position"].sum().idxmin()
    weakness = distances[distances["scenario"] == worst].set_index("entity")["distance"]
    axes = drawing.plane(say, "percent", say("chart_word.severity"), say("chart_word.of_available"))
    drawing.curves(
        axes,
        *paths(
            report,
            steps[steps["scenario"] == worst],
            weakness,
            lambda rows: share_of_first(rows, "severity", "position", "available"),
        ),
    )
    axes.axhline(0, color=drawing.INK, linewidth=0.8)
    axes.set(xscale="log", xticks=[0.05, 0.1, 0.25, 0.5, 1], ylim=(max(axes.get_ylim()[0], -2), 1.05))
    axes.xaxis.set(
        major_formatter=FuncFormatter(lambda value, _: say.formatted(value, "{:g}")),
        minor_locator=NullLocator(),
    )
    yield finished("positions", axes.figure, scenario=say.name("scenario", worst), steps=steps["step"].max())

    axes = drawing.plane(say, "days", say.label("distance", "liquidity_distance"), say("chart_word.banks"))
    edges = np.arange(0, _FARTHEST + 0.3, 0.25)
    bars = axes.hist(weakness.clip(upper=_FARTHEST), edges, color=drawing.BLUE, edgecolor="white")[2]
    for bar in bars[:4]:
        bar.set_facecolor(drawing.ORANGE)
    axes.axvline(1, color=drawing.INK, linestyle="--", linewidth=1)
    axes.set_xticks(range(_FARTHEST + 1), [*map(str, range(_FARTHEST)), f"≥ {_FARTHEST}"])
    yield finished("distances", axes.figure, scenario=say.name("scenario", worst))

    lines = report.of_whole(report.marts["cash_flow_lines"])
    lines = lines[lines["scenario"] == worst].set_index("line")
    net = (lines["available"] - lines["needs"]).astype(float)
    if len(largest := net[net != 0].abs().nlargest(_MOST_LINES)):
        net = net[largest.index].sort_values().rename(say.term)
        table = {
            say.label("available"): net.clip(lower=0),
            say.label("needs"): net.clip(upper=0),
        }
        figure = drawing.stacked(pd.DataFrame(table), say, "amount", report.unit)
        yield finished("deficit_lines", figure, scenario=say.name("scenario", worst))


def remarks(report: Published) -> Iterator[str]:
    say = report.say
    for row in (
        report.of_whole(report.marts["liquidity_distance"]).dropna(subset="banks_above_one").itertuples()
    ):
        yield say(
            "withstand.count" if pd.isna(row.assets_above_one) else "withstand.share",
            scenario=say.name("scenario", row.scenario),
            n=say.number(row.banks_above_one, "days"),
            banks=say.number(row.banks, "days") + star(row.basis),
            share=say.number(row.assets_above_one, "percent"),
        )


def listings(report: Published) -> Iterator[Listing]:
    say = report.say
    if len(gaps := report.of_whole(report.marts["maturity_gaps"]).sort_values("to_day")):
        rows = [
            [
                "–".join(
                    say.number(day, "days") for day in dict.fromkeys([band["from_day"], band["to_day"]])
                ),
                *(say.number(band[name], "amount") for name in _GAP_FIGURES),
                say.number(band["cover"], "percent") + star(band["basis"]),
            ]
            for band in gaps.to_dict("records")
        ]
        liquid = say.number(gaps["liquid_assets"].iloc[0], "amount")
        note = say("reading.maturity_gaps", whole=report.name(*report.whole), liquid=liquid, unit=report.unit)
        yield Listing(say("table.maturity_gaps"), note, ["days", *_GAP_FIGURES, "gap_cover"], rows, 1)
