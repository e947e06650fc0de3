"""Modified duration, in years, of each kind of security (Superintendencia de Bancos, 2016, §2.1.2)."""

from datetime import date

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aguante.arrays import Amounts, Flags
from aguante.labels import takes_pandas

DAY_COUNTS = ("30/360", "act/act", "act/360", "act/365")
COUPON_FREQUENCIES = (1, 2, 3, 4, 6, 12)

Days = NDArray[np.datetime64]
Whole = NDArray[np.int64]


@takes_pandas
def zero_duration(settlement: date, maturity: ArrayLike, yield_rate: ArrayLike) -> Amounts:
    """A security with no coupon; 0 once it has matured."""
    days = _days_between(np.asarray(settlement, "datetime64[D]"), np.asarray(maturity, "datetime64[D]"))
    return np.maximum(days, 0) / 360 / (1 + np.asarray(yield_rate, float))


@takes_pandas
def floating_duration(frequency: ArrayLike) -> Amounts:
    """A floating rate resets with each coupon, so its duration is the time between two."""
    return 1 / np.asarray(frequency, float)


@takes_pandas
def fixed_duration(
    settlement: date,
    maturity: ArrayLike,
    coupon: ArrayLike,
    yield_rate: ArrayLike,
    frequency: ArrayLike,
    day_count: ArrayLike = "30/360",
) -> Amounts:
    """A spreadsheet's MDURATION, for any number of bonds at once; 0 once a bond has matured."""
    end, rate, yields, per_year, basis = np.broadcast_arrays(
        np.atleast_1d(np.asarray(maturity, "datetime64[D]")),
        np.asarray(coupon, float),
        np.asarray(yield_rate, float),
        np.asarray(frequency, float),
        np.asarray(day_count, str),
    )
    if not np.isin(per_year, COUPON_FREQUENCIES).all():
        raise ValueError(f"frequency must be one of {COUPON_FREQUENCIES}")
    if not np.isin(basis, DAY_COUNTS).all():
        raise ValueError(f"day_count must be one of {DAY_COUNTS}")
    today = np.asarray(settlement, "datetime64[D]")
    coupons, to_first = _coupons_left(today, end, per_year.astype(np.int64), basis)

    growth = 1 + yields / per_year
    value, timed_value = np.zeros(end.shape), np.zeros(end.shape)
    for paid in range(int(coupons.max(initial=0))):
        live = paid < coupons
        flow = rate[live] / per_year[live] + (paid == coupons[live] - 1)
        present = flow * growth[live] ** -paid
        value[live] += present
        timed_value[live] += present * paid
    macaulay = (to_first + timed_value / np.where(value > 0, value, 1)) / per_year
    return np.where(end > today, macaulay / growth, 0.0)


def _coupons_left(today: Days, end: Days, per_year: Whole, basis: NDArray[np.str_]) -> tuple[Whole, Amounts]:
    """How many coupons are still to come, and the part of a coupon period until the first."""
    step = 12 // per_year
    coupons = np.maximum(_month_number(end) - _month_number(today), 0) // step
    coupons += _months_before(end, coupons * step) > today
    last, following = _months_before(end, coupons * step), _months_before(end, (coupons - 1) * step)

    elapsed = np.where(basis == "30/360", _days_30_360(last, today), _days_between(last, today))
    year = np.where(basis == "act/365", 365, 360)
    length = np.where(basis == "act/act", _days_between(last, following), year / per_year)
    return coupons, np.maximum(0, 1 - elapsed / length)


def _months_before(end: Days, months: Whole) -> Days:
    """A coupon date. A bond that matures at a month's end pays at months' ends."""
    month = end.astype("datetime64[M]") - months
    first_day, last_day = month.astype("datetime64[D]"), (month + 1).astype("datetime64[D]") - 1
    return np.where(_ends_month(end), last_day, np.minimum(first_day + (_day(end) - 1), last_day))


def _days_30_360(start: Days, end: Days) -> Whole:
    """The US (NASD) count that spreadsheets use, with its rules for the end of February."""
    start_day, end_day = _day(start), _day(end)
    end_day = np.where(_ends_february(start) & _ends_february(end), 30, end_day)
    end_day = np.where((end_day == 31) & (start_day >= 30), 30, end_day)
    start_day = np.where(_ends_february(start) | (start_day == 31), 30, start_day)
    return 30 * (_month_number(end) - _month_number(start)) + end_day - start_day


def _days_between(start: Days, end: Days) -> Whole:
    return (end - start).astype(np.int64)


def _month_number(days: Days) -> Whole:
    return days.astype("datetime64[M]").astype(np.int64)


def _day(days: Days) -> Whole:
    return _days_between(days.astype("datetime64[M]").astype("datetime64[D]"), days) + 1


def _ends_month(days: Days) -> Flags:
    return _day(days + 1) == 1


def _ends_february(days: Days) -> Flags:
    return _ends_month(days) & (_month_number(days) % 12 == 1)
