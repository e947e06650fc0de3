"""Monthly returns on a bank's implied assets. Arrays are banks by month ends, the last being today."""

import numpy as np

from aguante.arrays import Amounts, Fractions
from aguante.labels import takes_pandas
from aguante.market import Claims, assets_at


@takes_pandas
def rescaled_returns(claims: Claims, equity: Amounts, price: Amounts) -> Fractions:
    """What the price's move says of the assets, with debt and volatility held; at today's volatility."""
    volatility = claims.asset_volatility[..., :-1]
    grown = equity[..., :-1] * price[..., 1:] / price[..., :-1]
    assets = assets_at(grown, volatility, claims.barrier[..., :-1], claims.rate[..., :-1])
    return np.log(assets / claims.assets[..., :-1]) * claims.asset_volatility[..., -1:] / volatility


@takes_pandas
def plain_returns(claims: Claims) -> Fractions:
    """The source's: the log change of implied assets, which counts new borrowing as a gain."""
    return np.diff(np.log(claims.assets))
