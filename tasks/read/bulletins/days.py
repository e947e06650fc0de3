"""The dates in a table's title and headers."""

import re
from datetime import date

import numpy as np
import pandas as pd

from schemas.messages import Message
from schemas.names import plain
from schemas.patterns import matches
from schemas.periods import last_day, shift
from schemas.settings.layout import Place
from tasks.read.bulletins.blocks import Block
from tasks.read.sheet import Options, Unreadable, as_text, column_letters, mapped
from tasks.read.values.cells import Cell
from tasks.read.values.dates import read_date
from tasks.text.messages import message

_WRITTEN_DATE = re.compile(
    r"\d{4}-\d\d-\d\d|\d\d?[-/.]\w{1,4}[-/.]\d{4}|[a-z]+ \d\d?, \d{4}"
    r"|\b(\d{4}[- ]?[qt][1-4]|[1-4][qt] ?\d{4})\b"
    r"|(\d\d? (de )?)?[a-z]+(\.? (del? )?| ?[-/,] ?)\d{4}(?!-\d)|\b\d{4}[-/]\d\d\b|\b\d\d[-/]\d{4}\b"
)
_OF_PRINTING = re.compile(
    r"actualiz|atualiz|publica(do|c)|impres|genera(do|c)|emi(tid|si)|updat|print|publish|revis"
    r"|export|descarg|download|consulta"
)
_PROVISIONAL = re.compile(
    r"\s*(\((p|r|e|(prel|provis|revis|estim)\w*)\.?\)|\b(prel|provis|revis)[a-z]*\b\.?)", re.IGNORECASE
)


class Undated(Exception):
    """The title has no date, or dates of several `periods`."""

    def __init__(self, periods: list[str]) -> None:
        self.periods = periods

    def refusal(self, table: str, block: Block) -> Unreadable:
        words = table.replace("_", " ")
        if self.periods:
            found = message("layout.several_dates", table=words, periods=self.periods)
        else:
            found = message("layout.no_date", table=words)
        note = found + message("layout.leave_one_date", key=f"tables.{table}.period")
        return Unreadable(note, block.sheet.name, block.corner[0] + 1, column_letters(block.corner[1]))


def day_in_title(block: Block, first: Block, place: Place, options: Options) -> str:
    """A later block's notes have other dates, so only a cell shaped as the `first` block's counts there."""

    def dated(block: Block) -> list[tuple[str, list[date]]]:
        cells = [cell for cell in block.title.values() if matches(place.title or "*", as_text(cell))]
        found = [(_WRITTEN_DATE.sub("", plain(as_text(cell))), _days_in(cell, options)) for cell in cells]
        return [(shape, days) for shape, days in found if days]

    of_first = dated(first)
    of_first = [(shape, days) for shape, days in of_first if not _OF_PRINTING.search(shape)] or of_first
    own = [(shape, days) for shape, days in dated(block) if shape in dict(of_first)]
    days = sorted({day for _, days in own or of_first for day in days})
    if len(periods := sorted({f"{day:%Y-%m}" for day in days})) != 1:
        raise Undated(periods)
    return f"{days[-1]:%Y-%m-%d}"


def _days_in(cell: Cell, options: Options) -> list[date]:
    if isinstance(cell, str):
        readings = [read_date(match[0]) for match in _WRITTEN_DATE.finditer(plain(cell))]
    else:
        readings = [] if isinstance(cell, int | float) else [read_date(cell)]
    ways = [reading[::-1] if options.dates == "mdy" else reading for reading in readings]
    return [day for usual, other in ways if (day := usual or other)]


def unqualified(text: str) -> str:
    """`Feb 2024 (P)` is February."""
    return _PROVISIONAL.sub("", text)


def over_year_end(days: pd.Series) -> tuple[pd.Series, list[Message]]:
    """Months that all took the title's year. If they cross a year's end, it is the year of the later ones."""
    periods = days.dropna().str[:7].unique().tolist()
    steps = np.diff([int(period[5:]) for period in periods])
    if (-steps % 12).sum() < (steps % 12).sum():  # they run backwards
        periods, steps = periods[::-1], -steps[::-1]
    if (steps < 0).sum() != 1:
        return days, []
    earlier = {period: shift(period, -12) for period in periods[: int(steps.argmin()) + 1]}
    moved = mapped(days, lambda day: f"{last_day(earlier[day[:7]]):%Y-%m-%d}" if day[:7] in earlier else day)
    return moved, [message("layout.two_years", first=earlier[periods[0]], last=periods[-1])]
