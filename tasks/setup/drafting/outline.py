"""A sheet's table as a stranger sees it: its header rows, and what each column holds."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, lru_cache

import numpy as np

from tasks.read.sheet import HEADER_ROWS, Sheet, as_text, is_error
from tasks.read.values.cells import Cell
from tasks.read.values.dates import read_date
from tasks.read.values.numbers import is_missing, read_number
from tasks.setup.drafting.clues import meaning, meanings

YEAR = re.compile(r"\b(?:19|20)\d\d\b")
_SAMPLE = 400  # rows
_MOST_LABELS = 5000
_CODE = re.compile(r"[A-Z]{0,2}[0-9]{1,14}(?:[.-][0-9]{1,4})*\.?")


@lru_cache(maxsize=1 << 16)
def sort_of(cell: Cell) -> str:
    """One of blank, gap (a mark for no figure), number, date and words."""
    if isinstance(cell, str):
        if not cell:
            return "blank"
        if is_missing(cell) or is_error(cell) or re.fullmatch(r"(?i)n\.[a-z]\.?", cell):
            return "gap"
        if np.isnan(read_number(cell)).all():
            return "date" if is_period(cell) else "words"
    return "date" if isinstance(cell, date) else "number"


def is_period(cell: Cell) -> bool:
    """A number is one only as 202405 or 20240531, and a dotted code is none."""
    text = as_text(cell)
    if re.fullmatch(r"[0-9.,]+", text) and not re.fullmatch(r"[0-9]{6,8}|\d\d\.\d\d\.\d{4}", text):
        return False
    return any(day and 1980 <= day.year <= 2060 for day in read_date(text))


def is_year(cell: Cell) -> bool:
    return bool(re.fullmatch(r"(19[89]|20[0-5])[0-9]", as_text(cell)))


def is_month(text: str) -> bool:
    return text.rstrip(".").isalpha() and is_period(f"{text} 2000")


@dataclass(eq=False)
class Column:
    """`heads` are its cells in the header rows, and `cells` a sample of those below that are filled.

    One that `is_indented` also stands for the next, in which some of its labels are written.
    """

    at: int
    heads: list[str]
    cells: list[Cell]
    is_indented: bool = False

    @property
    def head(self) -> str:
        return next(filter(None, reversed(self.heads)), "")

    def is_headed(self, role: str) -> bool:
        return role in meanings("column", self.head)

    def _share(self, flags: list[bool]) -> float:
        return sum(flags) / max(len(self.cells), 1)

    @cached_property
    def has_words(self) -> bool:
        return not self.has_codes and self._share([sort_of(cell) == "words" for cell in self.cells]) > 0.5

    @cached_property
    def has_figures(self) -> bool:
        sorts = list(map(sort_of, self.cells))
        return "number" in sorts and self._share([sort in ("number", "gap") for sort in sorts]) > 0.5

    @cached_property
    def has_codes(self) -> bool:
        return self._share([bool(_CODE.fullmatch(as_text(cell))) for cell in self.cells]) > 0.8

    @cached_property
    def has_periods(self) -> bool:
        """An account's code may look like one, but seldom nine in ten."""
        return self._share([is_period(cell) for cell in self.cells]) > 0.9


@dataclass(eq=False)
class Outline:
    """`header_rows` is empty if the table has no header. Its figures begin at `first_row`."""

    sheet: Sheet
    header_rows: list[int]
    first_row: int
    columns: list[Column]

    @cached_property
    def title(self) -> dict[tuple[int, int], str]:
        """The cells above the header, and its first."""
        top = min([self.first_row, *self.header_rows])
        cells = np.ndenumerate(self.sheet.top[: top + bool(self.header_rows)])
        filled = [((row, at), as_text(cell)) for (row, at), cell in cells if cell != ""]
        return dict(filled[: sum(row < top for (row, _), _ in filled) + 1])

    def texts(self, column: Column) -> list[str]:
        """A column's distinct cells, in their order."""
        cells = self.sheet.cells[self.first_row :, column.at]
        firsts = np.sort(np.unique(cells.codes, return_index=True)[1])[:_MOST_LABELS]
        return list(dict.fromkeys(as_text(cell) for cell in cells[firsts] if cell != ""))


def outline_of(sheet: Sheet) -> Outline | None:
    """None if no column has figures."""
    rows = sheet.cells[:_SAMPLE].array()
    if not rows.size:
        return None
    sorts = sheet.cells[:_SAMPLE].each(sort_of, object)
    numbers = (sorts == "number").sum(axis=0)
    others = np.isin(sorts, ("words", "date")).sum(axis=0)
    is_numeric = (numbers > 0) & ((numbers >= others) | (others <= 3))
    first = _first_row(rows[:HEADER_ROWS], sorts, is_numeric)
    if first is None:
        return None
    header_rows = _header_rows(rows[:first], sorts[:first], is_numeric)
    start = header_rows[-1] + 1 if header_rows else first
    columns = [
        Column(at, [as_text(rows[row, at]) for row in header_rows], [cell for cell in cells if cell != ""])
        for at, cells in enumerate(rows[start:].T)
    ]
    return _without_indents(
        Outline(sheet, header_rows, start, [column for column in columns if column.cells])
    )


def _without_indents(outline: Outline) -> Outline:
    """Columns of words that have no header and share no row with the one before them are part of it."""
    first = next((column for column in outline.columns if column.has_words), None)
    for column in outline.columns[outline.columns.index(first) + 1 :] if first else ():
        cells = outline.sheet.cells
        body = cells.codes[outline.first_row :]
        if (
            not first
            or column.head
            or not column.has_words
            or body[:, [first.at, column.at]].all(axis=1).any()
        ):
            break
        codes = cells.codes.copy()
        codes[outline.first_row :, first.at] += body[:, column.at]
        outline.sheet = replace(outline.sheet, cells=replace(cells, codes=codes))
        outline.columns.remove(column)
        first.cells += column.cells
        first.is_indented = True
    return outline


def _first_row(rows: np.ndarray, sorts: np.ndarray, is_numeric: np.ndarray) -> int | None:
    """The first that is mostly figures. A header may have numbers too: months, codes, or 1, 2, 3."""
    counts = np.isin(sorts[:, is_numeric], ("number", "gap")).sum(axis=1)
    for at, row in enumerate(rows):
        numbers = row[is_numeric & (sorts[at] == "number")]
        if not len(numbers) or counts[at] <= counts.max() / 2 or (sorts[at] != "blank").sum() < 2:
            continue
        lead = row[sorts[at] != "blank"][0]
        is_header = sort_of(lead) == "words" and meaning("column", lead) in ("account_code", "label")
        is_ruler = len(numbers) > 3 and all(re.fullmatch(r"[1-9]\d{0,2}", as_text(cell)) for cell in numbers)
        is_ruler = is_ruler and (np.diff(numbers.astype(float)) == 1).mean() > 0.7
        if not is_header and not is_ruler and not all(is_period(cell) or is_year(cell) for cell in numbers):
            return at
    return None


def _header_rows(rows: np.ndarray, sorts: np.ndarray, is_numeric: np.ndarray) -> list[int]:
    """The fullest row above the figures, and those beside it that complete it."""
    is_filled = ~np.isin(sorts, ("blank", "gap"))
    counts = is_filled[:, is_numeric].sum(axis=1)
    has_figures = (sorts[:, is_numeric] == "number").any(axis=1) & (counts < is_numeric.sum())
    has_years = np.array(
        [all(map(is_year, row[is_numeric & filled])) for row, filled in zip(rows, is_filled, strict=True)],
        bool,
    )
    counts = np.where(has_figures & ~has_years & (counts <= 2), 0, counts)
    if not len(rows) or counts.max() < is_numeric.sum() / 3:
        return []
    main = max(range(len(rows)), key=lambda row: (counts[row], is_filled[row].sum(), row))
    header = [main]
    for row in range(main - 1, max(main - 3, -1), -1):
        heads = Counter(zip(*(rows[at, is_numeric & is_filled[main]] for at in header), strict=True))
        is_needed = max(heads.values()) > 1 and counts[row] > 1
        names_columns = any(meaning("column", as_text(cell)) for cell in rows[row, ~is_filled[main]])
        is_needed |= bool((is_filled[row] & ~is_filled[main])[is_numeric].any() and counts[row] > 2)
        if not is_needed and not ((names_columns or has_years[row]) and counts[row] and len(header) == 1):
            break
        header.insert(0, row)
    completes = main + 1 < len(rows) and (is_filled[main + 1] & ~is_filled[main])[is_numeric].any()
    return [*header, main + 1] if completes and counts[main + 1] > 1 else header
