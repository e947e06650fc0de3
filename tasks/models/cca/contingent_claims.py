"""The contingent claims of each bank and big bank, on its recent days and at every month's end."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, Flags, Fractions, Positions
from aguante.market import Claims, Garch, current_volatility, implied_claims
from aguante.monthly import months_of
from tasks.models.base.entities import Entities
from tasks.models.base.inputs import Inputs
from tasks.models.cca.garch import VolatilityFit
from tasks.models.cca.listings import QUARTER_DAYS, Listing
from tasks.models.shared.daily_series import Days, days_of, is_fresh


@dataclass(frozen=True)
class ClaimsOverTime:
    """Entities by points in time, the last being today. `members` counts the banks behind each point."""

    claims: Claims
    days: Days
    price: Amounts
    equity: Amounts
    equity_volatility: Fractions
    members: Amounts


@dataclass(frozen=True)
class MarketView:
    """What `cca` hands on. `estimated` is by bank; `volatilities` go with the listings' returns."""

    entities: Entities
    estimated: Flags
    fits: list[Garch | None]
    daily: ClaimsOverTime
    monthly: ClaimsOverTime
    listings: list[Listing]
    volatilities: list[Amounts]

    @property
    def today(self) -> Claims:
        claims = self.monthly.claims
        return Claims(
            *(
                figure[:, -1]
                for figure in (claims.assets, claims.asset_volatility, claims.barrier, claims.rate)
            )
        )


def solve_claims(
    inputs: Inputs,
    entities: Entities,
    listings: list[Listing],
    fits: list[VolatilityFit],
    barrier: Amounts,
    estimated: Flags,
) -> MarketView:
    """Solves Merton's equations for assets and their volatility, on recent days and at each month's end.

    `listings` and `fits` are by entity, and `barrier` is banks by months.
    """
    months = barrier.shape[1]
    points = []
    for listing, (_, volatility), members in zip(listings, fits, entities.members, strict=True):
        at = np.append(
            np.arange(-QUARTER_DAYS, 0) + len(listing.days), _month_ends(listing.days, inputs.month, months)
        )
        days = np.where(at > 0, listing.days[at], np.datetime64("NaT"))
        month = np.where(at > 0, months_of(listing.days[at]) - inputs.month + months - 1, 0)
        equity = np.array([_on(listings[bank], listing.days[at]) for bank in members])
        owed = barrier[members][:, month]
        is_in = (equity > 0) & (owed > 0) & (at > 0)
        sums = (
            np.where(is_in.any(axis=0), amount.sum(axis=0, where=is_in), np.nan) for amount in (equity, owed)
        )
        annual = current_volatility(100 * listing.returns, volatility, at - 1) / 100
        points.append((days, np.where(at > 0, listing.price[at], np.nan), *sums, annual, is_in.sum(axis=0)))
    days, price, equity, owed, annual, count = map(np.array, zip(*points, strict=True))
    rate = _rates(inputs, days)
    claims = implied_claims(equity, annual, owed, rate)

    def part(columns: slice) -> ClaimsOverTime:
        solved = (figure[:, columns] for figure in (claims.assets, claims.asset_volatility, owed, rate))
        figures = (figure[:, columns] for figure in (price, equity, annual, count))
        return ClaimsOverTime(Claims(*solved), days[:, columns], *figures)

    garch, volatilities = map(list, zip(*fits, strict=True))
    daily, monthly = part(slice(QUARTER_DAYS)), part(slice(QUARTER_DAYS, None))
    return MarketView(entities, estimated, garch, daily, monthly, listings, volatilities)


def _month_ends(days: Days, last: int, months: int) -> Positions:
    """Each month's last trading day; 0 where none falls in its last ten days."""
    following = (np.arange(last + 2 - months, last + 2) - 1970 * 12).astype("datetime64[M]")
    at = days.searchsorted(days_of(following)) - 1
    return np.where((at >= 0) & is_fresh(days[at], following - 1), at, 0)


def _on(listing: Listing, days: Days) -> Amounts:
    latest = listing.days.searchsorted(days, "right") - 1
    return np.where(latest >= 0, listing.equity[latest], np.nan)


def _rates(inputs: Inputs, days: Days) -> Fractions:
    """The latest by each day. A month's last trading day also takes one dated later in that month."""
    series: pd.Series = inputs.series("risk_free_rate")
    dated = days_of(series.index)
    month = days.astype("datetime64[M]")
    closes_month = np.ones(days.shape, bool)
    closes_month[:, : QUARTER_DAYS - 1] = month[:, : QUARTER_DAYS - 1] != month[:, 1:QUARTER_DAYS]
    latest = dated.searchsorted(np.where(closes_month, days_of(month + 1) - 1, days), "right") - 1
    age = months_of(days) - months_of(dated[latest])
    is_known = (latest >= 0) & ~np.isnat(days) & (age <= inputs.settings.cca.max_age_months)
    return np.where(is_known, series.to_numpy()[latest], np.nan)
