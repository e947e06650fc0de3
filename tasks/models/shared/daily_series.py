"""What makes a daily series fit for a volatility model."""

import numpy as np
from numpy.typing import NDArray

from aguante.arrays import Amounts, Flags
from aguante.market.garch import RECENT_RETURNS
from schemas.messages import Message
from tasks.text.messages import message

Days = NDArray[np.datetime64]
FRESH_DAYS = 10
WEEKEND_DAYS = 3
_FRIDAY, _SUNDAY = 4, 6
_MOST_HOLIDAYS = 0.15  # of weekdays; more repeats than this are a thin or pegged price's own
_FEWEST_HOLIDAYS = 0.008  # of all days; every market closes more than twice a year
_FILLED_WEEKENDS = 0.1  # of all days


def days_of(dates: object) -> Days:
    return np.asarray(dates).astype("datetime64[D]")


def filled_forward(days: Days, levels: Amounts, open_days: Days | None = None) -> Flags:
    """The weekends and holidays that only repeat the day before. `levels` is days, or days by instruments.

    On a weekday when the market is known to have been open, a repeat is a price that did not move, unless
    this series fills its weekends too.
    """
    is_repeat = np.append(False, (levels[1:] == levels[:-1]).all(axis=tuple(range(1, levels.ndim))))
    if not is_repeat.any():
        return is_repeat[: len(days)]
    weekday = (days.astype(int) + 3) % 7
    is_weekend = weekday > _FRIDAY
    if is_repeat[weekday == _FRIDAY].all() and not is_repeat[weekday == _SUNDAY].all():
        is_weekend = np.isin(weekday, (_FRIDAY, _FRIDAY + 1))
    is_holiday = is_repeat & ~is_weekend
    if is_holiday.sum() > _MOST_HOLIDAYS * (~is_weekend).sum():
        is_holiday[:] = False
    elif open_days is not None and (is_repeat & is_weekend).mean() < _FILLED_WEEKENDS:
        is_holiday[is_holiday] = ~np.isin(days[is_holiday].astype(int), open_days.astype(int), kind="table")
    if is_holiday.mean() < _FEWEST_HOLIDAYS and not (is_repeat & is_weekend).any():
        is_holiday[:] = False
    return is_holiday | (is_repeat & is_weekend)


def is_fresh(days: Days, month_of: Days | None = None) -> Flags:
    """Whether each day is among the last ten of its month, or of the month of `month_of`."""
    following = (days if month_of is None else month_of).astype("datetime64[M]") + 1
    return (days_of(following) - days).astype(int) <= FRESH_DAYS


def unfit(days: Days, closing: Days, fewest: int, prices: Message) -> Message | None:
    """Why `prices` on these days will not do, if they will not."""
    if len(days) and not is_fresh(days[-1:], closing)[0]:
        return message("shared.prices_end", prices=prices, day=days[-1], n=FRESH_DAYS)
    if len(days) <= fewest:
        return message("shared.few_prices", prices=prices, n=max(len(days) - 1, 0), fewest=fewest)
    gaps = np.diff(days[-fewest - 1 :]).astype(int)
    if (gap := max(np.median(gaps), np.median(gaps[-RECENT_RETURNS:]))) > WEEKEND_DAYS:
        return message("shared.not_daily", prices=prices, gap=gap)
    return None


def resumptions(days: Days, returns: int) -> list[int]:
    """The days that end a gap of over ten, among those of the last `returns`."""
    after = np.flatnonzero(np.diff(days).astype(int) > FRESH_DAYS) + 1
    return after[len(days) - after <= returns].tolist()


def barely_moves(returns: Amounts, window: int) -> Message | None:
    for recent in (returns[-RECENT_RETURNS:], returns[-window:]):
        if (zeros := int((recent == 0).sum())) > len(recent) / 2:
            return message("shared.zero_returns", zeros=zeros, n=len(recent))
        if recent.std() < 1e-6 * np.abs(recent).mean():
            return message("shared.equal_returns", n=len(recent))
    return None
