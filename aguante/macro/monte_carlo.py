"""Banks' assets simulated together: they share the factors' draws, and their own draws are correlated."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from aguante.arrays import Amounts, Flags, Fractions, ratio
from aguante.labels import takes_pandas
from aguante.macro.var import Var
from aguante.market import Claims

QUANTILES = (0.001, 0.01, 0.05, 0.5, 0.95, 0.99, 0.999)
MOST_CELLS = 50_000_000  # paths × VARs × series × lags; a month's step then takes about 1.2 GB
_FEWEST_SHARED = 12


@dataclass(frozen=True)
class Simulation:
    """Months 1 and on, by `QUANTILES`; `assets` and `pd` have a first axis of VARs."""

    assets: Amounts
    pd: Fractions
    weighted_pd: Fractions


def most_paths(models: Sequence[Var]) -> int:
    return MOST_CELLS // (len(models) * max(len(var.state) for var in models))


@takes_pandas
def simulate(
    models: Sequence[Var],
    today: Claims,
    in_system: Flags,
    paths: int,
    months: int,
    seed: int,
    barrier_growth: ArrayLike = 0.0,
) -> Simulation:
    """The VARs share their factors and months. `in_system` marks those whose PDs are weighted.

    Volatility stays as it is today, and each barrier grows by its `barrier_growth`, a monthly log rate.
    """
    if paths > most_paths(models):
        raise ValueError(f"at most {most_paths(models):,} paths fit in memory for these banks")
    series, size = len(models[0].slopes), max(len(var.state) for var in models)
    slopes, start = np.zeros((len(models), series, size)), np.zeros((len(models), size, 1))
    for position, var in enumerate(models):
        slopes[position, :, : len(var.state)], start[position, : len(var.state), 0] = var.slopes, var.state
    constant = np.array([var.constant for var in models])
    cholesky = np.array([var.cholesky for var in models])
    shared, mixing = cholesky[:, :, :-1].reshape(-1, series - 1), cholesky[:, -1, -1:] * _mixing(models)
    claims = Claims(*(np.asarray(figures)[:, np.newaxis] for figures in astuple(today)))
    held, volatility, distance = (
        one[in_system] for one in (claims.assets, claims.asset_volatility, claims.distance)
    )
    state, growth = np.broadcast_to(start, (len(models), size, paths)), np.zeros((len(models), paths))
    random, assets, weighted = np.random.default_rng(seed), [], []
    owed = np.outer(
        np.arange(1, months + 1), np.broadcast_to(np.asarray(barrier_growth, float), len(models))
    )[..., np.newaxis]
    for month in range(months):
        now = slopes @ state
        now += constant[:, :, np.newaxis]
        now += (shared @ random.standard_normal((series - 1, paths))).reshape(now.shape)
        now[:, -1] += mixing @ random.standard_normal((len(models), paths))
        state = now if size == series else np.concatenate([now, state[:, :-series]], axis=1)
        growth += now[:, -1]
        grown = np.exp(growth)
        assets.append(claims.assets * _quantiles(grown))
        weights = held * grown[in_system]
        chance = ndtr(-distance - (growth - owed[month])[in_system] / volatility)
        weighted.append(_quantiles(ratio((weights * chance).sum(axis=0), weights.sum(axis=0))))
    # The PD falls as assets rise, and the quantiles are symmetric.
    chances = replace(claims, assets=np.array(assets)[..., ::-1], barrier=claims.barrier * np.exp(owed)).pd
    return Simulation(np.stack(assets, axis=1), chances.swapaxes(0, 1), np.array(weighted))


def _quantiles(values: Amounts) -> Amounts:
    """As `np.quantile` along the last axis, which is several times slower than sorting."""
    ordered, rank = np.sort(values), np.array(QUANTILES) * (values.shape[-1] - 1)
    below, above = ordered[..., np.floor(rank).astype(int)], ordered[..., np.ceil(rank).astype(int)]
    return below + (above - below) * (rank % 1)


def _mixing(models: Sequence[Var]) -> Amounts:
    """A square root of the correlation of the banks' own shocks, each pair over the months that it shares.

    That matrix is singular with more banks than months, and may have negative eigenvalues, which count as 0.
    """
    own = np.column_stack([var.residuals @ np.linalg.inv(var.cholesky)[-1] for var in models])
    correlation = pd.DataFrame(own).corr(min_periods=_FEWEST_SHARED).fillna(0).to_numpy(copy=True)
    np.fill_diagonal(correlation, 1)
    values, vectors = np.linalg.eigh(correlation)
    root = vectors * np.sqrt(np.where(values > 1e-10, values, 0)) @ vectors.T
    return root / np.linalg.norm(root, axis=1, keepdims=True)
