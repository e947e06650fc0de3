"""From dated observations to monthly series."""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aguante.arrays import Amounts, Positions, ratio
from aguante.labels import takes_pandas

Transform = Literal["level", "change", "pct_change", "log_change"]


class NoLogarithm(ValueError):
    """Its arguments are a month, and the series' value for it, which is zero or less."""

    def __str__(self) -> str:
        return "its value for {} is {:g}, which has no logarithm".format(*self.args)


def months_of(dates: ArrayLike) -> Positions:
    """Months since January of year 0."""
    return np.asarray(dates).astype("datetime64[M]").astype(np.intp) + 1970 * 12


def month_ends(series: pd.Series, last: int, months: int) -> Amounts:
    """Each month's last value, or NaN, for the `months` up to `last`. The dates are in order."""
    month, values = months_of(series.index) - last + months - 1, np.full(months, np.nan)
    keep = (month >= 0) & (month < months) & (np.diff(month, append=-1) != 0)
    values[month[keep]] = series.to_numpy(float)[keep]
    return values


def held(values: Amounts, most: int | Positions | None = None) -> Amounts:
    """Along the last axis, each gap takes the last value, for at most `most` steps, which broadcasts."""
    steps = np.arange(values.shape[-1])
    source = np.maximum.accumulate(np.where(np.isnan(values), 0, steps), axis=-1)
    filled = np.take_along_axis(values, source, axis=-1)
    return filled if most is None else np.where(steps - source <= most, filled, np.nan)


def transformed(levels: Amounts, transform: Transform) -> Amounts:
    """One month shorter than `levels`. A change into or out of a gap does not exist."""
    before, after = levels[:-1], levels[1:]
    if transform == "pct_change":
        return ratio(after - before, np.abs(before))
    if transform == "log_change":
        return np.diff(np.log(np.where(levels > 0, levels, np.nan)))
    return after - before if transform == "change" else after


@takes_pandas
def monthly_variable(
    series: pd.Series, transform: Transform, last: int, months: int, hold: int = 0
) -> Amounts:
    """The `months` up to month `last` of a dated series, transformed.

    A value holds for `hold` more months, and a quarterly one for its quarter.
    """
    reach = max(hold, 2) + 1
    levels = month_ends(series, last, months + reach)
    gaps = np.diff(np.flatnonzero(np.isfinite(levels)))
    is_quarterly = len(gaps) > 0 and np.median(gaps) == 3
    levels = held(levels, max(hold, 2 * int(is_quarterly)))[reach - 1 :]
    if transform == "log_change" and len(unfit := np.flatnonzero(levels <= 0)):
        month = np.datetime64(int(last - months + unfit[0] - 1970 * 12), "M")
        raise NoLogarithm(str(month), float(levels[unfit[0]]))
    return transformed(levels, transform)
