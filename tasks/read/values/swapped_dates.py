"""Dates that a spreadsheet read in the wrong order.

It turns 03/04/2023 into the wrong day, and leaves 13/04/2023 as text, so only some of a column is wrong.
"""

import re
from datetime import date

import numpy as np

from aguante.arrays import Amounts
from schemas.findings import Finding
from tasks.read.sheet import quoted
from tasks.read.values.cells import Cell
from tasks.read.values.conventions import Candidate
from tasks.read.values.dates import day_number, has_two_ways, read_date
from tasks.text.messages import message

_CONVERTED = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_CLEAR = 3  # times fewer rows out of order


def unswapped(
    column: Candidate, days: Amounts, sheet: str | None, has_order: bool
) -> tuple[Amounts, list[Finding]]:
    """Swaps them back where the column proves it, and warns where it can only be suspected.

    The proof is the order of the rows, so there is none unless the form `has_order`.
    """
    codes, values = column.cells.distinct
    converted = [_converted(cell) for cell in values.tolist()]
    other = np.array([day_number(_swapped(day), column.are_months) for day in converted], float)[codes]
    is_open = ~np.isnan(other)
    if not is_open.any():
        return days, []
    swapped = np.where(is_open, other, days)
    known = [day for day in converted if day]
    are_early = all(day.day <= 12 for day in known)
    is_text = column.cells.each(has_two_ways)
    is_half_text = are_early and is_text.any() and not (is_text & column.readings.either).any()
    as_read, if_swapped = _out_of_order(days), _out_of_order(swapped)

    if are_early and all(day.month == 1 for day in known) and not is_text.any():
        # The first days of the months, swapped, are the first twelve of January.
        years = {day.year for day in known}
        is_proved = len(years) > 1 and len(known) > len(years) and not column.are_daily
        is_suspected = column.are_months
    elif is_half_text:
        is_proved = _CLEAR * if_swapped < as_read
        is_suspected = not column.are_months or any(day.day > 1 for day in known)
    else:
        is_proved = as_read > 2 and _CLEAR * if_swapped < as_read
        is_suspected = False
    is_proved &= has_order
    if not (is_proved or is_suspected):
        return days, []
    first = int(is_open.argmax())
    count, cell = int(is_open.sum()), quoted(column.cells.at(first))
    if is_proved:
        note = message("read.swapped_back", n=count, cell=cell, day=_swapped(converted[codes[first]]))
    else:
        note = message("read.may_be_swapped", n=count, cell=cell)
    finding = Finding("warning", note, None, sheet, int(column.rows[first]), column.header)
    return swapped if is_proved else days, [finding]


def _converted(cell: Cell) -> date | None:
    """The day of a cell that a program has already read as one."""
    if isinstance(cell, str):
        return read_date(cell)[0] if _CONVERTED.match(cell) else None
    return read_date(cell)[0] if isinstance(cell, date) or cell < 100_000 else None


def _swapped(day: date | None) -> date | None:
    return date(day.year, day.day, day.month) if day and day.month != day.day <= 12 else None


def _out_of_order(days: Amounts) -> int:
    steps = np.diff(days[~np.isnan(days)])
    return int(min((steps > 0).sum(), (steps < 0).sum()))
