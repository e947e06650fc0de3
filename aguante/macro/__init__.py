"""How the economy moves a bank's distance to distress (Delfau, 2019). A month with no figure is NaN."""

from aguante.macro.bands import distance_bands
from aguante.macro.drivers import stepwise
from aguante.macro.factors import Factors, principal_factors, varimax
from aguante.macro.monte_carlo import QUANTILES, Simulation, simulate
from aguante.macro.returns import plain_returns, rescaled_returns
from aguante.macro.shocks import Recovery, recovery, reverse_stress, shock_path
from aguante.macro.stationarity import dickey_fuller
from aguante.macro.var import Var, chosen_lags, fit_var, impulse_responses
from aguante.monthly import monthly_variable

__all__ = [
    "QUANTILES",
    "Factors",
    "Recovery",
    "Simulation",
    "Var",
    "chosen_lags",
    "dickey_fuller",
    "distance_bands",
    "fit_var",
    "impulse_responses",
    "monthly_variable",
    "plain_returns",
    "principal_factors",
    "recovery",
    "rescaled_returns",
    "reverse_stress",
    "shock_path",
    "simulate",
    "stepwise",
    "varimax",
]
