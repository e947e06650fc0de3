"""Equity as a call on a bank's assets, struck at its distress barrier a year ahead (Delfau, 2019)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from aguante.arrays import Amounts, Fractions
from aguante.labels import keeps_labels, takes_pandas

_MOST_STEPS = 200
_EPSILON = float(np.finfo(float).eps)


@takes_pandas
@dataclass(frozen=True)
class Claims:
    """Arrays that broadcast together. Everything is NaN where an input is."""

    assets: Amounts
    asset_volatility: Fractions
    barrier: Amounts
    rate: Fractions

    def distance_at(self, drift: Fractions) -> Fractions:
        volatility = self.asset_volatility
        return (np.log(self.assets / self.barrier) + drift - volatility**2 / 2) / volatility

    @property
    def distance(self) -> Fractions:
        """To distress, in standard deviations: d₂."""
        return self.distance_at(self.rate)

    @property
    def pd(self) -> Fractions:
        """Risk-neutral."""
        return ndtr(-self.distance)

    @property
    def expected_loss(self) -> Amounts:
        """The creditors' put."""
        recovered = self.assets * ndtr(-self.distance - self.asset_volatility)
        return np.maximum(self.barrier * np.exp(-self.rate) * self.pd - recovered, 0)


@takes_pandas
def implied_claims(
    equity: ArrayLike, equity_volatility: ArrayLike, barrier: ArrayLike, rate: ArrayLike
) -> Claims:
    """Solves E = A·N(d₁) − B·e^(−r)·N(d₂) and E·σ_E = A·σ_A·N(d₁). NaN unless E, σ_E and B are positive."""
    value, volatility, strike, interest = np.broadcast_arrays(
        *(np.asarray(one, float) for one in (equity, equity_volatility, barrier, rate))
    )
    is_posed = (
        (value > 0) & (volatility > 0) & (strike > 0) & np.isfinite(value + volatility + strike + interest)
    )
    debt = strike[is_posed] * np.exp(-interest[is_posed])
    share = value[is_posed] / debt
    distance = _distance(share, volatility[is_posed])
    sigma = volatility[is_posed] * share / (share + ndtr(distance))
    assets, asset_volatility = np.full(value.shape, np.nan), np.full(value.shape, np.nan)
    assets[is_posed], asset_volatility[is_posed] = debt * np.exp(sigma * (distance + sigma / 2)), sigma
    return Claims(assets, asset_volatility, strike, interest)


def _distance(equity: Amounts, equity_volatility: Fractions) -> Fractions:
    """With the discounted barrier as the unit, d₂ gives both σ_A and A, which leaves one equation in d₂.

    Newton's method solves it, and bisects whenever a step would leave the bracket.
    """
    calmest = equity_volatility * equity / (1 + equity)
    high = np.log1p(equity) / calmest
    low = -ndtri(1 / (1 + equity)) - equity_volatility - 1
    solved = np.full(len(equity), np.nan)
    rows = np.arange(len(equity))
    now = np.maximum(high - calmest / 2, low)
    risk = equity_volatility * equity
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            held = equity + ndtr(now)
            sigma = risk / held
            delta = ndtr(now + sigma)
            log_assets = sigma * (now + sigma / 2)
            gap = np.log(held / delta) - log_assets
            growth = _density(now) / held
            slope = (
                growth
                - sigma
                - _density(now + sigma) / delta * (1 - sigma * growth)
                + sigma * growth * (now + sigma)
            )
            low, high = np.where(gap > 0, now, low), np.where(gap > 0, high, now)
            step = now - gap / slope
            is_inside = (step >= low) & (step <= high)
            is_done = np.abs(gap) <= 2 * _EPSILON * (1 + np.abs(log_assets))
            is_done |= (is_inside & (np.abs(step - now) < 1e-8)) | (high - low < 1e-13)
            solved[rows[is_done]] = np.where(is_inside, step, now)[is_done]
            now = np.where(is_inside, step, (low + high) / 2)
            going = np.flatnonzero(~is_done)
            if not len(going):
                break
            rows = rows[going]
            now, low, high, equity, risk = (one[going] for one in (now, low, high, equity, risk))
    return solved


@keeps_labels
def assets_at(equity: Amounts, asset_volatility: Fractions, barrier: Amounts, rate: Fractions) -> Amounts:
    """The assets at which the call is worth `equity`. It is convex, so Newton's method descends to them."""
    debt = barrier * np.exp(-rate)
    assets = equity + debt
    for _ in range(_MOST_STEPS):
        distance = Claims(assets, asset_volatility, barrier, rate).distance
        before, assets = assets, (equity + debt * ndtr(distance)) / ndtr(distance + asset_volatility)
        if not (before - assets > 1e-14 * assets).any():
            break
    return assets


def _density(x: Fractions) -> Fractions:
    return np.exp(-0.5 * x * x) / math.sqrt(2 * math.pi)
