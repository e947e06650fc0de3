"""A block with its places read: which rows and columns hold figures, and what each of them stands for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from aguante.arrays import Flags, Positions
from schemas.patterns import matches
from schemas.settings.layout import Table
from tasks.read.bulletins.blocks import Block, Misfit, Progress
from tasks.read.bulletins.days import Undated
from tasks.read.bulletins.places import Labels, Reader, constant, words_in
from tasks.read.sheet import Options, Sheet, as_text, quoted
from tasks.text.messages import listed, message


@dataclass(frozen=True)
class Grid:
    """`rows` are positions in the reader's body, and `columns` in the sheet.

    `labels` has the `line`, the `day`, and the table's other places under their own names. It lacks the day
    if the title is `undated`, which is an error only if this sheet is chosen.
    """

    reader: Reader
    labels: dict[str, Labels]
    rows: Positions
    columns: Positions
    undated: Undated | None = None

    @property
    def sheet(self) -> Sheet:
        return self.reader.block.sheet

    @property
    def periods(self) -> list[str]:
        days = self.labels["day"].texts.dropna().unique() if "day" in self.labels else ()
        return sorted({day[:7] for day in days})

    def line_labels(self) -> list[str]:
        if not (line := self.labels.get("line")):
            return []
        positions = {"rows": self.rows, "columns": self.columns, "table": [0]}[line.along]
        return list(line.texts.iloc[positions].dropna().unique())


def grids_of(blocks: Sequence[Block], table: Table, options: Options) -> list[Grid]:
    """A later block with nothing in it is passed over."""
    grids = [_grid(blocks[0], blocks[0], table, options)]
    for block in blocks[1:]:
        try:
            grids.append(_grid(block, blocks[0], table, options))
        except Misfit:
            continue
    labels = [label for grid in grids for label in grid.line_labels()] if table.has else []
    for wanted in table.has:
        if not any(matches(wanted, label) for label in labels):
            why = message("layout.no_line", wanted=wanted, found=listed(map(quoted, labels), 4))
            raise Misfit("has", why, Progress.PLACES, blocks[0].sheet, blocks[0].corner)
    return grids


def _grid(block: Block, first: Block, table: Table, options: Options) -> Grid:
    keys = {"line": table.line or "account"} | {
        key: key for key in ("bank", "name", "group", "currency", "scenario", "event")
    }
    places = {name: getattr(table, key) for name, key in keys.items() if getattr(table, key)}
    offsets = {row for given in (*places.values(), table.period) for place in given for row in place.row}
    body = np.arange(block.header_row + 1 + max({0} | offsets), block.end)
    reader = Reader(block, first, body, sorted({0} | offsets), options)
    labels = {}
    for name, given in places.items():
        try:
            labels[name] = reader.labels(keys[name], given)
        except Misfit:
            if name != "name" or not table.line:  # figures can do without their banks' names
                raise
    if table.event:
        labels["day"] = _days_of_events(reader, table)
        costs = [block.column("amount", table.amount)] if table.amount else []
        return Grid(reader, labels, _rows(reader, table), np.array(costs, np.intp))
    if not table.line:
        return Grid(reader, labels, _rows(reader, table), np.zeros(1, np.intp))
    if not table.series and "bank" not in labels:
        if not options.bank:
            raise Misfit("bank", message("layout.no_bank"), Progress.PLACES, block.sheet, block.corner)
        labels["bank"] = constant(options.bank)
    undated = None
    try:
        labels["day"] = _latest(reader.labels("period", table.period))
    except Undated as problem:
        undated = problem
    return Grid(reader, labels, _rows(reader, table), _columns(reader, table, labels), undated)


def _days_of_events(reader: Reader, table: Table) -> Labels:
    try:
        return reader.labels("period", table.period)
    except Undated as problem:
        raise problem.refusal("events", reader.block) from None


def _latest(days: Labels) -> Labels:
    if not days.place.latest:
        return days
    is_latest = days.texts == days.texts.dropna().max()
    return replace(days, texts=days.texts.where(is_latest))


def _rows(reader: Reader, table: Table) -> Positions:
    cells = reader.block.sheet.cells[reader.body]

    def has(key: str, header: str, pattern: str) -> Flags:
        return cells[:, reader.block.column(key, header)].each(lambda cell: matches(pattern, as_text(cell)))

    is_kept = cells.filled.any(axis=1)
    for header, pattern in table.only.items():
        is_kept &= has("only", header, pattern)
    for header, pattern in table.skip.items():
        if reader.block.has_column(header):
            is_kept &= ~has("skip", header, pattern)
    if table.only and len(cells) and not is_kept.any():
        why = message("layout.no_row", wanted=list(table.only.values()))
        raise Misfit("only", why, Progress.TITLE, reader.block.sheet, reader.block.corner)
    return np.flatnonzero(is_kept)


def _columns(reader: Reader, table: Table, labels: dict[str, Labels]) -> Positions:
    """Those that every header row names. Where lines run down, the figures stand to their right."""
    block = reader.block
    is_named = np.ones(len(block.headers), bool)
    if table.amount:
        block.column("amount", table.amount)
        is_named &= np.array([bool(header) and matches(table.amount, header) for header in block.headers])
    elif labels["line"].along == "rows" and any(block.headers[max(labels["line"].columns) + 1 :]):
        is_named[: max(labels["line"].columns)] = False
    for place in labels.values():
        is_named[place.columns] = False
        if place.along == "columns":
            is_named &= place.texts.notna().to_numpy()
    if not is_named.any():
        raise Misfit("header", message("layout.no_figures"), Progress.TITLE, block.sheet, block.corner)
    is_named &= ~_of_another_statement(reader, labels, is_named)
    across = {key: place.typed[is_named] for key, place in labels.items() if place.along == "columns"}
    if list(across) == ["bank"] and is_named.sum() > 2 and across["bank"].nunique() == 1:
        why = message("layout.one_bank", bank=quoted(across["bank"].iloc[0]))
        raise Misfit("bank", why, Progress.TITLE, block.sheet, block.corner)
    return np.flatnonzero(is_named)


def _of_another_statement(reader: Reader, labels: dict[str, Labels], is_named: Flags) -> Flags:
    """Liabilities may stand beside assets: under the same headers again, past their own column of labels."""
    line = labels["line"]
    if line.along != "rows":
        return np.zeros_like(is_named)
    across = [place.texts for place in labels.values() if place.along == "columns"]
    keys = pd.concat(across or [pd.Series(reader.block.headers)], axis=1).fillna("").agg("|".join, axis=1)
    if not keys[is_named].duplicated().any():
        return np.zeros_like(is_named)
    cells = reader.block.sheet.cells[reader.body]
    words = cells.each(words_in, object)
    are_others = (words != "") & (words != words[:, line.columns[-1:]])
    starts = are_others.sum(axis=0) > cells.filled.sum(axis=0) / 2
    starts[line.columns] = True
    stretch = starts.cumsum()
    own = stretch[is_named & (stretch >= stretch[line.columns[-1]])][:1]
    is_own = np.isin(stretch, own)
    return ~is_own & keys.isin(keys[is_named & is_own]).to_numpy()
