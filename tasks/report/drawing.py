"""The report's kinds of chart. Colours are Okabe and Ito's, and never the only cue."""

import io
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.dates import num2date
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from schemas.tables import Style
from tasks.models.base.headlines import ROUNDING
from tasks.report.published import Published
from tasks.report.selection import ranked
from tasks.text.export import printable
from tasks.text.language import Language

Axes = Any  # Matplotlib's own types cannot tell a figure from a part of one
BLUE, ORANGE, GREY, INK = "#0072b2", "#d55e00", "#b9c0c7", "#1d2733"
COLOURS = (BLUE, ORANGE, "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^vP"
_WIDTH, _NARROW, _LONGEST_LABEL = 5.6, 4.2, 26
_LOOK: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "aguante",
    "text.parse_math": False,
    "font.size": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "axes.titlesize": 8.5,
    "grid.color": "#e8ebee",
    "ytick.major.size": 0,
    "legend.frameon": False,
}


@dataclass(frozen=True)
class Chart:
    """`key` finds its title, and the sentence that says how to read it, with `words` filled in."""

    key: str
    figure: Any
    words: Mapping[str, object]

    def caption(self, say: Language) -> tuple[str, str]:
        return say(f"chart.{self.key}", **self.words), say(f"reading.{self.key}", **self.words)

    def svg(self) -> str:
        """`savefig` would draw it twice."""
        text = io.StringIO()
        self.figure.canvas.print_svg(text, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        svg = text.getvalue()
        box = re.search(r'viewBox="[^"]*"', svg)
        body = svg[svg.index(">", svg.index("<svg")) + 1 :]
        body = re.sub(r"<style.*?</style>|(?<=<g) id=\"[^\"]*\"|(?<=\n) +", "", body, flags=re.DOTALL)
        body = re.sub(r"""(?<=style=")([^"<>]*?)'DejaVu Sans'[^";]*""", r"\1sans-serif", body)
        return f'<svg {box[0] if box else ""} role="img" aria-labelledby="chart-{self.key}">{body}'

    def png(self) -> io.BytesIO:
        """Narrower than in the report, so that its text can be read at half a page's width."""
        picture = io.BytesIO()
        self.figure.set_figwidth(_NARROW)
        self.figure.savefig(picture, format="png", dpi=200, bbox_inches="tight", metadata={"Software": None})
        return picture


@contextmanager
def house_style() -> Iterator[None]:
    """The browser sets the text, so a glyph that Matplotlib's font lacks is no loss."""
    with (
        matplotlib.rc_context({**matplotlib.rcParamsDefault, **_LOOK, "backend": "svg"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def short(label: str, most: int = _LONGEST_LABEL) -> str:
    label = printable(label)
    return label if len(label) <= most else f"{label[: most - 9]}…{label[-8:]}"


def new_figure(height: float = 3.1) -> Figure:
    return FigureCanvasSVG(Figure(figsize=(_WIDTH, height), dpi=72, layout="constrained")).figure


def finished(key: str, figure: Any, **words: object) -> Chart:
    return Chart(key, figure, words)


def ticks(axis: Any, say: Language, style: Style) -> None:
    pattern, scale = ("{:z,.10g}%", 100) if style == "percent" else ("{:z,.10g}", 1)
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10], integer=style == "days"))
    axis.set_major_formatter(FuncFormatter(lambda value, _: say.formatted(round(value * scale, 10), pattern)))


def legend(axes: Axes, entries: Sequence[tuple[Any, str]]) -> None:
    if entries:
        handles, labels = zip(*entries, strict=True)
        axes.figure.legend(
            handles,
            [short(label, 34) for label in labels],
            loc="outside upper left",
            ncols=min(5, max(2, 72 // (max(map(len, labels)) + 4))),
            columnspacing=1.2,
        )


def _rows(labels: Sequence[str], say: Language, style: Style, axis_label: str) -> Axes:
    axes = new_figure(1.15 + 0.19 * max(len(labels), 4)).subplots()
    axes.set_yticks(range(len(labels)), [short(label) for label in labels])
    axes.set(ylim=(len(labels) - 0.4, -0.6), xlabel=short(axis_label, 70))
    axes.grid(axis="x")
    ticks(axes.xaxis, say, style)
    return axes


def _limit(axes: Axes, say: Language, limit: float | None, style: Style) -> list[tuple[Any, str]]:
    if limit is None:
        return []
    line = axes.axvline(limit, color=INK, linestyle="--", linewidth=1, zorder=0.9)
    return [(line, say("chart_word.limit", value=say.limit(limit, style)))]


def _reach(values: Any, limit: float | None) -> float:
    """Where the axis ends, so that one absurd figure does not flatten the rest. Those beyond are labelled."""
    top = np.nanmax(values)
    return min(top, max(3 * np.nanmedian(values), 2 * limit)) if limit else top


def bars(
    values: pd.Series,
    say: Language,
    style: Style,
    limit: float | None = None,
    axis_label: str = "",
    notes: Sequence[str] = (),
) -> Figure:
    """The first bar is the whole's, unless there are `notes` to write in place of the figures."""
    axes = _rows(list(values.index), say, style, axis_label)
    reach = _reach(values, limit)
    colours = [ORANGE if limit is not None and value < limit - ROUNDING else BLUE for value in values]
    drawn = axes.barh(
        range(len(values)), values.clip(upper=reach), 0.68, color=colours if notes else [INK, *colours[1:]]
    )
    labels = notes or [("» " if value > reach else "") + say.number(value, style, limit) for value in values]
    axes.bar_label(drawn, labels, padding=3, fontsize=7.5, bbox={"color": "white", "pad": 0.8})
    low = min(values.min(), 0)
    high = max(reach, limit or 0, 0) or 1
    axes.set_xlim(low - 0.14 * (high - low) * (low < 0), high + (0.45 if notes else 0.17) * (high - low))
    legend(axes, _limit(axes, say, limit, style))
    return axes.figure


def dots(
    table: pd.DataFrame, say: Language, style: Style, limit: float | None = None, axis_label: str = ""
) -> Figure:
    """A row for each label, and a marker for each column, in the colours that `curves` would give."""
    axes = _rows(list(table.index), say, style, axis_label)
    reach = _reach(table, limit)
    shown = table.clip(upper=reach)
    rows = np.arange(len(table))
    offsets = np.linspace(-0.16, 0.16, table.shape[1])  # so that equal figures do not hide each other
    axes.hlines(rows, shown.min(axis=1), shown.max(axis=1), color=GREY, linewidth=1.5)
    entries = [
        (axes.plot(values, rows + offset, marker, color=colour, markersize=4.5)[0], str(name))
        for (name, values), offset, marker, colour in zip(
            shown.items(), offsets, cycle(_MARKERS), cycle((INK, *COLOURS))
        )
    ]
    for row in np.flatnonzero(table.max(axis=1) > reach):
        text = f"» {say.number(table.iloc[row].max(), style)}"
        axes.annotate(
            text, (reach, float(row)), (6, 0), textcoords="offset points", va="center", fontsize=7.5
        )
    legend(axes, entries + _limit(axes, say, limit, style))
    return axes.figure


def stacked(
    table: pd.DataFrame, say: Language, style: Style, axis_label: str = "", side_by_side: bool = False
) -> Figure:
    axes = _rows(list(table.index), say, style, axis_label)
    entries = []
    height = 0.8 / table.shape[1] if side_by_side else 0.68
    start = np.zeros(len(table))
    for at, ((name, values), colour) in enumerate(zip(table.fillna(0).items(), cycle(COLOURS))):
        rows = np.arange(len(table)) + side_by_side * (at + 0.5 - table.shape[1] / 2) * height
        drawn = axes.barh(
            rows,
            values,
            height,
            left=start * (values >= 0),
            color=colour,
            hatch=("", "///", "...")[at % 3],
            edgecolor="white",
            linewidth=0,
        )
        entries.append((drawn, str(name)))
        start = start if side_by_side else start + values.clip(lower=0).to_numpy()
    if side_by_side:
        axes.figure.set_figheight(1.3 + 0.5 * len(table))
    legend(axes, entries)
    return axes.figure


def shaded(shares: pd.DataFrame) -> Figure:
    """A grid of shares from 0 to 1, each written in hundredths. Only the upper half is shaded."""
    axes: Axes = new_figure(1.5 + 0.19 * max(len(shares), 4)).subplots()
    axes.pcolormesh(shares, cmap="Oranges", vmin=0.5, vmax=1.35, edgecolors="white", linewidth=0.5)
    for (row, column), share in np.ndenumerate(shares.to_numpy()):
        if not np.isnan(share):
            axes.text(column + 0.5, row + 0.5, f"{100 * share:.0f}", ha="center", va="center", fontsize=7.5)
    axes.set_yticks(np.arange(len(shares)) + 0.5, [short(label) for label in shares.index])
    axes.set_xticks(np.arange(shares.shape[1]) + 0.5, shares.columns, rotation=35, ha="right")
    axes.invert_yaxis()
    return axes.figure


def waterfall(steps: pd.Series, say: Language) -> Figure:
    """From one ratio to another, which are the first and the last of `steps`."""
    axes = _rows(list(steps.index), say, "percent", "")
    moves = steps.to_numpy()[1:-1]
    ends = steps.to_numpy()[:-1].cumsum()
    colours = [INK, *(BLUE if move > 0 else ORANGE for move in moves), INK]
    starts = np.array([0, *ends[:-1], 0])
    axes.barh(range(len(steps)), steps, 0.68, left=starts, color=colours)
    labels = [say.formatted(100 * move, "{:+,.1f}") for move in moves]
    labels = [say.number(steps.iloc[0], "percent"), *labels, say.number(steps.iloc[-1], "percent")]
    for row, (label, right) in enumerate(
        zip(labels, np.maximum(starts, starts + steps.to_numpy()), strict=True)
    ):
        axes.annotate(label, (right, row), (3, 0), textcoords="offset points", va="center", fontsize=7.5)
    low, high = min(ends.min(), steps.iloc[-1], 0), max(ends.max(), steps.iloc[-1], 0.01)
    axes.set_xlim(low, high + 0.12 * (high - low))
    return axes.figure


def plane(say: Language, style: Style, x_label: str, y_label: str = "", axes: Axes | None = None) -> Axes:
    axes = axes or new_figure().subplots()
    axes.set(xlabel=x_label, ylabel=short(y_label, 48))
    axes.grid(axis="y")
    ticks(axes.yaxis, say, style)
    return axes


def curves(
    axes: Axes,
    named: Sequence[tuple[str, pd.Series]],
    others: Sequence[pd.Series] = (),
    first: str = INK,
    limit: tuple[float, str] | None = None,
) -> None:
    """The first of `named` stands out; `others` are a grey background. A `limit` is a level, and its name."""
    for values in others:
        axes.plot(values.index, values, color=GREY, linewidth=0.6)
    entries = []
    for at, ((name, values), colour, dash) in enumerate(
        zip(named, cycle((first, *(colour for colour in COLOURS if colour != first))), cycle(DASHES))
    ):
        is_alone = values.notna() & values.shift().isna() & values.shift(-1).isna()
        [line] = axes.plot(
            values.index,
            values,
            dash,
            color=colour,
            linewidth=1.4 if at else 2,
            marker="o" if is_alone.any() else "",
            markersize=4,
            markevery=is_alone.tolist(),
        )
        entries.append((line, name))
    if limit:
        entries.append((axes.axhline(limit[0], color=INK, linestyle=":", linewidth=1), limit[1]))
    legend(axes, entries)


def over_time(axes: Axes, is_daily: bool = False) -> None:
    """A month is marked at its end, where its figure is. Daily figures get whole dates."""
    axes.margins(x=0.015)
    start, end = (num2date(limit).date() for limit in axes.get_xlim())
    is_long = (end - start).days > 70
    marks = pd.date_range(start, end, freq="ME" if is_long else "D")[::-1]
    marks = marks[:: -(-len(marks) // (4 if is_daily else 6))]
    axes.set_xticks(marks, marks.strftime("%Y-%m-%d" if is_daily else "%Y-%m"))


def bar_chart(
    report: Published,
    key: str,
    rows: pd.DataFrame,
    column: str,
    style: Style,
    limit: float | None,
    lowest: bool = True,
) -> Iterator[Chart]:
    if len(shown := ranked(report, rows, column, lowest)):
        unit = report.unit if style == "amount" else ""
        yield finished(key, bars(shown[column], report.say, style, limit, unit))
