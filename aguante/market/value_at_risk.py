"""One-day value at risk and expected shortfall (Banco Central de Nicaragua, 2020), and their backtest.

`losses` are the outcomes of today's positions on past days, along the last axis; a gain is negative.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtr, chdtrc, ndtri, xlogy

from aguante.arrays import Amounts, share
from aguante.labels import takes_pandas

BACKTEST_DAYS = 250
_YELLOW, _RED = 0.95, 0.9999  # Basel's limits on the binomial distribution


@takes_pandas
def parametric_var(losses: ArrayLike, confidence: float) -> tuple[Amounts, Amounts]:
    """Value at risk and expected shortfall of a normal loss with zero mean and the sample's deviation."""
    deviation, z = np.asarray(losses, float).std(axis=-1, ddof=1), float(ndtri(confidence))
    return z * deviation, math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / (1 - confidence) * deviation


@takes_pandas
def position_var(losses: ArrayLike, confidence: float) -> tuple[Amounts, Amounts]:
    """Of positions by days: each one's parametric value at risk alone, and its part of the whole book's.

    The parts add up to the book's figure (Euler's allocation), and a hedge's is negative.
    """
    outcomes = np.asarray(losses, float)
    covariance = np.atleast_2d(np.cov(outcomes))
    whole = parametric_var(outcomes.sum(axis=0), confidence)[0]
    parts = share(covariance.sum(axis=1), covariance.sum())
    return parametric_var(outcomes, confidence)[0], whole * parts


@takes_pandas
def historical_var(losses: ArrayLike, confidence: float) -> tuple[Amounts, Amounts]:
    """The 51st worst of 1,000 at 95%, and the mean of those 51."""
    outcomes = np.sort(np.asarray(losses, float))
    count = outcomes.shape[-1]
    rank = min(math.floor(round(count * (1 - confidence), 9)) + 1, count)
    return outcomes[..., -rank], outcomes[..., -rank:].mean(axis=-1)


@dataclass(frozen=True)
class Backtest:
    """Of `observations` days, `exceptions` lost more than their value at risk."""

    observations: int
    exceptions: int
    confidence: float

    @property
    def kupiec_p(self) -> float:
        """The chance of a count this far from the expected one, either way, if the model is right."""
        seen = np.array([self.exceptions, self.observations - self.exceptions])
        expected = self.observations * np.array([1 - self.confidence, self.confidence])
        return float(chdtrc(1, max(2 * xlogy(seen, seen / expected).sum(), 0)))

    def _first_count_past(self, limit: float) -> int:
        counts = np.arange(self.observations + 1)
        return max(int((bdtr(counts, self.observations, 1 - self.confidence) < limit).sum()), 1)

    @property
    def red_from(self) -> int:
        return self._first_count_past(_RED)

    @property
    def zone(self) -> str:
        if self.exceptions >= self.red_from:
            return "red"
        return "yellow" if self.exceptions >= self._first_count_past(_YELLOW) else "green"
