"""Dates in two or three columns: a year, its month or quarter, and perhaps a day."""

from dataclasses import replace

from schemas.vocabulary import header_words
from tasks.read.sheet import Sheet, as_text
from tasks.read.tables.headers import header_key
from tasks.read.tables.shapes.contents import within_year, year_in
from tasks.read.values.cells import Cell
from tasks.read.values.dates import read_date


def with_whole_dates(sheet: Sheet) -> Sheet:
    """The month's column gets the whole date, and the others are emptied."""
    for number, row in enumerate(sheet.top):
        keys = [header_key(cell) for cell in row]
        year, month, quarter, day = (
            next((keys.index(word) for word in header_words(name) if word in keys), None)
            for name in ("year", "month", "quarter", "day")
        )
        part = quarter if month is None else month
        if year is None or part is None:
            continue
        body = sheet.cells[number + 1 :]
        if not any(map(year_in, body[:5, year])) or any(any(read_date(cell)) for cell in body[:5, part]):
            continue
        days = [""] * len(body) if day is None else body[:, day]
        known: dict[tuple[str | None, Cell, Cell], Cell] = {}
        dates: list[Cell] = [f"date ({as_text(row[year])}, {as_text(row[part])})"]
        current = None
        for own_year, own_part, own_day in zip(body[:, year], body[:, part], days, strict=True):
            current = year_in(own_year) if own_year != "" else current  # often given only once
            if own_part == "" or (own_year != "" and not current):
                dates.append(own_year)  # a note, or a fault
                continue
            if (key := (current, own_part, own_day)) not in known:
                known[key] = _date(*key, is_quarter=month is None)
            dates.append(known[key])
        cells = sheet.cells.replaced((slice(number, None), part), dates)
        emptied = [at for at in (year, quarter, day) if at not in (None, part)]
        return replace(sheet, cells=cells.replaced((slice(number, None), emptied)))
    return sheet


def _date(year: str | None, part: Cell, day: Cell, is_quarter: bool) -> str:
    text = as_text(part)
    month = within_year(year, f"Q{text}" if is_quarter and text.isdecimal() else text)
    return f"{month}-{as_text(day)}" if month and day != "" else month or f"{year or ''} {text} ?".strip()
