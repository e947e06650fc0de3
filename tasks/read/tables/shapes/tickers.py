"""Downloads with a header of several rows: one of measures, one of tickers, and one that names the dates."""

from dataclasses import replace

import numpy as np

from tasks.read.marks import Marks
from tasks.read.sheet import Sheet, as_text
from tasks.read.tables.headers import header_key
from tasks.read.values.cells import Cells


def by_ticker(sheet: Sheet) -> dict[str, Sheet]:
    """Each ticker's own table, with one header and the rows where they were. Empty for any other sheet."""
    top = sheet.top
    if not len(used := np.flatnonzero((top != "").any(axis=0))):
        return {}
    for first in used:
        keys = [header_key(cell) for cell in top[:, first]]
        for row in range(len(keys) - 1):
            if sorted(keys[row : row + 2]) == ["price", "ticker"]:
                return _split(sheet, int(first), keys.index("price", row), keys.index("ticker", row))
    return {}


def _split(sheet: Sheet, dates: int, measures: int, tickers: int) -> dict[str, Sheet]:
    names = np.array([as_text(cell) for cell in sheet.top[tickers]])
    tables = {}
    names[: dates + 1] = ""
    below = max(measures, tickers) + 1
    for ticker in dict.fromkeys(names[names != ""].tolist()):
        cells = sheet.cells[:, [dates, *np.flatnonzero(names == ticker)]].array()
        cells[measures, 0], cells[tickers] = "Date", ""
        if below < len(cells) and header_key(cells[below, 0]) in ("date", "datetime"):
            cells[below] = ""
        tables[ticker] = replace(sheet, cells=Cells.of(cells.tolist()), widths=None, read_marks=Marks)
    return tables
