"""The words around a table, which may state the unit of its amounts."""

import numpy as np

from aguante.arrays import Positions
from tasks.read.sheet import Caption, Sheet, as_text
from tasks.read.tables.headers import Arrangement

_MOST_NOTES = 20


def captions_of(sheet: Sheet, arrangement: Arrangement, rows: Positions) -> list[Caption]:
    """The nearest first: headers, titles, notes, and the sheet's name."""
    if not (sums := [name for name in arrangement.form.sums if name in arrangement.positions]):
        return []
    header = sheet.top[arrangement.header_row]
    captions = [Caption(as_text(header[arrangement.positions[name]]), name) for name in sums]
    is_note = sheet.cells.filled.sum(axis=1) == 1
    is_note[rows] = is_note[: arrangement.header_row + 1] = False
    notes = sheet.cells[np.flatnonzero(is_note)[:_MOST_NOTES]].array()
    around = [*sheet.top[: arrangement.header_row][::-1].ravel(), *notes.ravel(), sheet.name]
    return captions + [Caption(as_text(cell)) for cell in around if isinstance(cell, str) and cell]
