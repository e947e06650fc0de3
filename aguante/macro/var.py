"""A vector autoregression with a constant, and its impulse responses (Lütkepohl, 2005, chapter 3)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from aguante.arrays import Amounts, Flags
from aguante.labels import takes_pandas
from aguante.regression import independent, with_constant

MOST_LAGS = 6
_BAND = 1.6448536269514722  # 90% of a normal distribution


@dataclass(frozen=True)
class Var:
    """`slopes` is equations by regressors: every series at lag 1, then at lag 2, and so on.

    `residuals` has a row for every month, NaN where it was not fitted. `precision` is the slopes' block of
    (X′X)⁻¹. `state` holds the latest months, newest first; a gap there takes the series' mean.
    """

    constant: Amounts
    slopes: Amounts
    covariance: Amounts
    residuals: Amounts
    precision: Amounts
    state: Amounts

    @property
    def lags(self) -> int:
        return self.slopes.shape[1] // len(self.slopes)

    @property
    def observations(self) -> int:
        return int(np.isfinite(self.residuals[:, 0]).sum())

    @cached_property
    def companion(self) -> Amounts:
        series, size = self.slopes.shape
        return np.vstack([self.slopes, np.eye(size - series, size)])

    @cached_property
    def cholesky(self) -> Amounts:
        return np.asarray(np.linalg.cholesky(self.covariance), float)

    @cached_property
    def largest_root(self) -> float:
        """The VAR is stable if this is below 1."""
        return float(np.abs(np.linalg.eigvals(self.companion)).max())

    def responses(self, months: int) -> Amounts:
        """Of the last series, in months 0 to `months`, to a unit innovation in each series."""
        rows = np.zeros((months + 1, self.slopes.shape[1]))
        rows[0, len(self.slopes) - 1] = 1
        for month in range(months):
            rows[month + 1] = rows[month] @ self.companion
        return rows[:, : len(self.slopes)]


@takes_pandas
def fit_var(series: ArrayLike, lags: int = 1) -> Var | None:
    """Of months by series. None if there are too few months, or if the others determine one of the series."""
    data = np.asarray(series, float)
    whole, design = _lagged(data, lags)
    if not _is_posed(design, data[whole]):
        return None
    scale = np.linalg.norm(design, axis=0)
    solver = np.linalg.pinv(design / scale) / scale[:, np.newaxis]
    coefficients, residuals = solver @ data[whole], np.full(data.shape, np.nan)
    residuals[whole] = data[whole] - design @ coefficients
    covariance = residuals[whole].T @ residuals[whole] / (len(design) - design.shape[1])
    latest = data[::-1][:lags]
    state = np.where(np.isnan(latest), np.nanmean(data, axis=0), latest).ravel()
    return Var(coefficients[0], coefficients[1:].T, covariance, residuals, solver[1:] @ solver[1:].T, state)


@takes_pandas
def chosen_lags(series: ArrayLike, criterion: Literal["aic", "bic"]) -> int:
    """From 1 to 6, compared on the same months, and never so many that a coefficient has under three."""
    data = np.asarray(series, float)
    width = data.shape[1]
    for most in range(MOST_LAGS, 1, -1):
        whole, design = _lagged(data, most)
        if len(design) >= 3 * design.shape[1] and _is_posed(design, data[whole]):
            break
    else:
        return 1
    parts = np.linalg.qr(np.column_stack([design, data[whole]])).R[:, -width:]
    penalty = (2 if criterion == "aic" else np.log(len(design))) * width**2 / len(design)
    left = (parts[1 + lags * width :] for lags in range(1, most + 1))
    return 1 + int(
        np.argmin([np.linalg.slogdet(one.T @ one)[1] + penalty * at for at, one in enumerate(left)])
    )


def _lagged(data: Amounts, lags: int) -> tuple[Flags, Amounts]:
    padded = np.vstack([np.full((lags, data.shape[1]), np.nan), data])
    design = np.hstack([padded[lags - lag : -lag] for lag in range(1, lags + 1)])
    whole = np.isfinite(design).all(axis=1) & np.isfinite(data).all(axis=1)
    return whole, with_constant(design[whole])


def _is_posed(design: Amounts, data: Amounts) -> bool:
    columns = np.column_stack([design, data])
    return len(columns) > columns.shape[1] and bool(independent(columns).all())


def impulse_responses(var: Var, months: int) -> tuple[Amounts, Amounts, Amounts]:
    """The last series' response to one orthogonal standard deviation of each, and its asymptotic 90% band.

    Each is months 0 to `months`, by series.
    """
    response = var.responses(months) @ var.cholesky
    series, size = var.slopes.shape
    impact = np.eye(series, size).T @ var.cholesky
    gradient = np.zeros((months + 1, series, series, size))  # month, shock, whitened equation, regressor
    for month in range(months):
        gradient[month + 1] = gradient[month] @ var.companion.T
        gradient[month + 1] += impact.T[:, np.newaxis, :] * response[month, :, np.newaxis]
    from_slopes = np.sum(gradient @ var.precision * gradient, axis=(2, 3))
    from_cholesky = (np.cumsum(response[:, ::-1] ** 2, axis=1)[:, ::-1] - response**2 / 2) / var.observations
    reach = _BAND * np.sqrt(from_slopes + from_cholesky)
    return response, response - reach, response + reach
