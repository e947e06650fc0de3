"""Finding a layout's table in a sheet, by its header and its title."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import pairwise

import numpy as np

from aguante.arrays import Flags, Positions
from schemas.findings import Finding, Severity
from schemas.messages import Message
from schemas.patterns import matches, matches_any
from schemas.settings.layout import Table
from tasks.read.sheet import HEADER_ROWS, Sheet, as_text, column_letters, quoted
from tasks.read.values.cells import Cell, Cells
from tasks.read.values.numbers import read_numbers
from tasks.text.messages import listed, message

_LONGEST_SEARCH = 20_000  # rows of a sheet in which its header may come again


class Progress(IntEnum):
    """How far a file had matched when it stopped."""

    NOTHING = 0
    PART_OF_HEADER = 1
    HEADER = 2
    TITLE = 3
    PLACES = 4


@dataclass
class Misfit(Exception):
    """The sheet is not the table. `key` is the one that failed, and `cell` where matching stopped.

    `wanted` has the header's patterns, if no row has any of them.
    """

    key: str
    why: Message
    progress: float
    sheet: Sheet
    cell: tuple[int, int] | None = None
    wanted: Sequence[str] = ()

    @property
    def row(self) -> int | None:
        return self.cell[0] + 1 if self.cell else None

    @property
    def column(self) -> str | None:
        return column_letters(self.cell[1]) if self.cell else None

    def finding(self, severity: Severity, note: Message) -> Finding:
        return Finding(severity, note, None, self.sheet.name, self.row, self.column)


@dataclass(frozen=True)
class Block:
    """A header, with the rows from `top` that stand above it, and those below it until `end`.

    A table with no header has `columns` instead, and its `header_row` is the one before its first.
    """

    sheet: Sheet
    top: int
    header_row: int
    end: int
    columns: tuple[str, ...] = ()

    def across(self, offset: int = 0) -> Sequence[Cell]:
        """The cells of the header, or of a row near it."""
        width = self.sheet.cells.codes.shape[1]
        if self.columns and not offset:
            return [*self.columns, *[""] * width][:width]
        row = self.header_row + offset
        return list(self.sheet.cells[row]) if 0 <= row < len(self.sheet.cells) else [""] * width

    @cached_property
    def headers(self) -> list[str]:
        return list(map(as_text, self.across()))

    @property
    def corner(self) -> tuple[int, int]:
        """The header's first cell."""
        return max(self.header_row, 0), next((at for at, text in enumerate(self.headers) if text), 0)

    @cached_property
    def title(self) -> dict[tuple[int, int], Cell]:
        """The filled cells above the header, and the header's first, by row and column."""
        above = self.sheet.cells[self.top : self.header_row + bool(self.columns)]
        places = [(self.top + int(row), int(column)) for row, column in np.argwhere(above.filled)]
        return {
            place: self.sheet.cells.at(*place) for place in places + ([] if self.columns else [self.corner])
        }

    @property
    def texts(self) -> list[str]:
        return [cell for cell in self.title.values() if isinstance(cell, str)]

    def has_column(self, pattern: str) -> bool:
        return any(header and matches(pattern, header) for header in self.headers)

    def column(self, key: str, pattern: str) -> int:
        found = [at for at, header in enumerate(self.headers) if header and matches(pattern, header)]
        if not found:
            why = message("layout.no_column", wanted=pattern, header=listed(filter(None, self.headers)))
            raise Misfit(key, why, Progress.TITLE, self.sheet, self.corner)
        return found[0]


def blocks_of(sheet: Sheet, table: Table) -> list[Block]:
    """One for each time that the header comes."""
    if table.sheet and not matches(table.sheet, sheet.name or ""):
        raise Misfit("sheet", message("layout.other_sheet", wanted=table.sheet), Progress.NOTHING, sheet)
    blocks = _headed(sheet, table) if table.header else [_headless(sheet, table)]
    first = blocks[0]
    for wanted in table.title:
        if not any(matches(wanted, text) for text in first.texts):
            why = message("layout.no_title", wanted=wanted, title=listed(map(quoted, first.texts), 4))
            raise Misfit("title", why, Progress.HEADER, sheet, first.corner)
    for text in (*first.texts, sheet.name or ""):
        if matches_any(table.unless, text):
            why = message("layout.excluded", cell=quoted(text))
            raise Misfit("unless", why, Progress.PART_OF_HEADER, sheet, first.corner)
    return blocks


def _headed(sheet: Sheet, table: Table) -> list[Block]:
    rows = _header_rows(sheet.cells[:HEADER_ROWS], table)
    if not len(rows):
        raise _nearest_header(sheet, table)
    if len(sheet.cells) <= _LONGEST_SEARCH:
        rows = _header_rows(sheet.cells, table)
        figures = _figures_in(sheet.cells[rows])
        rows = rows[figures <= figures[0]]  # a line may have a header's word for its label
    tops = [
        0,
        *(_title_start(sheet, int(before), int(row)) for before, row in pairwise(rows)),
    ]
    ends = [*tops[1:], len(sheet.cells)]
    return [Block(sheet, top, int(row), end) for top, row, end in zip(tops, rows, ends, strict=True)]


def _hits(cells: Cells, pattern: str) -> Flags:
    """Only a pattern with a digit can match a number or a date."""
    has_digits = any(sign in pattern for sign in "#0123456789")
    return cells.each(
        lambda cell: cell != "" and (has_digits or isinstance(cell, str)) and matches(pattern, as_text(cell))
    )


def _figures_in(cells: Cells) -> Positions:
    """How many each row has."""
    return np.isfinite(read_numbers(cells).values(True)).sum(axis=1)


def _header_rows(cells: Cells, table: Table) -> Positions:
    """A pattern with a minus is a cell that the header must not have."""
    rows = np.arange(len(cells))
    for pattern in table.header:
        has = _hits(cells[rows], pattern.removeprefix("-")).any(axis=1)
        rows = rows[~has if pattern.startswith("-") else has]
    return rows[cells[rows].filled.sum(axis=1) == len(table.header)] if table.exact else rows


def _nearest_header(sheet: Sheet, table: Table) -> Misfit:
    top = sheet.cells[:HEADER_ROWS]
    wanted = [pattern for pattern in table.header if not pattern.startswith("-")]
    hits = np.array([_hits(top, pattern).any(axis=1) for pattern in wanted]).reshape(len(wanted), len(top))
    if not hits.any():
        return Misfit(
            "header", message("layout.no_header", wanted=wanted), Progress.NOTHING, sheet, None, wanted
        )
    row = int(hits.sum(axis=0).argmax())
    block = Block(sheet, 0, row, row + 1)
    header = listed(filter(None, block.headers))
    if lacking := [pattern for pattern, is_there in zip(wanted, hits[:, row], strict=True) if not is_there]:
        why = message("layout.header_lacks", wanted=lacking, header=header)
    else:
        why = message("layout.header_has_more", header=header)
    return Misfit("header", why, Progress.PART_OF_HEADER + hits[:, row].mean() / 2, sheet, block.corner)


def _title_start(sheet: Sheet, before: int, header_row: int) -> int:
    """The row after the last that has a figure, between two headers."""
    between = sheet.cells[before + 1 : header_row]
    with_figures = np.flatnonzero((_figures_in(between) > 0) & (between.filled.sum(axis=1) > 1))
    return before + 1 + (int(with_figures[-1]) + 1 if len(with_figures) else 0)


def _headless(sheet: Sheet, table: Table) -> Block:
    """It begins at the first row that fits. Unless its title or sheet tells it apart, that is the file's."""
    patterns = list(table.columns.values())
    filled = np.flatnonzero(sheet.cells[:HEADER_ROWS].filled.any(axis=1))
    best = (0, 0)
    for row in filled if table.title or table.sheet else filled[:1]:
        cells = [*map(as_text, sheet.top[row]), *[""] * len(patterns)]
        fits = [matches(pattern, cell) for pattern, cell in zip(patterns, cells, strict=False)]
        fits.append(not any(cells[len(patterns) :]))
        if all(fits):
            return Block(sheet, 0, int(row) - 1, len(sheet.cells), tuple(table.columns))
        best = max(best, (fits.index(False), -int(row)))
    column, row = best
    why = message("layout.row_differs", wanted=patterns)
    raise Misfit("columns", why, Progress.PART_OF_HEADER * min(column, 1), sheet, (-row, column))
