"""Tables with a column for each period, made long."""

from dataclasses import dataclass, replace

import numpy as np

from aguante.arrays import Positions
from schemas.forms import BALANCE_ITEMS
from schemas.vocabulary import term
from tasks.read.marks import Marks
from tasks.read.sheet import Options, Sheet, as_text
from tasks.read.tables.headers import find_form
from tasks.read.tables.shapes.contents import FIGURES, Content, content_of, names, within_year, year_in
from tasks.read.values.cells import Cell, Cells

_FEWEST_BARE = 3  # months with no year that make a header


@dataclass(frozen=True)
class LongTable:
    """Each of its rows, the header too, with its number in the sheet and the header of its figure."""

    sheet: Sheet
    rows: Positions
    headers: list[str]


def made_long(sheet: Sheet, options: Options, default_name: str) -> LongTable | None:
    contents = sheet.cells[: len(sheet.top)].each(content_of, int)
    for number, row in enumerate(sheet.top.tolist()):
        dates = _dates(row, contents[number], sheet.top[number - 1].tolist() if number else [])
        columns = list(dates)
        if dates and np.isin(contents[number + 1 :, columns], FIGURES).any():
            return _long(sheet, number, dates, options, default_name)
        if sum(np.isin(contents[number], FIGURES) & [not year_in(cell) for cell in row]) > 1:
            break
    return None


def _dates(row: list[Cell], contents: Positions, above: list[Cell]) -> dict[int, Cell]:
    """By column. A month that has no year above it stays as it is, for its row to give one."""
    dates = {
        at: row[at] for at in np.flatnonzero(np.isin(contents, (Content.DATE, Content.NUMERAL))).tolist()
    }
    if len(dates) > 1 and len(dates) > (contents == Content.NUMBER).sum():
        return dates if len(set(dates.values())) == len(dates) else {}
    months = [
        at for at, cell in enumerate(row) if contents[at] == Content.WORDS and within_year("2000", cell)
    ]
    if len(months) >= _FEWEST_BARE:
        years = {at: year for at, cell in enumerate(above) if (year := year_in(cell))}
        nearest = {at: max((place for place in years if place <= at), default=-1) for at in months}
        return {at: within_year(years.get(nearest[at]), row[at]) or row[at] for at in months}
    return {}


def _long(
    sheet: Sheet, number: int, dates: dict[int, Cell], options: Options, default_name: str
) -> LongTable | None:
    header = sheet.top[number].tolist()
    columns = list(dates)
    rows = np.flatnonzero(sheet.cells[number + 1 :, columns].filled.any(axis=1)) + number + 1
    labels = [at for at in range(columns[0]) if sheet.cells[rows, at].filled.any()]
    if not labels:
        return None
    words = sheet.cells[rows][:, labels].array().tolist()
    heads = [header[at] for at in labels]
    days = [[dates[at]] * len(rows) for at in columns]
    if content_of(days[0][0]) == Content.WORDS:  # a year on each row
        years = [year_in(row[-1]) for row in words]
        days = [
            [within_year(year, dates[at]) or row[-1] for year, row in zip(years, words, strict=True)]
            for at in columns
        ]
        words, heads = [row[:-1] for row in words], heads[:-1]
    subject, figure = ("bank", "price") if options.form == "prices" else ("series", "value")

    def table(heads: list[Cell], words: list[list[Cell]]) -> Sheet:
        lines = [[*heads, "date", figure]]
        for at, of_column in zip(columns, days, strict=True):
            figures = sheet.cells[rows, at]
            lines += [[*row, day, cell] for row, day, cell in zip(words, of_column, figures, strict=True)]
        return replace(sheet, cells=Cells.of(lines), widths=None, is_delimited=False, read_marks=Marks)

    long = table(heads, words)
    if not find_form(long, options) and (options.form or not _is_a_banks(heads, words)):
        named = options.series or options.bank
        subjects = [named] * len(words) if named else _subjects(words, default_name)
        long = table([subject], [[name] for name in subjects])
    headers = ["", *(as_text(header[at]) for at in columns for _ in rows)]
    return LongTable(long, np.concatenate([[number], np.tile(rows, len(columns))]) + 1, headers)


def _is_a_banks(heads: list[Cell], words: list[list[Cell]]) -> bool:
    """Then it is a form that lacks a column, and not series."""
    has_items = any(term("item", as_text(cell)) in BALANCE_ITEMS for row in words for cell in row)
    return any(
        names("bank", head) or names("line", head) or (has_items and names("item", head)) for head in heads
    )


def _subjects(words: list[list[Cell]], default_name: str) -> list[str]:
    """The first column of words that tells the rows apart or, failing one, all of them."""
    for column in zip(*words, strict=True):
        if len(set(column)) == len(column) and all(content_of(cell) == Content.WORDS for cell in column):
            return list(map(as_text, column))
    return [" ".join(filter(None, map(as_text, row))) or default_name for row in words]
