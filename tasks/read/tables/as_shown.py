"""A table's cells as a person sees them: merged ones in each of their rows, and days as they are counted."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from schemas.tables import Column
from tasks.read.marks import Merge
from tasks.read.sheet import Sheet
from tasks.read.tables.headers import Arrangement
from tasks.read.values.cells import Cells
from tasks.read.values.epochs import counted_from_1900


def as_shown(sheet: Sheet, arrangement: Arrangement) -> Sheet:
    """A row that has nothing but merged cells is only the one above, made taller."""
    if not (sheet.marks.merges or sheet.counts_from_1904):
        return sheet
    columns = columns_read(arrangement)
    filled = sheet.cells.filled
    codes = sheet.cells.codes.copy()
    for merge, covered in merges_in_body(sheet, arrangement):
        rows = np.arange(merge.row, min(merge.row + merge.height, len(codes)))
        within = filled[rows, merge.column : merge.column + merge.width]
        has_more = filled[rows].sum(axis=1) > within.sum(axis=1)
        codes[rows[has_more & ~filled[rows, covered[0]]], covered[0]] = codes[merge.row, merge.column]
    cells = Cells(codes, sheet.cells.values)
    if sheet.counts_from_1904:
        dated = [position for position, column in columns.items() if column.cell in ("date", "period")]
        cells = counted_from_1900(cells, np.s_[arrangement.header_row + 1 :, dated])
    marks = sheet.marks
    return replace(sheet, cells=cells, read_marks=lambda: marks)


def columns_read(arrangement: Arrangement) -> dict[int, Column]:
    """By their position in the sheet."""
    form = arrangement.form
    named = {arrangement.positions[c.name]: c for c in form.columns if c.name in arrangement.positions}
    return named | dict.fromkeys(
        arrangement.wide, next(c for c in form.columns if c.name == form.required[-1])
    )


def merges_in_body(sheet: Sheet, arrangement: Arrangement) -> Iterator[tuple[Merge, list[int]]]:
    """Those that have a value, each with the columns that it covers among those read."""
    positions = sorted(columns_read(arrangement))
    height, width = sheet.cells.codes.shape
    for merge in sheet.marks.merges:
        is_inside = arrangement.header_row < merge.row < height and merge.column < width
        covered = [at for at in positions if merge.column <= at < merge.column + merge.width]
        if is_inside and covered and sheet.cells.codes[merge.row, merge.column]:
            yield merge, covered
