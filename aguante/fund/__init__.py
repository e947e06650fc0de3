"""The safety net: what a liquidity fund would have to meet (COSEDE, 2017), and contagion among banks."""

from aguante.fund.contagion import cascade, cascade_through, sparse_cascade
from aguante.fund.diagnostics import residual_tests
from aguante.fund.needs import Needs, fund_needs
from aguante.fund.panel import Panel, fit_panel, outliers
from aguante.fund.scenarios import SCENARIOS, cover_drop, variable_paths, worst_fall

__all__ = [
    "SCENARIOS",
    "Needs",
    "Panel",
    "cascade",
    "cascade_through",
    "cover_drop",
    "fit_panel",
    "fund_needs",
    "outliers",
    "residual_tests",
    "sparse_cascade",
    "variable_paths",
    "worst_fall",
]
