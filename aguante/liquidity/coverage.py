"""The liquidity coverage ratio of Basel III, as Banco Central de Nicaragua (2020) teaches it."""

from dataclasses import dataclass

import numpy as np

from aguante.arrays import Amounts, Fractions, ratio
from aguante.labels import takes_pandas
from aguante.liquidity.flows import DatedFlows
from aguante.liquidity.lines import INFLOWS, LEVELS, OUTFLOWS

HORIZON_DAYS = 30
INFLOW_CAP = 0.75
FOREIGN_SOVEREIGN = "foreign_currency_sovereign"


@dataclass(frozen=True)
class Coverage:
    """One figure a bank; `due` is banks by lines, and `levels` banks by Level 1, 2A and 2B after haircuts."""

    due: Amounts
    levels: Amounts
    hqla: Amounts
    outflows: Amounts
    inflows: Amounts
    unwound: Amounts
    sovereign_excess: Amounts | float = 0.0

    @property
    def inflows_counted(self) -> Amounts:
        return np.minimum(self.inflows, INFLOW_CAP * self.outflows)

    @property
    def net_outflows(self) -> Amounts:
        return self.outflows - self.inflows_counted

    @property
    def lcr(self) -> Fractions:
        """NaN for a bank with no outflows."""
        return ratio(self.hqla, self.net_outflows)

    @property
    def shortfall(self) -> Amounts:
        return np.maximum(0, self.net_outflows - self.hqla)


def cap_excesses(unwound: Amounts) -> tuple[Amounts, Amounts]:
    """The excess over 15% of Level 2B, and then over 40% of Level 2, measured on the unwound stock."""
    level1, level2a, level2b = np.maximum(unwound, 0).T
    excess_2b = np.maximum(level2b - 15 / 85 * (level1 + level2a), level2b - 15 / 60 * level1)
    cut15 = np.maximum(excess_2b, 0)
    return cut15, np.maximum(level2a + level2b - cut15 - 2 / 3 * level1, 0)


@takes_pandas
def capped_hqla(levels: Amounts, unwound: Amounts) -> Amounts:
    cut15, cut40 = cap_excesses(unwound)
    return np.maximum(0, levels.sum(axis=-1) - cut15 - cut40)


def sovereign_excess(flows: DatedFlows) -> Amounts:
    """A risky sovereign's bonds in a foreign currency count only up to the net outflows in that currency.

    This is the rest, by bank. Bonds that name no currency do not count at all.
    """
    lines = flows.lines
    is_capped = lines.name == FOREIGN_SOVEREIGN
    currency = np.full(len(flows.line), -1) if flows.currency is None else flows.currency
    weights = lines.lcr * np.array([is_capped, lines.of_kind(*OUTFLOWS), lines.of_kind(*INFLOWS)])
    excess = np.zeros(flows.banks)
    for code in np.unique(currency[is_capped[flows.line]]):
        due = flows.by_line(flows.amount * flows.share_due(HORIZON_DAYS) * (currency == code))
        bonds, outflows, inflows = weights @ due.T
        net_outflows = outflows - np.minimum(inflows, INFLOW_CAP * outflows) if code >= 0 else 0
        excess += np.maximum(0, bonds - net_outflows)
    return excess


def liquidity_coverage(flows: DatedFlows) -> Coverage:
    lines = flows.lines
    due = flows.due(HORIZON_DAYS)
    # Levels by lines: what one unit of a liquid line adds to each level.
    into_level = np.array([(lines.level == level) * lines.lcr for level in LEVELS]) * lines.of_kind("liquid")
    levels = due @ into_level.T
    excess = sovereign_excess(flows)
    admitted = levels - np.outer(excess, [1, 0, 0])

    # Unwinding a repo pays cash and brings its collateral back; a reverse repo does the opposite.
    direction = (1.0 * lines.of_kind("secured_funding") - lines.of_kind("secured_lending")) * (
        lines.collateral >= 0
    )
    unwound = admitted + (flows.collateral_due(HORIZON_DAYS) * direction) @ lines.of_collateral(into_level).T
    unwound[:, 0] -= due @ direction

    return Coverage(
        due=due,
        levels=levels,
        hqla=capped_hqla(admitted, unwound),
        outflows=due @ (lines.lcr * lines.of_kind(*OUTFLOWS)),
        inflows=due @ (lines.lcr * lines.of_kind(*INFLOWS)),
        unwound=unwound,
        sovereign_excess=excess,
    )
