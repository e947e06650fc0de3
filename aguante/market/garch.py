"""Daily volatility by GJR-GARCH(1,1) with a constant mean and normal errors, as arch defines it."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from aguante.arrays import Amounts, Positions
from aguante.labels import takes_pandas
from aguante.statsmodels_use import using_statsmodels

FEWEST_RETURNS = 250
RECENT_RETURNS = 30
TRADING_DAYS = 252
EWMA_DECAY = 0.94
_BACKCAST_DAYS = 75

# The points that arch starts from, by persistence. The likelihood can have a peak for each level of it.
_PERSISTENCES, _WEIGHTS = (0.5, 0.7, 0.9, 0.98), (0.01, 0.05, 0.1, 0.2)
_STARTS = np.array(
    [
        (0, 1 - persistence, alpha, alpha + gamma, persistence - alpha - gamma / 2)
        for persistence, alpha, gamma in itertools.product(_PERSISTENCES, _WEIGHTS, _WEIGHTS)
    ]
).T.copy()


@dataclass(frozen=True)
class Garch:
    """σ²(t) = omega + (alpha + gamma · [e < 0]) · e² + beta · σ²(t − 1), with e the last return less mu."""

    mu: float
    omega: float
    alpha: float
    gamma: float
    beta: float
    log_likelihood: float

    def variance(self, returns: ArrayLike) -> Amounts:
        """Each day's, as known the day before."""
        from aguante.market.garch_kernel import recursion  # numba takes half a second to import

        series = np.asarray(returns, float)
        errors, start = series[:-1] - self.mu, _backcast(series - series.mean())
        news = np.append(
            (self.alpha + self.gamma / 2) * start, (self.alpha + self.gamma * (errors < 0)) * errors**2
        )
        return recursion(self.omega + news, self.beta, start)


@takes_pandas
def fit_garch(returns: ArrayLike) -> Garch | None:
    """By maximum likelihood, in the unit of `returns`. None if neither our search nor arch's converges."""
    from aguante.market.garch_kernel import grid_costs, maximise

    series = np.asarray(returns, float)
    if len(series) < FEWEST_RETURNS or not np.isfinite(series).all():
        raise ValueError(f"a GARCH fit needs at least {FEWEST_RETURNS} returns, all finite")
    mean, scale = float(series.mean()), float(series.std())
    if not scale > 1e-12 * abs(mean):
        return None
    standard = (series - mean) / scale
    backcast = _backcast(standard)
    best = grid_costs(standard, backcast, _STARTS).reshape(len(_PERSISTENCES), -1).argmin(axis=1)
    points = _STARTS.T[best + np.arange(len(best)) * len(_WEIGHTS) ** 2]
    costs = np.array([maximise(standard, backcast, point) for point in points])
    if np.isnan(costs).all():
        return _fit_with_arch(series, scale)
    mu, omega, up, down, beta = points[np.nanargmin(costs)].tolist()
    log_likelihood = -float(np.nanmin(costs)) - len(series) * math.log(scale * math.sqrt(2 * math.pi))
    return Garch(mean + mu * scale, omega * scale**2, up, down - up, beta, log_likelihood)


def _fit_with_arch(series: Amounts, scale: float) -> Garch | None:
    with using_statsmodels():  # which arch imports
        from arch import arch_model

        fit = arch_model(series / scale, o=1, rescale=False).fit(disp="off", show_warning=False)
    if fit.convergence_flag or not math.isfinite(fit.loglikelihood):
        return None
    mu, omega, alpha, gamma, beta = fit.params
    return Garch(
        mu * scale, omega * scale**2, alpha, gamma, beta, fit.loglikelihood - len(series) * math.log(scale)
    )


@takes_pandas
def ewma_variance(returns: ArrayLike) -> Amounts:
    """RiskMetrics' moving average, as known the day before."""
    return Garch(0, 0, 1 - EWMA_DECAY, 0, EWMA_DECAY, math.nan).variance(returns)


@takes_pandas
def fit_volatility(returns: Amounts, window: int) -> tuple[Garch | None, Amounts]:
    """The fit to the last `window` returns, and every day's volatility by it or, failing that, EWMA."""
    garch = fit_garch(returns[-window:]) if len(returns) >= FEWEST_RETURNS else None
    return garch, np.sqrt(garch.variance(returns) if garch else ewma_variance(returns))


@takes_pandas
def current_volatility(returns: Amounts, volatility: Amounts, days: Positions) -> Amounts:
    """On each of `days`, the annual deviation of the last 30 returns, rescaled to that day's volatility.

    After Delfau (2019). NaN with fewer returns than that, or where most of them are zero.
    """
    recent = np.maximum(days[:, np.newaxis] - np.arange(RECENT_RETURNS), 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        deviation = (returns[recent] / volatility[recent]).std(axis=1, ddof=1) * volatility[days]
    is_measurable = (days >= RECENT_RETURNS - 1) & ((returns[recent] == 0).mean(axis=1) <= 0.5)
    return np.where(is_measurable, math.sqrt(TRADING_DAYS) * deviation, np.nan)


def _backcast(errors: Amounts) -> float:
    weights = EWMA_DECAY ** np.arange(min(_BACKCAST_DAYS, len(errors)))
    return float(weights @ errors[: len(weights)] ** 2 / weights.sum())
