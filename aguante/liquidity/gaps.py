"""Contractual maturity gaps, set against liquid assets (Banco Central de Nicaragua, 2020)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aguante.arrays import Amounts, Fractions, ratio
from aguante.labels import takes_pandas
from aguante.liquidity.flows import DatedFlows
from aguante.liquidity.lines import INFLOWS

OWED = ("deposit", "funding", "secured_funding")
_ROUNDING = 1e-12  # of the outflows so far


@dataclass(frozen=True)
class MaturityGaps:
    """Banks by bands of days; `liquid_assets` is one figure a bank."""

    inflows: Amounts
    outflows: Amounts
    liquid_assets: Amounts

    @property
    def gap(self) -> Amounts:
        return self.inflows - self.outflows

    @property
    def cumulated_gap(self) -> Amounts:
        return self.gap.cumsum(axis=1)

    @property
    def cover(self) -> Fractions:
        """Liquid assets over the cumulated deficit; NaN where there is none."""
        deficit = -self.cumulated_gap
        is_short = deficit > _ROUNDING * self.outflows.cumsum(axis=1)
        return ratio(self.liquid_assets[:, np.newaxis], deficit * is_short)


@takes_pandas
def maturity_gaps(flows: DatedFlows, last_days: Sequence[int]) -> MaturityGaps:
    """Each band ends on one of `last_days`, which rise. All is paid when due, and nothing is renewed."""
    kinds = np.column_stack([flows.lines.of_kind(*INFLOWS), flows.lines.of_kind(*OWED)])
    so_far = np.stack([flows.due(day) @ kinds for day in last_days], axis=-1)
    inflows, outflows = np.diff(so_far, prepend=0).clip(min=0).swapaxes(0, 1)
    return MaturityGaps(inflows, outflows, flows.by_line(flows.amount) @ flows.lines.of_kind("liquid"))
