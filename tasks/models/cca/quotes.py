"""Each listed bank's quotes on the days that it traded, and whether they have collapsed or stopped."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, Positions
from aguante.market.garch import RECENT_RETURNS
from aguante.monthly import held
from schemas.marts.market import SharePrices
from tasks.models.base.entities import Entities
from tasks.models.base.inputs import Inputs, positions_by
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Rows
from tasks.models.shared.daily_series import WEEKEND_DAYS, Days, days_of, filled_forward
from tasks.text.messages import message

_QUARTER = np.timedelta64(92, "D")
_STEEP = 0.75  # of its peak: a price that stops below this was not merely left out of the month's file


@dataclass(frozen=True)
class Quotes:
    """`price` gives the returns, and `traded` the market value. `stated` is that value, NaN where not filed.

    `rows` are the days' positions in the form. A bank that `is_worthless` was then quoted at zero or less.
    """

    rows: Positions
    days: Days
    price: Amounts
    traded: Amounts
    stated: Amounts
    is_worthless: bool


def quotes_of(inputs: Inputs, log: ModelLog) -> dict[str, Quotes]:
    """Skips the banks that have none."""
    rows = inputs.forms["prices"]
    days = days_of(rows["date"])
    price = rows["price"].to_numpy()
    traded = np.where(rows["traded_price"] > 0, rows["traded_price"], price)
    stated = rows["market_cap"].fillna(traded * rows["shares"]).to_numpy()
    by_bank = positions_by(rows["bank"])
    counts = inputs.forms["shares"]
    counted = positions_by(counts["bank"])
    index = inputs.series("market_index")
    moves = [days[at[1:]][np.diff(price[at]) != 0] for at in by_bank.values()]
    open_days = pd.unique(np.concatenate([days_of(index.index[index.diff().abs() > 0]), *moves]))
    found = {}
    for bank in log.banks:
        at = by_bank.get(bank, np.empty(0, np.intp))
        at = at[np.logical_or.accumulate(price[at] > 0)]  # zeros before a listing are no prices
        if len(ends := np.flatnonzero(price[at] <= 0)):
            note = message("cca.series_ends", day=days[at[ends[0]]], price=price[at[ends[0]]])
            log.note("warning", note, rows.iloc[at[ends[0]]])
            at = at[: ends[0]]
        if not len(at):
            log.skip(bank, message("cca.no_prices"))
            continue
        is_filled = filled_forward(days[at], price[at], open_days)
        kept = at[~is_filled]
        value = _latest(days[kept], days[at], stated[at]) if is_filled.any() else stated[kept]
        if bank in counted:
            own = counts.iloc[counted[bank]]
            shares = _latest(days[kept], days_of(own["date"]), own["shares"].to_numpy())
            value = np.where(value > 0, value, traded[kept] * shares)
        found[bank] = Quotes(kept, days[kept], price[kept], traded[kept], value, bool(len(ends)))
    return found


def _latest(days: Days, dated: Days, figures: Amounts) -> Amounts:
    """By trading day, the last figure dated from then until the next one; NaN if none is."""
    by_day = np.full(len(days), np.nan)
    is_known = figures > 0
    by_day[np.maximum(days.searchsorted(dated[is_known], "right") - 1, 0)] = figures[is_known]
    return by_day


def share_prices(inputs: Inputs, by_bank: Mapping[str, Quotes]) -> Rows:
    """A row for every bank that has a price, since one that is too broken to model matters most."""
    index = days_of(inputs.series("market_index").index[-1:])
    latest = max([*index, *(quotes.days[-1] for quotes in by_bank.values())])
    records = []
    for entity, quotes in enumerate(by_bank.values()):
        last = int(np.flatnonzero(np.diff(quotes.price)).max(initial=-1)) + 1
        of_peak = 0.0 if quotes.is_worthless else _of_peak(quotes)
        until = np.datetime64(inputs.closing) if of_peak < _STEEP else latest
        idle = (until - quotes.days[last]).astype(int) if _moved_daily(quotes, last) else np.nan
        records.append((entity, quotes.days[last].item(), quotes.traded[-1], of_peak, idle))
    return Entities.of(inputs.roster, list(by_bank)).rows_of(np.zeros(len(by_bank)), SharePrices, records)


def _of_peak(quotes: Quotes) -> float:
    """A fall that leaves the market value in place is a split, so the milder of the two counts."""
    start = int(quotes.days.searchsorted(quotes.days[-1] - _QUARTER))
    peak = start + int(quotes.price[start:].argmax())
    shares = held(quotes.stated / quotes.traded)
    return float(min(quotes.price[-1] / quotes.price[peak] * np.fmax(shares[-1] / shares[peak], 1), 1))


def _moved_daily(quotes: Quotes, last: int) -> bool:
    """Silence says nothing of a share that seldom trades, or of monthly prices."""
    recent = slice(max(last - RECENT_RETURNS, 0), last + 1)
    gaps = np.diff(quotes.days[recent]).astype(int)
    is_move = np.diff(quotes.price[recent]) != 0
    return bool(last and np.median(gaps) <= WEEKEND_DAYS and is_move.mean() > 0.5)
