"""How a bank's bad days go with the market's, and how volatility travels between banks.

`returns` and `market` are simple returns on the same days. Losses are positive.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from aguante.arrays import Fractions
from aguante.labels import takes_pandas
from aguante.statsmodels_use import using_statsmodels


@takes_pandas
def marginal_expected_shortfall(returns: ArrayLike, market: ArrayLike, quantile: float = 0.05) -> float:
    """The bank's mean loss on the market's worst days (Acharya, Pedersen, Philippon and Richardson, 2017)."""
    order = np.argsort(np.asarray(market, float), kind="stable")
    worst = order[: math.ceil(round(quantile * len(order), 9))]
    return -float(np.asarray(returns, float)[worst].mean())


@takes_pandas
def delta_covar(returns: ArrayLike, market: ArrayLike, quantile: float = 0.05) -> float:
    """What the bank's fall from its median to that quantile adds to the market's value at risk.

    After Adrian and Brunnermeier (2016), by a quantile regression of the market on the bank.
    """
    bank, index = np.asarray(returns, float), np.asarray(market, float)
    design = np.column_stack([np.ones(len(bank)), bank / bank.std()])  # its tolerances are absolute
    with using_statsmodels():
        from statsmodels.regression.quantile_regression import QuantReg

        fit = QuantReg(index / index.std(), design).fit(quantile, max_iter=2000)
    slope = fit.params[1] * index.std() / bank.std()
    return float(slope * (np.median(bank) - np.quantile(bank, quantile)))


@dataclass(frozen=True)
class Spillovers:
    """`shares` is banks by banks: the part of the row's forecast variance due to the column's shocks."""

    shares: Fractions

    @property
    def _between(self) -> Fractions:
        return self.shares * (1 - np.eye(len(self.shares)))

    @property
    def from_others(self) -> Fractions:
        return self._between.sum(axis=1)

    @property
    def to_others(self) -> Fractions:
        return self._between.sum(axis=0)

    @property
    def total(self) -> float:
        return float(self.from_others.mean())


@takes_pandas
def spillovers(log_volatilities: ArrayLike, lags: int = 1, horizon: int = 10) -> Spillovers:
    """Of days by two banks or more (Diebold and Yilmaz, 2012). The order of the banks does not matter."""
    series = np.asarray(log_volatilities, float)
    with using_statsmodels():
        from statsmodels.tsa.vector_ar.var_model import VAR

        fit = VAR((series - series.mean(axis=0)) / series.std(axis=0)).fit(lags)
    responses = fit.ma_rep(horizon - 1) @ fit.sigma_u
    explained = (responses**2).sum(axis=0) / np.diag(fit.sigma_u)
    return Spillovers(explained / explained.sum(axis=1, keepdims=True))
