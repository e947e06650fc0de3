"""A year of each macro variable in the fund's scenarios, and the fall in a ratio that follows."""

import math
from typing import Literal

import numpy as np

from aguante.arrays import Amounts
from aguante.labels import takes_pandas

SCENARIOS = ("base", "adverse", "severe")
MONTHS = 12


@takes_pandas
def variable_paths(values: Amounts, is_level: bool, wrong_way: float, first_month: int) -> Amounts:
    """`SCENARIOS` by 12 months. `wrong_way` is 1 for up, −1 for down, or 0 for no stress.

    `values` covers the month before the window and then the window, which starts in `first_month` (0 is
    January).
    """
    moves = np.diff(values) if is_level else values[1:]
    base = np.full(MONTHS, 0 if is_level else np.nanmean(moves))
    years = moves[-first_month % MONTHS :]
    years = years[: len(years) // MONTHS * MONTHS].reshape(-1, MONTHS)
    harm = wrong_way * years.sum(axis=1)
    adverse = severe = base
    if wrong_way and np.isfinite(harm).any():
        adverse = severe = years[np.nanargmax(harm)]
        if (limit := 2 * np.nanmax(harm)) > 0:
            severe = wrong_way * np.diff(
                np.minimum(np.arange(MONTHS + 1) * np.nanmax(wrong_way * moves), limit)
            )
    paths = np.array([base, adverse, severe])
    return values[np.isfinite(values)][-1] + paths.cumsum(axis=1) if is_level else paths


@takes_pandas
def cover_drop(base: Amounts, scenario: Amounts, rule: Literal["worst", "mean_6m"] = "worst") -> float:
    gap = base - scenario
    return float(gap.max() if rule == "worst" else gap[:6].mean())


@takes_pandas
def worst_fall(cover: Amounts, months: int = 6) -> float:
    """From any month to the one `months` later; NaN if no such pair is known."""
    falls = cover[:-months] - cover[months:]
    return float(np.nanmax(falls)) if np.isfinite(falls).any() else math.nan
