"""Forecast bands of the distance to distress, from how far banks' distances have moved before."""

import numpy as np
from numpy.typing import ArrayLike

from aguante.arrays import Amounts
from aguante.labels import takes_pandas
from aguante.macro.monte_carlo import QUANTILES

FEWEST_STARTS = 24


@takes_pandas
def distance_bands(today: ArrayLike, history: ArrayLike, months: int) -> Amounts:
    """For each of `today`'s distances, its `QUANTILES` in months 1 to `months`.

    `history` is banks by months, with NaN for a gap. Their changes are pooled on the scale of asinh, on which
    a large distance moves in proportion. A month ahead is NaN unless 24 past months show a change that long.
    """
    scaled = np.arcsinh(np.atleast_2d(np.asarray(history, float)))
    moves = np.full((months, len(QUANTILES)), np.nan)
    for ahead in range(1, months + 1):
        changes = scaled[:, ahead:] - scaled[:, :-ahead]
        is_known = np.isfinite(changes)
        if is_known.any(axis=0).sum() >= FEWEST_STARTS:
            moves[ahead - 1] = np.quantile(changes[is_known], QUANTILES)
    return np.sinh(np.arcsinh(np.asarray(today, float))[..., np.newaxis, np.newaxis] + moves)
