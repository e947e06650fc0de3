"""What market prices say about a bank: volatility, contingent claims and value at risk."""

from aguante.market.garch import Garch, current_volatility, ewma_variance, fit_garch, fit_volatility
from aguante.market.merton import Claims, assets_at, implied_claims
from aguante.market.systemic import ewma_beta, lagged_correlations, lrmes, srisk
from aguante.market.tail_risk import Spillovers, delta_covar, marginal_expected_shortfall, spillovers
from aguante.market.value_at_risk import Backtest, historical_var, parametric_var, position_var

__all__ = [
    "Backtest",
    "Claims",
    "Garch",
    "Spillovers",
    "assets_at",
    "current_volatility",
    "delta_covar",
    "ewma_beta",
    "ewma_variance",
    "fit_garch",
    "fit_volatility",
    "historical_var",
    "implied_claims",
    "lagged_correlations",
    "lrmes",
    "marginal_expected_shortfall",
    "parametric_var",
    "position_var",
    "spillovers",
    "srisk",
]
