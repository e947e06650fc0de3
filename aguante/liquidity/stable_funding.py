"""The net stable funding ratio of Basel III (Basel Framework, NSF30)."""

from dataclasses import dataclass

import numpy as np

from aguante.arrays import Amounts, Fractions, ratio, share
from aguante.liquidity.flows import DatedFlows

SOURCES = ("deposit", "funding", "secured_funding", "stable_source")
USES = ("liquid", "contingent", "loan", "inflow", "secured_lending", "stable_use")
CAPITAL = "capital"
SHORT_DAYS, MEDIUM_DAYS = 180, 360
# The last day under six months, and under a year. Regulators' bands close on 180 and 360.
LAST_DAYS = {360: (SHORT_DAYS, MEDIUM_DAYS), 365: (182, 364)}


@dataclass(frozen=True)
class StableFunding:
    """One figure a bank; `weighted` is banks by lines."""

    weighted: Amounts
    available: Amounts
    required: Amounts

    @property
    def nsfr(self) -> Fractions:
        """NaN for a bank that requires none."""
        return ratio(self.available, self.required)

    @property
    def shortfall(self) -> Amounts:
        return np.maximum(0, self.required - self.available)


def collateral_received(flows: DatedFlows) -> Amounts:
    """Banks by lines: how much of each liquid line is others' collateral, held against reverse repos."""
    lines = flows.lines
    taken = flows.by_line(flows.collateral_value * flows.of_kind("secured_lending"))
    by_collateral = taken @ (lines.collateral[:, np.newaxis] == np.arange(len(lines)))
    return np.minimum(by_collateral, flows.by_line(flows.amount))


def stable_funding(flows: DatedFlows, year_days: int = 360) -> StableFunding:
    """`year_days` is 360 for forms in regulators' bands, or 365 for forms in actual days.

    Capital, and an asset that has no date to be repaid or released, are long. Collateral received is not the
    bank's own, and needs no funding (30.21).
    """
    lines = flows.lines
    is_open_ended = lines.of_kind("loan", "secured_lending", "stable_use") | (lines.name == CAPITAL)
    is_perpetual = flows.undated & is_open_ended[flows.line]
    by_half, by_year = (flows.share_by(day) * ~is_perpetual for day in LAST_DAYS[year_days])
    short, medium, long = lines.nsfr[flows.line].T
    weighted = flows.by_line(
        flows.amount * (by_half * short + (by_year - by_half) * medium + (1 - by_year) * long)
    )
    weighted *= 1 - share(collateral_received(flows), flows.by_line(flows.amount))
    return StableFunding(weighted, weighted @ lines.of_kind(*SOURCES), weighted @ lines.of_kind(*USES))
