"""Dates and periods as people write them. A month, or a quarter, stands for its last day."""

import calendar
import re
from datetime import date, timedelta

import numpy as np
import pandas as pd

from aguante.arrays import Amounts
from schemas.names import plain, unmarked
from tasks.read.sheet import as_text
from tasks.read.values.cells import Cell, Cells
from tasks.read.values.numbers import Readings, is_missing

_EPOCH, _SPREADSHEET_EPOCH = date(1970, 1, 1), date(1899, 12, 30)
_SERIAL_DAYS = range(22_000, 80_000)  # 1960 to 2119, as a spreadsheet counts days; 20245 is a typo
_MONTH_NAMES = (
    "enero january janeiro",
    "febrero february fevereiro",
    "marzo march marco",
    "abril april",
    "mayo may maio",
    "junio june junho",
    "julio july julho",
    "agosto august",
    "septiembre setiembre september setembro",
    "octubre october outubro",
    "noviembre november novembro",
    "diciembre december dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in (3, 4, None)
}
_TIME = re.compile(r"[t ,]+\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.? ?m\.?)? ?(z|utc|gmt)?([-+]\d\d(:?\d\d)?)?$")
_BREAK = r"[-/. ,_]{1,3}"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_ONE_WAY = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        rf"(?P<year>\d{{4}})(?:{_BREAK}|m)(?P<month>\d\d?)(?:{_BREAK}(?P<day>\d\d?))?",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)?",
        rf"(?P<month>\d\d?){_BREAK}(?P<year>\d{{4}})",
        rf"(?:(?P<day>\d\d?)(?:{_BREAK})?)?(?P<name>[a-z]+)(?:{_BREAK})?{_YEAR}",
        rf"(?P<name>[a-z]+){_BREAK}(?P<day>\d\d?){_BREAK}(?P<year>\d{{4}})",
        rf"(?P<year>\d{{4}}){_BREAK}(?P<name>[a-z]+)(?:{_BREAK}(?P<day>\d\d?))?",
    )
]
_QUARTER = r"(?:q|t|trim|trimestre|quarter)\.?"
_ORDINAL = r"(?P<quarter>[1-4]|iv|i{1,3})(?:\.?(?:st|nd|rd|th|er|do|ro|to|o|°)\.?)?"
_QUARTERS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<year>[0-9]{{4}})[-/:._ ]{{0,3}}{_QUARTER} ?0?{_ORDINAL}",
        rf"(?P<year>[0-9]{{4}})[-/:._ ]{{1,3}}(?=i|[1-4]\D*[qt]){_ORDINAL} ?(?:{_QUARTER})?",
        rf"{_QUARTER} ?{_ORDINAL}[-/.' ]{{1,3}}{_YEAR}",
        rf"{_ORDINAL} ?{_QUARTER}[-/.' ]{{0,3}}{_YEAR}",
        rf"(?P<quarter>iv|i{{1,3}})[-/. ]{_YEAR}",
    )
]
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_WEEKDAY = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun|lun|martes|mie|jue|vie|sab|dom"
    r"|mar(?=\.?,? \d\d?[-/.]\d\d?[-/.]))[a-z]*\.?,? "
)
_DOTTED = re.compile(r"([0-9]{4})[.,]([0-9][0-9]?)")
_TWO_WAYS = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.]{_YEAR}", re.ASCII)


def read_dates(cells: Cells, as_months: bool = False) -> Readings:
    """Days since 1970: first with the day before the month, second with the month before the day."""
    codes, values = cells.distinct
    distinct = _undotted(values.tolist())
    read = _read_month if as_months else _read_day
    both = [[day_number(day, as_months) for day in read(cell)] for cell in distinct]
    days = np.array(both, float).reshape(-1, 2)
    blank = np.array([is_missing(cell) for cell in distinct], bool)
    return Readings(days[:, 0], days[:, 1], blank).take(codes)


def is_january_or_october(cell: Cell) -> bool:
    """As a number, 2023.10 loses its zero."""
    return bool((found := _DOTTED.fullmatch(as_text(cell))) and found[2] == "1")


def _undotted(cells: list[Cell]) -> list[Cell]:
    """A column's other months settle what 2023.1 is. If they do not, it is no date."""
    found = {
        at: match
        for at, cell in enumerate(cells)
        if not isinstance(cell, date) and (match := _DOTTED.fullmatch(as_text(cell)))
    }
    ends = {match[2] for match in found.values()}
    years = {match[1] for match in found.values()}
    is_padded = any(end.startswith("0") for end in ends)
    is_unpadded = bool(ends & set("23456789"))
    are_quarters = "4" in ends and ends <= set("1234") and len(years) > 1
    for at, match in found.items():
        year, end = match.groups()
        cells[at] = f"{year}-q{end}" if are_quarters else f"{year}-{end}"
        if end == "1" and is_padded and not is_unpadded:
            cells[at] = f"{year}-10"
        elif (
            end == "1" and "10" not in ends and (is_padded or not is_unpadded or _passes_october(year, found))
        ):
            cells[at] = "?"
    return cells


def _passes_october(year: str, found: dict[int, re.Match[str]]) -> bool:
    months = {int(match[2]) for match in found.values() if match[1] == year}
    return max(months) > 10 or (9 in months and 2 not in months)


def first_of_month_order(cells: Cells, are_daily: bool) -> bool | None:
    """True if monthly dates all read 01/xx/yyyy, False if xx/01/yyyy, None if that settles nothing.

    Where days are expected, they must run from one year into the next: those of a single year could be the
    first days of its January.
    """
    pairs = [pair for pair in map(read_date, cells.distinct[1].tolist()) if all(pair)]
    for order in (0, 1):
        days = {day for pair in pairs if (day := pair[order])}
        years = len({day.year for day in days})
        if len(days) > years and (years > 1 or not are_daily) and all(day.day == 1 for day in days):
            return order == 0
    return None


def as_timestamps(days: Amounts) -> pd.Series:
    return pd.Series(pd.to_datetime(days, unit="D")).astype("datetime64[us]")


def as_periods(days: Amounts) -> pd.Series:
    codes, distinct = pd.factorize(days)
    months = np.floor(distinct).astype(np.int64).astype("datetime64[D]").astype("datetime64[M]")
    return pd.Series(pd.array(months.astype(str).tolist(), "str").take(codes, allow_fill=True))


def read_date(cell: Cell) -> tuple[date | None, date | None]:
    if isinstance(cell, date):
        return (_day(cell.year, cell.month, cell.day),) * 2
    if isinstance(cell, int | float):
        if _SERIAL_DAYS.start <= cell < _SERIAL_DAYS.stop:
            return (_SPREADSHEET_EPOCH + timedelta(int(cell)),) * 2
        # The number 2024.1 could be January or October.
        return read_date(as_text(cell)) if float(cell).is_integer() else (None, None)
    text = re.sub(r" del? ", " ", _TIME.sub("", _WEEKDAY.sub("", plain(unmarked(cell[:80])))))
    if match := _TWO_WAYS.fullmatch(text):
        first = int(match[1])
        second = int(match[2])
        year = _full_year(match["year"])
        return _day(year, second, first), _day(year, first, second)
    matches = (pattern.fullmatch(text) for pattern in (*_ONE_WAY, *_QUARTERS))
    days = (_named_day(match.groupdict()) for match in matches if match)
    return (next(filter(None, days), None),) * 2


def has_two_ways(cell: Cell) -> bool:
    """Whether it is written as 31/05/2024 or 05/31/2024 is."""
    return isinstance(cell, str) and bool(_TWO_WAYS.match(cell))


def _read_day(cell: Cell) -> tuple[date | None, date | None]:
    """In a column known to hold dates, five digits are a spreadsheet's count of days."""
    return read_date(int(cell) if isinstance(cell, str) and re.fullmatch("[0-9]{5}", cell) else cell)


def _read_month(cell: Cell) -> tuple[date | None, date | None]:
    """A spreadsheet turns 052024 into the number 52024, which as a count of days falls in 2042."""
    has_lost_zero = isinstance(cell, int | float) and 50_000 < cell < 100_000
    has_lost_zero |= isinstance(cell, str) and bool(
        re.fullmatch("[5-9][0-9]{4}|[1-9](199|20[0-9])[0-9]", cell)
    )
    return (None, None) if has_lost_zero else _read_day(cell)


def _named_day(parts: dict[str, str]) -> date | None:
    if parts.get("name"):
        month = _MONTHS.get(parts["name"], 0)
    elif quarter := parts.get("quarter"):
        month = 3 * int(_ROMAN.get(quarter, quarter))
    else:
        month = int(parts["month"])
    return _day(_full_year(parts["year"]), month, int(parts["day"]) if parts.get("day") else None)


def _full_year(year: str) -> int:
    return int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 60 else 1900)


def _day(year: int, month: int, day: int | None) -> date | None:
    if not (1900 <= year < 2200 and 1 <= month <= 12):
        return None
    last = calendar.monthrange(year, month)[1]
    return date(year, month, day or last) if day is None or 1 <= day <= last else None


def day_number(day: date | None, as_month: bool = False) -> float:
    if day is None:
        return np.nan
    return ((day.replace(day=1) if as_month else day) - _EPOCH).days
