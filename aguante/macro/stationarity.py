"""The augmented Dickey-Fuller test with a constant, its lags chosen by AIC, as in statsmodels."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.special import ndtr

from aguante.arrays import Amounts
from aguante.labels import takes_pandas
from aguante.regression import independent, least_squares, with_constant


@takes_pandas
def dickey_fuller(values: ArrayLike) -> tuple[float, float]:
    """The statistic and MacKinnon's p-value; a small one means stationary. NaN if there is no test."""
    series = np.asarray(values, float)
    known = int(np.isfinite(series).sum())
    series = series - np.nanmean(series)
    for most in range(min(math.ceil(12 * (known / 100) ** 0.25), known // 2 - 2), -1, -1):
        changes, design = _regressors(series, most)
        if len(changes) > most + 2 and independent(np.column_stack([design, changes])).all():
            break
    else:
        return math.nan, math.nan
    # The models are nested, so one decomposition gives the residual sum of squares of each.
    parts = np.linalg.qr(np.column_stack([design, changes])).R[:, -1] ** 2
    squares = np.cumsum(parts[::-1])[::-1][2:]
    lags = int(np.argmin(len(changes) * np.log(squares) + 2 * np.arange(most + 1)))
    fit = least_squares(*_regressors(series, lags), [""] * (lags + 2))
    statistic = float(fit.coefficients[1] / fit.standard_errors[1])
    return statistic, _p_value(statistic)


def _p_value(statistic: float) -> float:
    """MacKinnon's (1994) approximation. Importing it from statsmodels would take half a second."""
    if not -18.83 <= statistic <= 2.74:
        return float(statistic > 0)
    terms = (2.1659, 1.4412, 0.038269) if statistic <= -1.61 else (1.7339, 0.93202, -0.12745, -0.010368)
    return float(ndtr(sum(term * statistic**power for power, term in enumerate(terms))))


def _regressors(series: Amounts, lags: int) -> tuple[Amounts, Amounts]:
    """Each change; and a constant, the level before it and the earlier changes."""
    changes = sliding_window_view(np.diff(series), lags + 1)[:, ::-1]
    whole = np.isfinite(changes).all(axis=1)
    return changes[whole, 0], with_constant(np.column_stack([series[lags:-1], changes[:, 1:]])[whole])
