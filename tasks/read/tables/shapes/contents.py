"""What a cell holds, before anything is known of its column."""

import re
from datetime import date
from enum import IntEnum

import numpy as np

from schemas.vocabulary import header_words
from tasks.read.sheet import as_text
from tasks.read.tables.headers import header_key
from tasks.read.values.cells import Cell
from tasks.read.values.dates import read_date
from tasks.read.values.numbers import is_missing, read_number

_NUMERAL_DATE = re.compile(r"(19[5-9]|20[0-5])[0-9]((0[1-9]|1[0-2])([0-3][0-9])?|[.,](0?[1-9]|1[0-2]))")
_DIGITS = re.compile(r"-?[0-9]+([.,][0-9]+)?")
_YEAR = re.compile(r"((?:19|20)[0-9][0-9])(?: ?[(\[*a-zA-Z/].{0,12})?")  # perhaps marked as provisional


class Content(IntEnum):
    """A `NUMERAL`, such as 202405, may be a date or a number."""

    BLANK = 0
    MISSING = 1
    NUMBER = 2
    NUMERAL = 3
    DATE = 4
    WORDS = 5


FIGURES = (Content.NUMBER, Content.NUMERAL)


def content_of(cell: Cell) -> Content:
    if isinstance(cell, date):
        return Content.DATE
    if not isinstance(cell, str) or _DIGITS.fullmatch(cell):
        return Content.NUMERAL if _NUMERAL_DATE.fullmatch(as_text(cell)) else Content.NUMBER
    if is_missing(cell):
        return Content.MISSING if cell else Content.BLANK
    if any(read_date(cell)):
        return Content.DATE
    return Content.WORDS if np.isnan(read_number(cell)).all() else Content.NUMBER


def names(column: str, cell: Cell) -> bool:
    """Whether the cell is one of that column's headers."""
    return header_key(cell) in header_words(column)


def year_in(cell: Cell) -> str | None:
    return found[1] if (found := _YEAR.fullmatch(as_text(cell))) else None


def within_year(year: str | None, part: Cell) -> str | None:
    """A date's text, from a year and its month or quarter: 11, M11, nov, Q4 or IV."""
    text = re.sub(r"^[mM](?=[0-9])", "", as_text(part))
    written = (f"{year}-{text}", f"{text} {year}") if year and text else ()
    return next((day for day in written if any(read_date(day))), None)
