"""A workbook may count its days from 1904, where most count from 1900."""

from typing import Any

import numpy as np

from tasks.read.values.cells import Cell, Cells

_DAYS_BETWEEN = 1462
_COUNTS = range(20_000, 80_000)  # smaller numbers are years, and larger ones such as 202405


def counted_from_1900(cells: Cells, dates: Any = np.s_[:]) -> Cells:
    """`dates` is where the cells are dates. One that is formatted as a date is right already."""
    codes, values = cells[dates].distinct
    moved = np.array([_moved(cell) for cell in values.tolist()], object)
    every = cells.codes.copy()
    every[dates] = np.where(cells[dates].filled, codes + len(cells.values), 0)
    return Cells(every, np.concatenate([np.asarray(cells.values, object), moved]))


def _moved(cell: Cell) -> Cell:
    count = int(cell) if isinstance(cell, str) and len(cell) == 5 and cell.isdecimal() else cell
    return (
        count + _DAYS_BETWEEN
        if isinstance(count, int | float) and _COUNTS.start <= count < _COUNTS.stop
        else cell
    )
