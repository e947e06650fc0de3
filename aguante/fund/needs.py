"""What each bank would ask of the fund, and what Ecuador's Resolution 176-2015-F lets it draw."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from aguante.arrays import Amounts
from aguante.labels import takes_pandas


@dataclass(frozen=True)
class Needs:
    """By bank. `own` is the part of `usable` that no other bank can draw."""

    requirement: Amounts
    last_resort: Amounts
    usable: Amounts
    own: Amounts
    pool: float

    @property
    def covered(self) -> Amounts:
        return np.minimum(self.last_resort, self.usable)

    @property
    def covered_together(self) -> Amounts:
        """When all draw at once, they share the pool in proportion."""
        own = np.minimum(self.covered, self.own)
        rest = self.covered - own
        return self.covered if rest.sum() <= self.pool else own + rest * (self.pool / rest.sum())


@takes_pandas
def fund_needs(
    short_term_deposits: ArrayLike,
    cover_drop: ArrayLike,
    relief: ArrayLike,
    contribution: ArrayLike,
    capital: ArrayLike,
    *,
    all_contributions: float | None = None,
    fund_assets: float = np.inf,
    own_share: float = 0.7,
    exposure_limit: float = 0.3,
) -> Needs:
    """`relief` is what a bank raises by itself. `all_contributions` includes other banks'."""
    paid = np.asarray(contribution, float)
    total = float(paid.sum()) if all_contributions is None else all_contributions
    backed = fund_assets / total if fund_assets < total else 1.0
    own, pool = own_share * backed * paid, (1 - own_share) * backed * total
    usable = np.clip(np.minimum(own + pool, capital), 0, exposure_limit * fund_assets)
    requirement = np.multiply(short_term_deposits, np.maximum(cover_drop, 0))
    return Needs(requirement, np.maximum(requirement - relief, 0), usable, np.minimum(own, usable), pool)
