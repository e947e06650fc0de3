"""The model `market_var`: what today's trading book could lose, by three methods, and how each has fared."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from aguante.arrays import Amounts, ratio
from aguante.market import Backtest, fit_volatility, historical_var, parametric_var, position_var
from aguante.market.value_at_risk import BACKTEST_DAYS
from schemas.marts.market import MarketVar, MarketVarBacktest, MarketVarPositions
from schemas.messages import Message
from schemas.settings.sections import Settings
from tasks.models.base.declaration import Model, Need
from tasks.models.base.entities import Entities
from tasks.models.base.headlines import Headline, Signal, highest_first
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Tables
from tasks.models.shared.daily_series import Days, days_of, filled_forward, resumptions, unfit
from tasks.text.messages import listed, message

Book = dict[str, float]  # market values, by instrument
Prices = dict[str, tuple[Days, Amounts]]


@dataclass(frozen=True)
class _Outcomes:
    """`losses` are the book's on each past day, and `recent` each position's over the last window."""

    book: Book
    losses: Amounts
    recent: Amounts


def run(inputs: Inputs, log: ModelLog) -> Tables:
    rows = inputs.rows("positions", log.banks)
    books = dict[str, Book]()
    for bank, instrument, value in rows[["bank", "instrument", "value"]].itertuples(index=False):
        books.setdefault(bank, {})[instrument] = value
    log.require(positions=inputs.has("positions", log.banks))
    series = {name: inputs.series(name) for name in rows["instrument"].unique()}
    prices = {name: (days_of(levels.index), levels.to_numpy()) for name, levels in series.items()}
    _note_gaps(inputs, log, prices)
    losses = [_of_bank(inputs, log, bank, books[bank], prices) for bank in log.banks]
    if not log.banks:
        return {}
    entities = Entities.of(inputs.roster, log.banks)
    outcomes = [outcome for outcome in losses if outcome is not None]
    held = [books[bank] for bank in log.banks]
    by_entity = dict(enumerate(outcomes))
    for bank, outcome in zip(log.banks, outcomes, strict=True):
        daily = outcome.losses
        log.trace("daily_losses", [bank], {"loss": daily[np.newaxis]}, days_back=np.arange(len(daily))[::-1])
    for entity in range(len(held), len(entities)):
        name = entities.names[entity]
        members = entities.members[entity]
        pooled = _losses(inputs, pd.DataFrame([held[bank] for bank in members]).sum().to_dict(), prices)
        if isinstance(pooled, Message):
            log.aggregates[name] = ("skipped", pooled)
        else:
            by_entity[entity] = pooled
    measures = []
    tests = []
    positions = []
    for entity, outcome in by_entity.items():
        positions += [(entity, *row) for row in _by_position(inputs, outcome)]
        for method, confidence, risk, shortfall, test in _measures(inputs, outcome.losses):
            for days in inputs.settings.market_var.horizon_days:
                measures.append(
                    (entity, method, confidence, days, risk * math.sqrt(days), shortfall * math.sqrt(days))
                )
            if test.observations:
                figures = test.observations, test.exceptions, test.kupiec_p, test.zone, test.red_from
                tests.append((entity, method, confidence, *figures))
    filed = np.zeros(len(held))
    return {
        MarketVar: entities.rows_of(filed, MarketVar, measures),
        MarketVarBacktest: entities.rows_of(filed, MarketVarBacktest, tests),
        MarketVarPositions: entities.rows_of(filed, MarketVarPositions, positions),
    }


def _note_gaps(inputs: Inputs, log: ModelLog, prices: Prices) -> None:
    for name, (days, _) in prices.items():
        for day in resumptions(days, inputs.settings.market_var.window + BACKTEST_DAYS):
            note = message("market_var.gap", series=name, first=days[day - 1], last=days[day])
            log.note("warning", note)


def _of_bank(inputs: Inputs, log: ModelLog, bank: str, book: Book, prices: Prices) -> _Outcomes | None:
    if unknown := [f'"{name}"' for name, value in book.items() if value and not len(prices[name][0])]:
        log.fail(bank, message("market_var.unpriced", instruments=listed(unknown)))
        return None
    reach = inputs.settings.market_var.window + 1
    if unsound := [
        f'"{name}"' for name, value in book.items() if value and (prices[name][1][-reach:] <= 0).any()
    ]:
        log.fail(bank, message("market_var.not_a_price", series=listed(unsound)))
        return None
    losses = _losses(inputs, book, prices)
    if isinstance(losses, Message):
        log.skip(bank, losses)
        return None
    return losses


def _losses(inputs: Inputs, book: Book, prices: Prices) -> _Outcomes | Message:
    """Today's positions on each past day that all their instruments share, or why there are too few."""
    settings = inputs.settings
    book = {name: value for name, value in book.items() if value}
    if not book:
        return _Outcomes(book, np.zeros(settings.market_var.window), np.empty((0, 0)))
    days = reduce(
        lambda a, b: a if np.array_equal(a, b) else np.intersect1d(a, b), (prices[name][0] for name in book)
    )
    levels = np.column_stack(
        [values[dated.searchsorted(days)] for dated, values in map(prices.__getitem__, book)]
    )
    reach = max(settings.market_var.window + BACKTEST_DAYS, settings.cca.garch_window) + 1
    traded = np.flatnonzero(~filled_forward(days, levels))[-reach:]
    days, levels = days[traded], levels[traded]
    start = np.flatnonzero((levels <= 0).any(axis=1)).max(initial=-1) + 1
    if len(book) > 1:
        noun = message("market_var.shared_prices", instruments=listed(book))
    else:
        noun = message("market_var.prices", instrument=next(iter(book)))
    if problem := unfit(days[start:], days_of([inputs.closing]), settings.market_var.window, noun):
        return problem
    falls, values = 1 - levels[start + 1 :] / levels[start:-1], np.array(list(book.values()))
    return _Outcomes(book, falls @ values, (falls[-settings.market_var.window :] * values).T)


def _by_position(inputs: Inputs, outcomes: _Outcomes) -> Iterator[tuple[object, ...]]:
    for confidence in inputs.settings.market_var.confidence if outcomes.book else ():
        risks = zip(outcomes.book.items(), *position_var(outcomes.recent, confidence), strict=True)
        for (instrument, value), alone, part in risks:
            yield confidence, instrument, value, alone, part, alone - part


def _measures(inputs: Inputs, losses: Amounts) -> Iterator[tuple[str, float, float, float, Backtest]]:
    """Each method runs on every window at once; the last is today's, and the others are the backtest's."""
    settings = inputs.settings.market_var
    scale = losses.std()
    volatility = fit_volatility(-losses / scale, inputs.settings.cca.garch_window)[1] if scale else losses + 1
    tested = min(BACKTEST_DAYS, len(losses) - settings.window)
    recent = slice(-settings.window - tested, None)
    plain, standard = (
        np.sort(sliding_window_view(sample[recent], settings.window))
        for sample in (losses, np.nan_to_num(ratio(losses, volatility)))
    )
    for confidence in settings.confidence:
        risk, shortfall = historical_var(standard, confidence)
        methods = {
            "parametric": parametric_var(plain, confidence),
            "historical": historical_var(plain, confidence),
            "filtered": (risk * volatility[-tested - 1 :], shortfall * volatility[-tested - 1 :]),
        }
        for method, (risk, shortfall) in methods.items():
            exceptions = int((losses[len(losses) - tested :] > risk[:-1]).sum())
            yield method, confidence, risk[-1], shortfall[-1], Backtest(tested, exceptions, confidence)


def _in_red_zone(rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Of a method that is red at several confidences, the watchlist keeps the highest."""
    red = rows[rows["zone"] == "red"].sort_values("confidence", ascending=False)
    return red.assign(threshold=red["red_from"])


MARKET_VAR = Model(
    name="market_var",
    reads=(Need("positions"), Need("series", months=None, series_named_in="positions")),
    settings=("market_var", "cca.garch_window"),
    writes=(MarketVar, MarketVarBacktest, MarketVarPositions),
    run=run,
    version="0.7.0",
    headlines=(
        Headline(
            "value_at_risk",
            MarketVar,
            "value_at_risk",
            style="amount",
            worst="highest",
            by=("confidence", "horizon_days"),
            where=("method", "historical"),
        ),
    ),
    signals=(
        Signal(
            "backtest",
            MarketVarBacktest,
            "exceptions",
            style="days",
            fires=_in_red_zone,
            detail="method",
            place=9,
            weakness=highest_first,
            shows_figures=False,
        ),
    ),
)
