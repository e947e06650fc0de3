"""Figures such as 7.100 that were read as decimals, on the word of cells that others may have typed."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from aguante.arrays import Amounts
from tasks.read.sheet import as_text
from tasks.read.values.cells import Cell
from tasks.read.values.conventions import Candidate

_DECIMALS = re.compile(r"[.,]([0-9]+)\D*$")


def lost_thousands(column: Candidate, values: Amounts, owners: pd.Series) -> Iterator[tuple[int, bool]]:
    """The cells that would fit their column better a thousand times larger, and whether that is sure.

    Where no other figure has three decimals, a last zero is no program's: it would have dropped it. A
    column that groups its thousands with the other mark leaves a doubt.
    """
    readings = column.readings
    is_doubtful = readings.either & (
        np.abs(values) < np.fmax(np.abs(readings.first), np.abs(readings.second))
    )
    is_sure = ~readings.either & (np.abs(values) > 0)
    if not (is_doubtful.any() and is_sure.any()):
        return
    decimals = column.cells.each(_decimals, int)
    if (decimals[is_sure] >= 3).any():
        return
    with np.errstate(divide="ignore"):
        digits = pd.Series(np.log10(np.abs(values)))
    usual = digits.where(is_sure).groupby(owners).transform("median").fillna(digits[is_sure].median())
    shows_its_way = pd.Series(is_sure & ((decimals > 0) | (digits >= 3))).groupby(owners).transform("any")
    has_both_marks = (column.cells.containing(".") & column.cells.containing(",")).any()
    for at in np.flatnonzero(is_doubtful & (usual - digits > 1.5)).tolist():
        ends_in_zero = as_text(column.cells.at(at)).rstrip(") ").endswith("0")
        if ends_in_zero or not shows_its_way[at]:
            yield at, ends_in_zero and not has_both_marks


def _decimals(cell: Cell) -> int:
    return len(found[1]) if (found := _DECIMALS.search(as_text(cell))) else 0
