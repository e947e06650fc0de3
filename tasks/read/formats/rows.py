"""A sheet from rows of Python's values."""

from collections.abc import Sequence
from copy import copy
from datetime import date, datetime
from decimal import Decimal
from functools import partial

from tasks.read.formats.limits import LONGEST_CELL, too_long
from tasks.read.marks import Marks
from tasks.read.sheet import Sheet
from tasks.read.values.cells import Cell, Cells


def sheet_of_rows(name: str | None, rows: Sequence[Sequence[object]], marks: Marks) -> Sheet:
    for number, row in enumerate(rows, start=1):
        if any(isinstance(value, str) and len(value) > LONGEST_CELL for value in row):
            raise too_long(name, number)
    return Sheet(name, Cells.of([list(map(as_cell, row)) for row in rows]), read_marks=partial(copy, marks))


def as_cell(value: object) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if value is None or value != value:
        return ""
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, int | float | date):
        return value
    return float(value) if isinstance(value, Decimal) else str(value)
