"""Each listed bank's prices and market value, checked; and a pool's, as one big bank."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aguante.arrays import Amounts, Fractions, ratio
from aguante.market.garch import FEWEST_RETURNS
from aguante.monthly import held, months_of
from schemas.messages import Message
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.cca.quotes import Quotes
from tasks.models.shared.daily_series import Days, barely_moves, days_of, filled_forward, resumptions, unfit
from tasks.text.messages import message

QUARTER_DAYS = 63
_JUMP = np.log(1.45)  # a three-for-two split is the smallest that is told from a bad day


@dataclass(frozen=True)
class Listing:
    """By trading day. `equity` is NaN until a market value is known; `weight` reaches further back."""

    days: Days
    price: Amounts
    equity: Amounts
    weight: Amounts
    is_estimated: bool = False

    @cached_property
    def returns(self) -> Fractions:
        """Log returns, one fewer than the days."""
        return np.diff(np.log(self.price))


def listings_of(inputs: Inputs, log: ModelLog, by_bank: Mapping[str, Quotes]) -> dict[str, Listing]:
    """Skips the banks whose prices will not do."""
    listings = {}
    for bank, quotes in by_bank.items():
        outcome = _listing(inputs, quotes)
        if isinstance(outcome, Message):
            log.skip(bank, outcome)
        else:
            listings[bank] = outcome
            for position, note in _oddities(inputs, outcome, quotes.stated):
                log.note("warning", note, inputs.forms["prices"].iloc[quotes.rows[position]])
    return listings


def _listing(inputs: Inputs, quotes: Quotes) -> Listing | Message:
    settings = inputs.settings.cca
    days, traded, stated = quotes.days, quotes.traded, quotes.stated
    is_stated = stated > 0
    if problem := unfit(days, days_of([inputs.closing]), FEWEST_RETURNS, message("cca.its_prices")):
        return problem
    if not is_stated.any() or inputs.month - months_of(days[is_stated][-1]) > settings.max_age_months:
        return message("cca.no_market_value", months=settings.max_age_months)
    shares = held(np.where(is_stated, stated / traded, np.nan))
    equity = np.where(is_stated, stated, traded * shares)
    weight = np.where(np.isnan(equity), traded * shares[is_stated][0], equity)
    listing = Listing(days, quotes.price, equity, weight, not is_stated[-1])
    return barely_moves(listing.returns, settings.garch_window) or listing


def _oddities(inputs: Inputs, listing: Listing, stated: Amounts) -> list[tuple[int, Message]]:
    days = listing.days
    returns = listing.returns
    found = []
    for day in (np.flatnonzero(np.abs(returns) > _JUMP) + 1).tolist():
        jump = returns[day - 1]
        times = np.exp(abs(jump))
        keeps_value = abs(np.log(stated[day] / stated[day - 1])) < abs(jump) / 3
        is_round = abs(times / round(times) - 1) < 0.05 and not _market_jumped(
            inputs, days[day - 1], days[day], jump
        )
        if len(days) - day <= inputs.settings.cca.garch_window and (keeps_value or is_round):
            note = message("cca.split", move=np.expm1(jump), day=days[day])
            found.append((day, note))
    for day in resumptions(days, inputs.settings.cca.garch_window):
        found.append((day, message("cca.gap", first=days[day - 1], last=days[day])))
    return found


def _market_jumped(inputs: Inputs, before: np.datetime64, after: np.datetime64, jump: float) -> bool:
    index = inputs.series("market_index")
    levels = index.to_numpy()[np.isin(days_of(index.index), [before, after])]
    return len(levels) == 2 and bool(np.log(levels[1] / levels[0]) / jump > 0.25)


def market_index(inputs: Inputs) -> tuple[Days, Amounts]:
    """Its trading days, and its level on each."""
    index = inputs.series("market_index")
    index = index[index > 0]
    index = index[~filled_forward(days_of(index.index), index.to_numpy())]
    return days_of(index.index), index.to_numpy()


def big_bank(listings: Sequence[Listing]) -> Listing:
    """Each day's return weighs its members' by their market value the day before. `equity` is their sum."""
    every = np.concatenate([listing.days for listing in listings])
    days = every.min() + np.flatnonzero(np.bincount((every - every.min()).astype(np.intp)))
    before, after, equity = np.zeros(len(days) - 1), np.zeros(len(days) - 1), np.zeros(len(days))
    for listing in listings:
        latest = listing.days.searchsorted(days, "right") - 1
        weight = np.where(latest >= 0, listing.weight[latest], 0)
        price = listing.price[np.maximum(latest, 0)]
        before += weight[:-1]
        after += weight[:-1] * (price[1:] / price[:-1])
        equity += weight
    return Listing(days, np.append(1, np.cumprod(ratio(after, before))), equity, equity)
