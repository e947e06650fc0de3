"""Settling one of two ways of writing from all of a table's cells, or refusing to guess."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, Flags, Positions
from schemas.findings import Finding
from schemas.messages import Message
from tasks.read.sheet import Unreadable, quoted
from tasks.read.values.cells import Cells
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
    are_months: bool = False


@dataclass(frozen=True)
class Convention:
    ways: tuple[Message, Message]
    options: tuple[str, str]


def settle(
    columns: Sequence[Candidate],
    convention: Convention,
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


def _by_neighbours(column: Candidate, convention: Convention, sheet: str | None) -> Flags:
    """In a table that mixes ways, a doubtful cell follows its nearest sure neighbours, if they agree."""
    readings = column.readings
    if not readings.either.any():
        return readings.only_first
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
    columns: Sequence[Candidate], convention: Convention, way: bool, sheet: str | None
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
