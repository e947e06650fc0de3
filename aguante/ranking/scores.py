"""A score from several measures, with nothing fitted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aguante.arrays import Amounts, Fractions
from aguante.labels import takes_pandas

FEWEST_MEASURES = 3


@dataclass(frozen=True)
class Scores:
    """`percentile` and `points` are banks by measures, and NaN where a bank lacks the measure."""

    percentile: Fractions
    points: Amounts

    @property
    def score(self) -> Amounts:
        """By bank, the mean of its points; NaN if it has under three measures."""
        known = np.isfinite(self.points).sum(axis=1)
        return np.nansum(self.points, axis=1) / np.where(known >= FEWEST_MEASURES, known, np.nan)


@takes_pandas
def percentiles(measures: ArrayLike, peers: ArrayLike | None = None) -> Fractions:
    """(rank − 0.5) / n down each column of banks by measures. Ties share their mean rank, and NaN has none.

    `peers` has a label for each bank. With it, a bank is ranked only among those of its label.
    """
    table = pd.DataFrame(np.asarray(measures, float))
    among = table.groupby(np.zeros(len(table)) if peers is None else np.asarray(peers), dropna=False)
    return ((among.rank() - 0.5) / among.transform("count")).to_numpy(float)


@takes_pandas
def scores(measures: ArrayLike, peers: ArrayLike | None = None) -> Scores:
    """`measures` is banks by measures, each signed so that higher is worse; infinity is the worst of all.

    Points are −ln(1 − percentile), so that one extreme weighs more than several mild weaknesses.
    """
    percentile = percentiles(measures, peers)
    return Scores(percentile, -np.log1p(-percentile))
