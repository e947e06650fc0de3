"""The model `tail_risk`: which listed banks fall with the market, and which pass their volatility on."""

import numpy as np

from aguante.arrays import Amounts
from aguante.market import delta_covar, marginal_expected_shortfall, spillovers
from aguante.regression import independent, varies, with_constant
from schemas.marts.market import Spillovers, TailRisk
from schemas.messages import Message
from tasks.models.base.declaration import Model, Need
from tasks.models.base.entities import Entities
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Rows, Tables, stacked
from tasks.models.cca.contingent_claims import MarketView
from tasks.models.cca.listings import Listing, market_index
from tasks.models.cca.model import CCA, market_view
from tasks.models.shared.daily_series import Days, days_of, unfit
from tasks.text.messages import listed, message

_DAYS_A_COEFFICIENT = 5


def run(inputs: Inputs, log: ModelLog) -> Tables:
    if not (view := market_view(inputs, log)):
        return {}
    index = market_index(inputs)
    is_wanted = view.entities.any(np.isin(view.entities.banks, log.banks))
    spilling = _spilling(inputs, log, view)
    records = []
    for entity in np.flatnonzero(is_wanted).tolist():
        level, name = view.entities.names[entity]
        returns = _beside_the_market(inputs, view.listings[entity], *index)
        if not isinstance(returns, Message):
            quantile = inputs.settings.tail_risk.quantile
            own, market = returns
            mes = marginal_expected_shortfall(own, market, quantile)
            records.append((entity, mes, delta_covar(own, market, quantile)))
            if level == "bank":
                traced = {"share_return": returns[:1], "market_return": returns[1:]}
                log.trace("daily_returns", [name], traced, days_back=np.arange(returns.shape[1])[::-1])
        elif level != "bank":
            has_total = level == "system" and bool(spilling)
            log.aggregates[level, name] = ("ok" if has_total else "skipped", returns)
        elif entity in spilling:
            log.remarks[name] = returns
        else:
            log.skip(name, returns)
    return {
        TailRisk: view.entities.rows_of(np.zeros(len(view.estimated)), TailRisk, records),
        Spillovers: _spillovers(inputs, view, spilling),
    }


def _beside_the_market(inputs: Inputs, listing: Listing, dated: Days, index: Amounts) -> Amounts | Message:
    """Its returns and the market's, as two rows, over the last days that they share."""
    window = inputs.settings.tail_risk.window
    if not len(dated):
        return message("tail_risk.no_index")
    days, own, market = np.intersect1d(listing.days, dated, assume_unique=True, return_indices=True)
    if problem := unfit(days, days_of([inputs.closing]), window, message("tail_risk.shared_prices")):
        return problem
    levels = np.array([listing.price[own], index[market]])[:, -window - 1 :]
    returns = levels[:, 1:] / levels[:, :-1] - 1
    return returns if varies(returns.T).all() else message("tail_risk.constant")


def _spilling(inputs: Inputs, log: ModelLog, view: MarketView) -> dict[int, Amounts]:
    """The log volatilities of the system's largest banks. One holds on a day when its bank did not trade."""
    settings = inputs.settings.tail_risk
    names = view.entities.banks
    banks = [at for at, bank in enumerate(names) if bank in log.banks and inputs.roster[bank].in_system]
    banks.sort(key=lambda at: -view.listings[at].equity[-1])
    series: dict[int, Amounts] = {}
    if banks:
        days = np.unique(np.concatenate([view.listings[at].days[1:][-settings.window :] for at in banks]))
        days = days[-settings.window :]
        for at in banks:
            if (latest := view.listings[at].days[1:].searchsorted(days, "right") - 1)[0] >= 0:
                series[at] = np.log(view.volatilities[at][latest])
        room = min(settings.most_banks, len(days) // (_DAYS_A_COEFFICIENT * settings.lags))
        series = dict(list(_of_their_own(series).items())[:room])
    if len(series) < 2:
        log.note("info", message("tail_risk.few_banks"))
        return {}
    if left_out := [names[at] for at in banks if at not in series]:
        log.note("info", message("tail_risk.left_out", banks=listed(left_out), n=len(series)))
    return dict(sorted(series.items()))


def _of_their_own(series: dict[int, Amounts]) -> dict[int, Amounts]:
    """Without a volatility that has no shocks, being constant or only decaying, or that repeats another."""
    kept: dict[int, Amounts] = {}
    for at, values in series.items():
        variance = np.exp(2 * values)
        has_shocks = independent(with_constant(np.column_stack([variance[:-1], variance[1:]])))[-1]
        if has_shocks and not any(np.allclose(np.diff(values), np.diff(other)) for other in kept.values()):
            kept[at] = values
    return kept


def _spillovers(inputs: Inputs, view: MarketView, series: dict[int, Amounts]) -> Rows:
    if not series:
        return stacked([])
    settings = inputs.settings.tail_risk
    found = spillovers(np.column_stack(list(series.values())), settings.lags, settings.horizon_days)
    entities = Entities.of(inputs.roster, [view.entities.banks[at] for at in series])
    columns = {name: np.append(getattr(found, name), found.total) for name in ("to_others", "from_others")}
    return entities.rows_at(np.zeros(len(series)), [*range(len(series)), len(entities) - 1], columns)


TAIL_RISK = Model(
    name="tail_risk",
    reads=(Need("series", None, ("market_index",)),),
    after=(CCA,),
    settings=("tail_risk",),
    writes=(TailRisk, Spillovers),
    run=run,
    includes_delisted=True,
    is_system_wide=True,
    version="0.7.0",
)
