"""Liquidity under stress, for all banks at once."""

from aguante.liquidity.cash_flow import CashFlowTest, severities
from aguante.liquidity.coverage import Coverage, capped_hqla, liquidity_coverage
from aguante.liquidity.flows import DatedFlows
from aguante.liquidity.gaps import MaturityGaps, maturity_gaps
from aguante.liquidity.lines import Lines
from aguante.liquidity.resistance import (
    BufferRules,
    liquidity_buffer,
    months_of_resistance,
    quarterly_sight_runoff,
    sight_runoff,
)
from aguante.liquidity.stable_funding import StableFunding, stable_funding
from aguante.liquidity.survival import Survival, survival_horizon

__all__ = [
    "BufferRules",
    "CashFlowTest",
    "Coverage",
    "DatedFlows",
    "Lines",
    "MaturityGaps",
    "StableFunding",
    "Survival",
    "capped_hqla",
    "liquidity_buffer",
    "liquidity_coverage",
    "maturity_gaps",
    "months_of_resistance",
    "quarterly_sight_runoff",
    "severities",
    "sight_runoff",
    "stable_funding",
    "survival_horizon",
]
