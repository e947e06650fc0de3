"""How a bank moves with the market and with its loan book."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aguante.arrays import Amounts, Fractions, ratio
from aguante.labels import keeps_labels, takes_pandas

BETA_DECAY = 0.95
MARKET_FALL = 0.4
CAPITAL_SHARE = 0.08
FEWEST_PAIRS = 12


@takes_pandas
def ewma_beta(returns: Fractions, market: Fractions) -> float:
    """Weighted covariance with the market over its variance, both about zero (Delfau, 2019)."""
    weighted = market * BETA_DECAY ** np.arange(len(market))[::-1]
    return float(ratio(weighted @ returns, weighted @ market))


@keeps_labels
def lrmes(beta: Fractions) -> Fractions:
    """The share of its equity that a bank loses if the market falls by 40%."""
    return 1 - (1 - MARKET_FALL) ** beta


@keeps_labels
def srisk(equity: Amounts, liabilities: Amounts, beta: Fractions) -> Amounts:
    """The capital that it would then need to hold 8% of its assets; negative for a surplus."""
    return CAPITAL_SHARE * liabilities - (1 - CAPITAL_SHARE) * equity * (1 - lrmes(beta))


@takes_pandas
def lagged_correlations(leading: Fractions, following: Fractions, most: int) -> Fractions:
    """Of `leading` with `following` a lag later, for lags from −`most` to `most`, in place of the last axis.

    Each is over the months that have both. NaN with fewer than 12, or where either is constant.
    """
    padding = [(0, 0)] * (following.ndim - 1) + [(most, most)]
    later = sliding_window_view(
        np.pad(following, padding, constant_values=np.nan), leading.shape[-1], axis=-1
    )
    both = ~np.isnan(later + leading[..., np.newaxis, :])
    pairs = both.sum(axis=-1)

    def centred(values: Fractions) -> tuple[Fractions, Fractions]:
        mean = ratio(np.where(both, values, 0).sum(axis=-1), pairs)
        deviations = np.where(both, values - mean[..., np.newaxis], 0)
        size = np.sqrt((deviations**2).sum(axis=-1))
        return deviations, np.where(size > 1e-9 * np.abs(mean), size, np.nan)

    (x, x_size), (y, y_size) = centred(leading[..., np.newaxis, :]), centred(later)
    correlation = np.clip(ratio((x * y).sum(axis=-1), x_size * y_size), -1, 1)
    return np.where(pairs >= FEWEST_PAIRS, correlation, np.nan)
