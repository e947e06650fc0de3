"""The model `cca`: how far the market puts each listed bank from distress."""

from dataclasses import astuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from aguante.arrays import Amounts, Fractions, ratio
from aguante.market import ewma_beta, lagged_correlations, lrmes, srisk
from aguante.monthly import months_of
from schemas.marts.market import Cca, CcaDaily, NplCorrelation, SharePrices, SystemicRisk, Volatility
from schemas.periods import latest_due, month_number, shift
from schemas.settings.sections import Settings
from tasks.models.base.declaration import Model, Need, TablesAndView
from tasks.models.base.entities import Entities
from tasks.models.base.headlines import Headline, Signal, highest_first
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Rows, Tables, stacked
from tasks.models.cca.barriers import ITEMS, Barriers
from tasks.models.cca.contingent_claims import MarketView, solve_claims
from tasks.models.cca.garch import fit_volatilities
from tasks.models.cca.listings import QUARTER_DAYS, Listing, big_bank, listings_of, market_index
from tasks.models.cca.quotes import quotes_of, share_prices
from tasks.models.lcr.model import LCR
from tasks.models.shared.daily_series import FRESH_DAYS, days_of, unfit
from tasks.models.shared.quarterly_filers import through_the_quarter
from tasks.text.messages import Text, message

_LAGS = 12
_PLAUSIBLE = (5e-4, 20)  # market value over liabilities; a slip of a thousandfold takes most banks outside


def run(inputs: Inputs, log: ModelLog) -> Tables | TablesAndView[MarketView]:
    if not (quotes := quotes_of(inputs, log)):
        return {}
    tables: Tables = {SharePrices: share_prices(inputs, quotes)}
    by_bank = listings_of(inputs, log, quotes)
    if not log.banks or not _has_rate(inputs, log):
        return tables
    banks = log.banks
    months = inputs.month - int(inputs.forms["prices"]["month"].iloc[0]) + 1
    barriers = Barriers.of(inputs, banks, months)
    _screen_barriers(inputs, log, barriers, by_bank)
    if not log.banks:
        return tables
    kept = pd.Index(banks).get_indexer(log.banks)
    entities = Entities.of(inputs.roster, log.banks)
    listings = [by_bank[bank] for bank in log.banks]
    estimated = barriers.is_estimated[kept] | [listing.is_estimated for listing in listings]
    for members in entities.members[len(listings) :]:
        listings.append(
            big_bank([listings[bank] for bank in members]) if len(members) > 1 else listings[members[0]]
        )
    fits = inputs.step(fit_volatilities, listings, inputs.settings.cca.garch_window)
    view = inputs.step(solve_claims, inputs, entities, listings, fits, barriers.amount[kept], estimated)
    daily = view.daily
    steps = {"equity": daily.equity, "equity_volatility": daily.equity_volatility, **vars(daily.claims)}
    log.trace(
        "daily_claims", log.banks, {"trading_date": daily.days, **steps, "distance": daily.claims.distance}
    )
    beta = _betas(inputs, log, listings)
    tables |= {
        Volatility: _volatility(inputs, view, listings),
        Cca: _claims(inputs, view, beta),
        CcaDaily: _daily(inputs, view),
        NplCorrelation: _npl_correlation(inputs, view),
        SystemicRisk: _systemic_risk(view, beta, barriers.liabilities[kept]),
    }
    return TablesAndView(tables, view)


def market_view(inputs: Inputs, log: ModelLog) -> MarketView | None:
    """For a model that follows this one, and skips the banks that it left out. None if no bank is left."""
    cca = inputs.result_of(CCA)
    for bank in log.banks:
        if bank in cca.log.set_aside:
            log.set_aside[bank] = ("skipped", cca.log.set_aside[bank][1])
    return cca.view if log.banks else None


def _has_rate(inputs: Inputs, log: ModelLog) -> bool:
    rate = inputs.series("risk_free_rate")
    reach = inputs.settings.cca.max_age_months
    if rate.empty or inputs.month - months_of(rate.index)[-1] > reach:
        log.skip_all(message("cca.no_rate", months=reach))
    elif abs(rate.iloc[-1]) > 1:
        log.note("warning", message("cca.rate_in_percent", rate=rate.iloc[-1]))
    return bool(log.banks)


def _screen_barriers(inputs: Inputs, log: ModelLog, barriers: Barriers, listings: dict[str, Listing]) -> None:
    settings = inputs.settings.cca
    source: Text = ITEMS[settings.barrier]
    if settings.barrier == "lcr_outflows":
        source = message("cca.item_or_form", item=source)
    for bank, barrier, liabilities in zip(
        log.banks, barriers.amount[:, -1], barriers.liabilities, strict=True
    ):
        if np.isnan(barrier):
            log.skip(bank, message("cca.no_barrier", source=source, months=settings.max_age_months))
        elif barrier <= 0:
            log.skip(bank, message("cca.zero_barrier", source=source))
        else:
            owed, name = (
                (liabilities, "total_liabilities") if liabilities > 0 else (barrier / settings.share, source)
            )
            if not _PLAUSIBLE[0] < (equity := listings[bank].equity[-1]) / owed < _PLAUSIBLE[1]:
                note = message("cca.implausible_value", equity=equity, owed=owed, source=name)
                log.note("warning", note, bank=bank)


def _betas(inputs: Inputs, log: ModelLog, listings: list[Listing]) -> Fractions:
    dated, index = market_index(inputs)
    levels = np.log(index)
    betas = np.full(len(listings), np.nan)
    closing = days_of([inputs.closing])
    for entity, listing in enumerate(listings):
        reach = -inputs.settings.cca.garch_window - 1
        days, shared, market = np.intersect1d(
            listing.days[reach:], dated, assume_unique=True, return_indices=True
        )
        if not unfit(days, closing, QUARTER_DAYS, message("cca.its_prices")):
            betas[entity] = ewma_beta(np.diff(np.log(listing.price[reach:][shared])), np.diff(levels[market]))
    if np.isnan(betas).any():
        note = message("cca.no_index", n=QUARTER_DAYS)
        log.note("info", note)
    return betas


def _volatility(inputs: Inputs, view: MarketView, listings: list[Listing]) -> Rows:
    window = inputs.settings.cca.garch_window
    annual = view.monthly.equity_volatility[:, -1]
    records = [
        (
            entity,
            min(window, len(listing.returns)),
            *(astuple(fit) if fit else [np.nan] * 6),
            "gjr_garch" if fit else "ewma",
            annual[entity],
        )
        for entity, (fit, listing) in enumerate(zip(view.fits, listings, strict=True))
    ]
    return view.entities.rows_of(view.estimated, Volatility, records)


def _claims(inputs: Inputs, view: MarketView, beta: Fractions) -> Rows:
    entities = view.entities
    today = view.today
    volatility = view.monthly.equity_volatility[:, -1]
    drift = today.rate + beta * today.asset_volatility / volatility * inputs.settings.cca.market_premium
    columns = {
        "equity": view.monthly.equity[:, -1],
        "equity_volatility": volatility,
        "barrier": today.barrier,
        "rate": today.rate,
        "assets": today.assets,
        "asset_volatility": today.asset_volatility,
        "drift": drift,
        "distance": today.distance,
        "distance_3m": np.nanmean(view.daily.claims.distance, axis=1),
        "pd": today.pd,
        "actual_pd": ndtr(-today.distance_at(drift)),
        "expected_loss": today.expected_loss,
        "weighted_pd": entities.of_aggregates(
            ratio(entities.sum(today.assets * today.pd), entities.sum(today.assets))
        ),
        "summed_loss": entities.of_aggregates(entities.sum(today.expected_loss)),
    }
    return entities.rows(view.estimated, columns)


def _daily(inputs: Inputs, view: MarketView) -> Rows:
    claims, days = view.daily.claims, view.daily.days
    columns = {
        "trading_date": days,
        "assets": claims.assets,
        "asset_volatility": claims.asset_volatility,
        "distance": claims.distance,
        "pd": claims.pd,
    }
    first = month_number(latest_due(shift(inputs.period, -1), inputs.roster.frequency)) + 1
    is_in_period = ~np.isnat(days) & (months_of(days) >= first)
    return view.entities.rows_by(view.estimated, is_in_period & (claims.assets > 0), columns)


def _npl_correlation(inputs: Inputs, view: MarketView) -> Rows:
    entities = view.entities
    distance = view.monthly.claims.distance
    loans = inputs.forms["loans"]
    if loans.empty:
        return stacked([])
    tables = []
    estimated = view.estimated | inputs.estimated(entities.banks, "loans").to_numpy()
    for segment, rows in loans.dropna(subset="nonperforming").groupby("segment"):
        filed = [
            inputs.history(rows, column, entities.banks, distance.shape[1])
            for column in ("nonperforming", "gross")
        ]
        bad, gross = (
            entities.sum_known(through_the_quarter(amounts, entities.banks, inputs.roster))
            for amounts in filed
        )
        npl_ratio = np.where(entities.any(np.isfinite(filed[0])), ratio(bad, gross), np.nan)
        correlation = lagged_correlations(distance, npl_ratio, _LAGS)
        columns = {"segment": segment, "lag": np.arange(-_LAGS, _LAGS + 1), "correlation": correlation}
        tables.append(entities.rows_by(estimated, ~np.isnan(correlation), columns))
    return stacked(tables)


def _systemic_risk(view: MarketView, beta: Fractions, liabilities: Amounts) -> Rows:
    entities = view.entities
    banks = len(liabilities)
    of_banks = srisk(view.monthly.equity[:banks, -1], liabilities, beta[:banks])
    pooled = entities.sum_known(np.maximum(of_banks, 0))
    counted = entities.sum(~np.isnan(of_banks))
    columns = {
        "banks": np.where(counted > 0, counted, entities.sum(np.ones(banks))),
        "beta": beta,
        "lrmes": lrmes(beta),
        "srisk": np.append(of_banks, pooled[banks:]),
    }
    return entities.rows_by(view.estimated, ~np.isnan(beta), columns)


def _reads(settings: Settings) -> tuple[Need, ...]:
    from_lcr = [Need("liquidity", None, for_banks_with="prices")] if _barrier_is_outflows(settings) else []
    return (
        Need("prices", None),
        Need("shares", None, for_banks_with="prices"),
        Need("series", None, ("risk_free_rate", "market_index"), for_banks_with="prices"),
        Need("balance", None, (ITEMS[settings.cca.barrier],), for_banks_with="prices"),
        Need("balance", settings.cca.max_age_months + 1, ("total_liabilities",), for_banks_with="prices"),
        Need("loans", None, for_banks_with="prices"),
        *from_lcr,
    )


def _barrier_is_outflows(settings: Settings) -> bool:
    return settings.cca.barrier == "lcr_outflows"


def _stopped(rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    return rows[rows["value"] >= FRESH_DAYS].assign(threshold=FRESH_DAYS)


CCA: Model[MarketView] = Model(
    name="cca",
    reads=_reads,
    after=(LCR,),
    follows_if=_barrier_is_outflows,
    settings=("cca",),
    writes=(SharePrices, Volatility, Cca, CcaDaily, NplCorrelation, SystemicRisk),
    run=run,
    includes_delisted=True,
    steps={"GARCH": fit_volatilities, "implied assets": solve_claims},
    headlines=(
        Headline(
            "distance",
            Cca,
            "distance",
            style="number",
            worst="lowest",
            drivers=("equity", "equity_volatility"),
        ),
        Headline("pd", Cca, "pd", style="percent", worst="highest", pooled="weighted_pd"),
    ),
    signals=(
        Signal.below("price_collapse", SharePrices, "share_of_peak", style="percent", place=0),
        Signal(
            "price_stopped",
            SharePrices,
            "idle_days",
            style="days",
            fires=_stopped,
            place=0,
            weakness=highest_first,
        ),
        Signal.below("distance_to_distress", Cca, "distance_3m", style="number", place=8),
    ),
)
