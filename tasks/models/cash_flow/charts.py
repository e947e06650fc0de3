"""The report's charts of `cash_flow`."""

from collections.abc import Iterator

import numpy as np
from matplotlib.ticker import FuncFormatter, NullLocator

from tasks.report import drawing
from tasks.report.drawing import Chart, finished
from tasks.report.published import Published, banks_of
from tasks.report.selection import paths, share_of_first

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
