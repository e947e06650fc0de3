"""Periods are months, written YYYY-MM so that their order as text is their order in time."""

import calendar
import re
from datetime import date
from typing import Any

from schemas.errors import UsageError

PERIOD_PATTERN = r"^(19|20|21)[0-9]{2}-(0[1-9]|1[0-2])$"
MONTHS_BETWEEN = {"monthly": 1, "quarterly": 3}  # two filings, by their frequency


def checked_period(text: str) -> str:
    if not re.fullmatch(PERIOD_PATTERN, text):
        raise UsageError(f'"{text}" is not a period. Write the year and the month, as in 2024-05.')
    return text


def month_number(period: str) -> int:
    """Months since January of year 0."""
    return int(period[:4]) * 12 + int(period[5:]) - 1


def period_of(number: int) -> str:
    return f"{number // 12:04d}-{number % 12 + 1:02d}"


def shift(period: str, months: int) -> str:
    return period_of(month_number(period) + months)


def next_due(month: Any, frequency: str) -> Any:
    """The first month after this one, or after each of an array, for which a filing is due."""
    step = MONTHS_BETWEEN[frequency]
    return month + step - (month + 1) % step


def latest_due(period: str, frequency: str) -> str:
    """The period itself or, between two quarter-ends of a quarterly calendar, the earlier."""
    return period_of(next_due(month_number(period), frequency) - MONTHS_BETWEEN[frequency])


def last_day(period: str) -> date:
    year, month = int(period[:4]), int(period[5:])
    return date(year, month, calendar.monthrange(year, month)[1])
