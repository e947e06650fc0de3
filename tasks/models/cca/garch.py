"""The step GARCH: the volatility of each bank's and big bank's shares."""

from aguante.arrays import Amounts
from aguante.market import Garch, fit_volatility
from tasks.models.cca.listings import Listing

VolatilityFit = tuple[Garch | None, Amounts]  # the model, unless it is EWMA, and each day's volatility


def fit_volatilities(listings: list[Listing], window: int) -> list[VolatilityFit]:
    """Fits GJR-GARCH to the daily returns of each bank and big bank."""
    return [fit_volatility(100 * listing.returns, window) for listing in listings]
