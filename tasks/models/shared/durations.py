"""The modified duration of each row of the `securities` form, which `solvency` and `projection` both take."""

from datetime import date

import pandas as pd

from aguante.solvency import fixed_duration, floating_duration, zero_duration


def durations(securities: pd.DataFrame, today: date) -> pd.Series:
    """Zero for one that has matured."""
    zero, floating, fixed = (securities[securities["kind"] == kind] for kind in ("zero", "floating", "fixed"))
    duration = pd.Series(0.0, securities.index)
    duration[zero.index] = zero_duration(today, zero["maturity"], zero["yield_rate"])
    duration[floating.index] = floating_duration(floating["frequency"])
    duration[fixed.index] = fixed_duration(
        today,
        fixed["maturity"],
        fixed["coupon"],
        fixed["yield_rate"],
        fixed["frequency"],
        fixed["day_count"].fillna("30/360"),
    )
    return duration.mask(securities["maturity"] <= pd.Timestamp(today), 0.0)
