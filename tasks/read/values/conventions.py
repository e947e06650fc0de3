"""Settling a table's decimal mark and date order from all of its cells, or refusing to guess."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, Flags, Positions
from schemas.findings import Finding
from schemas.messages import Message
from tasks.read.sheet import Options, Sheet, Unreadable, as_text, quoted
from tasks.read.values.cells import Cells
from tasks.read.values.dates import as_timestamps, first_of_month_order
from tasks.read.values.numbers import Readings
from tasks.text.messages import message


@dataclass(frozen=True)
class Candidate:
    """A column's cells, their rows in the sheet, and both ways of reading them."""

    header: str
    cells: Cells
    rows: Positions
    readings: Readings
    are_daily: bool = False


@dataclass(frozen=True)
class _Convention:
    ways: tuple[Message, Message]
    options: tuple[str, str]


_DECIMAL = _Convention(
    (message("read.decimal_point"), message("read.decimal_comma")), ('--decimal "."', '--decimal ","')
)
_ORDER = _Convention((message("read.day_first"), message("read.month_first")), ("--dates dmy", "--dates mdy"))


def settle_numbers(
    columns: Sequence[Candidate], sheet: Sheet, options: Options
) -> tuple[list[Amounts], list[Finding]]:
    stated = None if options.decimal is None else options.decimal == "."
    doubtful = (cell for column in columns for cell in column.cells[column.readings.either])
    only_points = sheet.machine_written and not any("," in as_text(cell) for cell in doubtful)
    return _settle(columns, _DECIMAL, stated, True if only_points else None, sheet.name)


def settle_dates(
    columns: Sequence[Candidate], sheet: Sheet, options: Options
) -> tuple[list[Amounts], list[Finding]]:
    stated = None if options.dates is None else options.dates == "dmy"
    orders = {
        first_of_month_order(column.cells, column.are_daily)
        for column in columns
        if column.readings.either.any()
    } - {None}
    return _settle(columns, _ORDER, stated, orders.pop() if len(orders) == 1 else None, sheet.name)


def taken_for_months(column: Candidate, days: Amounts, sheet: Sheet, options: Options) -> list[Finding]:
    """A series' dates that were read as the months of one year, and could be the days of its January."""
    readings = column.readings
    is_settled = options.dates or readings.only_first.any() or readings.only_second.any()
    if is_settled or not readings.either.any() or as_timestamps(days).dt.year.nunique() > 1:
        return []
    first = int(readings.either.argmax())
    note = message("read.taken_for_months", cell=quoted(column.cells.at(first)))
    return [Finding("warning", note, None, sheet.name, int(column.rows[first]), column.header)]


def _settle(
    columns: Sequence[Candidate],
    convention: _Convention,
    stated: bool | None,
    otherwise: bool | None,
    sheet: str | None,
) -> tuple[list[Amounts], list[Finding]]:
    """`stated` and `otherwise` are True for the first way: by the user's word, and failing all evidence."""
    first = sum(int(column.readings.only_first.sum()) for column in columns)
    second = sum(int(column.readings.only_second.sum()) for column in columns)
    is_mixed = bool(first and second)
    way = stated
    if way is None and not is_mixed:
        way = bool(first) if first or second else otherwise
    values = [
        column.readings.values(_by_neighbours(column, convention, sheet) if way is None else way)
        for column in columns
    ]
    return values, _exceptions(columns, convention, first >= second if way is None else way, sheet)


def _by_neighbours(column: Candidate, convention: _Convention, sheet: str | None) -> Flags:
    """In a table that mixes ways, a doubtful cell follows its nearest sure neighbours, if they agree."""
    readings = column.readings
    sure = pd.Series(np.where(readings.only_first, 1.0, np.where(readings.only_second, 0.0, np.nan)))
    known = sure.dropna()  # at the table's edge, the next but one stands in for the missing side
    second, last_but_one = (known.iloc[1], known.iloc[-2]) if len(known) > 1 else (known.max(),) * 2
    above = sure.ffill().fillna(second)
    below = sure.bfill().fillna(last_but_one)
    for position in np.flatnonzero(readings.either & (above != below).to_numpy())[:1]:
        raise Unreadable(
            message(
                "read.ambiguous",
                cell=quoted(column.cells.at(position)),
                first=convention.ways[0],
                second=convention.ways[1],
                options=list(convention.options),
            ),
            sheet,
            int(column.rows[position]),
            column.header,
        )
    return (above == 1).to_numpy()


def _exceptions(
    columns: Sequence[Candidate], convention: _Convention, way: bool, sheet: str | None
) -> list[Finding]:
    usual, other = convention.ways if way else convention.ways[::-1]
    findings = []
    for column in columns:
        odd = np.flatnonzero(column.readings.only_second if way else column.readings.only_first)
        if len(odd):
            cell = quoted(column.cells.at(odd[0]))
            if len(odd) > 1:
                cell = message("read.like_more", cell=cell, more=len(odd) - 1)
            note = message("read.other_convention", cell=cell, other=other, usual=usual)
            place = int(column.rows[odd[0]])
            findings.append(Finding("warning", note, sheet=sheet, row=place, column_name=column.header))
    return findings
