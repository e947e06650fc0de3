"""Rows whose cells each convert, and that are wrong as a whole."""

import re

import numpy as np
import pandas as pd

from aguante.arrays import Positions
from schemas.names import name_key
from tasks.read.sheet import (
    Fault,
    Parsed,
    Sheet,
    column_letters,
    mapped,
    quoted,
)
from tasks.read.tables.headers import Arrangement
from tasks.read.values.cells import Cells
from tasks.read.values.dates import read_date
from tasks.text.messages import message


def spilled(sheet: Sheet, arrangement: Arrangement, rows: Positions) -> list[Fault]:
    """In text, a cell beyond the header means that a separator stands inside a value."""
    if not sheet.is_delimited:
        return []
    width = int(np.flatnonzero(sheet.top[arrangement.header_row] != "")[-1]) + 1
    faults = []
    for index, beyond in zip(*np.nonzero(sheet.cells[:, width:].filled[rows]), strict=True):
        note = message("read.beyond_header", cell=quoted(sheet.cells.at(rows[index], width + beyond)))
        faults.append(Fault(int(index), column_letters(width + int(beyond)), note))
    return faults


def split_numbers(sheet: Sheet, arrangement: Arrangement, rows: Positions) -> list[Fault]:
    """An unquoted 1,234 moves the later cells along. If the last was blank, only the row's length tells."""
    if sheet.widths is None or not len(rows):
        return []
    usual = max(sheet.widths[arrangement.header_row], sheet.widths[rows].min())
    numeric = [
        c.name for c in arrangement.form.columns if c.cell == "number" and c.name in arrangement.positions
    ]
    faults = []
    longer = np.flatnonzero(sheet.widths[rows] > usual)
    for index, row in zip(longer, sheet.cells[rows[longer]].array(), strict=True):
        pairs = {name: ",".join(row[arrangement.positions[name] :][:2]) for name in numeric}
        split = [name for name, pair in pairs.items() if re.fullmatch(r"-?[\d.]+,[\d.]+", pair)]
        if split and not any(row[usual:]):
            note = message("read.split_number", cell=quoted(pairs[split[0]]))
            faults.append(Fault(int(index), split[0], note))
    return faults


def other_days(parsed: Parsed, cells: Cells) -> list[Fault]:
    """Where rows add up, two reporting dates in one month would be summed as one filing."""
    if len(cells.distinct[1]) < 2:
        return []
    days = pd.Series(
        cells.each(lambda cell: min((day.toordinal() for day in read_date(cell) if day), default=0), int)
    )
    banks = mapped(parsed.rows["bank"], name_key) if "bank" in parsed.rows else days * 0
    filing = [parsed.rows["period"], banks]
    first = pd.DataFrame({"day": days, "index": days.index}).groupby(filing, dropna=False).transform("first")
    return [
        Fault(
            int(i),
            "period",
            message(
                "read.two_days", cell=quoted(cells.at(i)), other=quoted(cells.at(int(first["index"][i])))
            ),
        )
        for i in np.flatnonzero(parsed.rows["period"].notna() & banks.notna() & (days != first["day"]))
    ]
