"""Columns of dates, known by what they hold. Each heads a block of the columns to its right."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from aguante.arrays import Flags
from tasks.read.sheet import HEADER_ROWS, Sheet, as_text
from tasks.read.tables.headers import known_headers
from tasks.read.tables.shapes.contents import FIGURES, Content, content_of, names
from tasks.read.values.dates import read_date

_SAMPLE = 8  # rows that show what a column holds


def dated_blocks(sheet: Sheet) -> list[tuple[str, Sheet]]:
    """Each block alone in the sheet, under one header, and with the title that stands over it if any."""
    table = _Table(sheet)
    if table.start is None or not (blocks := table.blocks(table.start)):
        return []
    figures = [at for _, columns in blocks for at in columns if table.has_figures[at]]
    if (header_row := table.header_row(blocks[0][0], figures)) is None:
        return []
    header = [as_text(cell) for cell in table.top[header_row]]
    titles = table.titles(header_row, figures)
    repeats = Counter(header[at] for at in figures)
    for at in figures:
        if repeats[header[at]] > 1 and at in titles and not (len(blocks) > 1 and known_headers([header[at]])):
            header[at] = f"{titles[at]} {header[at]}".strip()
    # Between the header and the dates come units and codes. A row with a figure stays, to be judged.
    passed = [
        row for row in range(table.start) if row < header_row or not table.is_figure[row, figures].any()
    ]
    cells = sheet.cells.replaced(passed)
    found = []
    for dated, columns in blocks:
        if not names("date", header[dated]):
            header[dated] = f"date ({header[dated]})".removesuffix(" ()")
        own = cells.replaced(header_row, header)
        if len(blocks) > 1:
            own = own.replaced(np.s_[:, sorted(set(range(len(header))) - {dated, *columns})])
        title = titles.get(next(at for at in columns if at in figures), "") if len(blocks) > 1 else ""
        found.append((title, replace(sheet, cells=own)))
    return found


@dataclass
class _Table:
    sheet: Sheet

    @cached_property
    def top(self) -> NDArray[np.object_]:
        return self.sheet.cells[: HEADER_ROWS + _SAMPLE].array()

    @cached_property
    def contents(self) -> NDArray[np.intp]:
        return self.sheet.cells[: len(self.top)].each(content_of, int)

    @cached_property
    def is_date(self) -> Flags:
        """Digits alone are a date under a date's header or, if they spell one, in the first column."""
        is_date = self.contents == Content.DATE
        for at in np.flatnonzero(self.contents.any(axis=0))[:1]:
            is_date[:, at] |= self.contents[:, at] == Content.NUMERAL
        for row, at in np.argwhere(self.sheet.cells[: len(self.top)].each(lambda cell: names("date", cell))):
            is_date[row:, at] |= self.contents[row:, at] == Content.NUMERAL
            is_date[row:, at] |= [any(read_date(cell)) for cell in self.top[row:, at]]
        return is_date

    @cached_property
    def is_figure(self) -> Flags:
        return np.isin(self.contents, FIGURES) & ~self.is_date

    @cached_property
    def has_figures(self) -> Flags:
        """By column. One may begin far below the top."""
        is_empty_so_far = (self.contents[self.start :] <= Content.MISSING).all(axis=0)
        begins_later = is_empty_so_far & self.sheet.cells[self.start :].filled.any(axis=0)
        return np.asarray(self.is_figure[self.start :].any(axis=0) | begins_later)

    def is_dated(self, row: int, at: int) -> bool:
        """Whether most of the column's next cells are dates."""
        filled = np.flatnonzero(self.contents[row:, at])[:_SAMPLE] + row
        return 2 * self.is_date[filled, at].sum() > len(filled)

    @cached_property
    def start(self) -> int | None:
        """The first row of data. A preamble's dates have no figures beside them."""
        has_figure = (self.is_figure | (self.contents == Content.MISSING)).any(axis=1)
        for row, at in np.argwhere(self.is_date & has_figure[:, None]).tolist():
            if self.is_dated(row, at):
                while row and self.is_date[row - 1, at]:
                    row -= 1
                return row
        return None

    def blocks(self, start: int) -> list[tuple[int, list[int]]]:
        """Dates that repeat, with no column of banks or series to say why, are not those of the figures."""
        is_long = any(
            names(name, cell) for name in ("bank", "series") for cell in self.top[max(start - 1, 0)]
        )
        dated: list[int] = []
        for at in np.flatnonzero(self.is_date[start:].any(axis=0)).tolist():
            days = self.top[start:, at][self.is_date[start:, at]]
            is_named = any(names("date", cell) for cell in self.top[:start, at])
            if self.is_dated(start, at) and (is_named or is_long or 2 * len(set(days)) > len(days)):
                if not dated or self.has_figures[dated[-1] : at].any():
                    dated.append(at)
                elif is_named and not any(names("date", cell) for cell in self.top[:start, dated[-1]]):
                    dated[-1] = at
        while len(dated) > 1 and not self.has_figures[dated[-1] :].any():
            dated.pop()
        edges = [0, *dated[1:], self.top.shape[1]]
        blocks = [
            (at, [column for column in range(first, end) if column != at])
            for at, first, end in zip(dated, edges, edges[1:], strict=False)
        ]
        return [(at, columns) for at, columns in blocks if self.has_figures[columns].any()]

    def header_row(self, dated: int, figures: list[int]) -> int | None:
        """The nearest that names the dates; or else the nearest that tells the columns apart by words."""
        rows = [row for row in range(self.start or 0)[::-1] if self.contents[row, figures].any()]
        worded = [
            row
            for row in rows
            if not self.is_figure[row, figures].all() and not names("metadata", self.top[row, dated])
        ]
        choices = (
            (row for row in rows if names("date", self.top[row, dated])),
            (row for row in worded if len(set(self.top[row, figures]) - {""}) == len(figures)),
            worded,
        )
        return next((row for choice in choices for row in choice), None)

    def titles(self, header_row: int, figures: list[int]) -> dict[int, str]:
        """Of each column, from the nearest row above that has several. One holds until the next."""
        for row in self.top[:header_row][::-1]:
            places = np.flatnonzero(row != "")
            found = {at: as_text(row[places[places <= at][-1]]) for at in figures if (places <= at).any()}
            if len(set(found.values())) > 1:
                return found
        return {}
