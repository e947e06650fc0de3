"""What puts a bank in `act` or `watch` whatever the other banks are like."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from schemas.marts.liquidity import Lcr, Nsfr
from schemas.marts.market import SharePrices
from schemas.messages import Message
from schemas.scenarios import BASELINE
from tasks.models.base.headlines import ROUNDING
from tasks.models.cca.model import CCA
from tasks.models.lcr.model import LCR
from tasks.models.nsfr.model import NSFR
from tasks.models.ranking.measures import ADVERSE, Figures, Sources, texas_ratio
from tasks.models.shared.daily_series import FRESH_DAYS
from tasks.text.messages import message

_COMPUTED = {"lcr": (LCR, Lcr), "nsfr": (NSFR, Nsfr)}


class Alarm(NamedTuple):
    """`measure` is the one that its reason has already given, if any."""

    bank: str
    tier: str
    reason: Message
    is_estimated: bool = False
    measure: str | None = None


def alarms_of(sources: Sources) -> Iterator[Alarm]:
    """Those of `act` come first."""
    yield from _capital(sources)
    texas = texas_ratio(sources)
    for bank, value, is_estimated in _where(texas, np.isfinite(texas.value) & (texas.value > 1 + ROUNDING)):
        yield Alarm(bank, "act", message("ranking.over_cushion", value=value), is_estimated, "bad_loans")
    for bank, _, is_estimated in _where(texas, np.isinf(texas.value)):
        yield Alarm(bank, "act", message("ranking.no_cushion"), is_estimated, "bad_loans")
    yield from _liquidity(sources)
    yield from _prices(sources)
    yield from _failures(sources)
    for bank in sources.inputs.roster.missing:
        yield Alarm(bank, "watch", message("ranking.not_filed"))


def _where(figures: Figures, is_met: pd.Series) -> Iterator[tuple[str, float, bool]]:
    return zip(
        is_met.index[is_met], figures.value[is_met].round(8), figures.is_estimated[is_met], strict=True
    )


def _capital(sources: Sources) -> Iterator[Alarm]:
    ratio = sources.capital_ratio
    minimum = sources.inputs.settings.solvency.minimum_ratio
    for bank, value, is_estimated in _where(ratio, ratio.value < minimum - ROUNDING):
        reason = message("ranking.under_minimum", value=value, minimum=minimum)
        yield Alarm(bank, "act", reason, is_estimated, "capital")
    net_assets = sources.assets.plus(sources.item("total_liabilities").negated())
    is_told = ratio.value < 0
    for capital in (sources.equity, net_assets, sources.item("regulatory_capital")):
        for bank, _, is_estimated in _where(capital, (capital.value < 0) & ~is_told):
            yield Alarm(bank, "act", message("ranking.negative_capital"), is_estimated)
        is_told |= capital.value < 0


def _liquidity(sources: Sources) -> Iterator[Alarm]:
    """As the bank states it, or as its own liquidity form gives it. An estimate is no breach."""
    stated = sources.inputs.rows("ratios", sources.banks)
    for name, minimum in sources.inputs.settings.ranking.minimums.items():
        ratio = sources.of_rows(stated[stated["ratio"] == name], "value", "bank")
        if name in _COMPUTED:
            ratio = ratio.otherwise(sources.result(*_COMPUTED[name], name))
        for bank, value, _ in _where(ratio, (ratio.value < minimum - ROUNDING) & ~ratio.is_estimated):
            label = name.upper() if name in _COMPUTED else name
            yield Alarm(bank, "act", message("ranking.illiquid", ratio=label, value=value, minimum=minimum))


def _prices(sources: Sources) -> Iterator[Alarm]:
    of_peak, idle = (sources.result(CCA, SharePrices, name) for name in ("share_of_peak", "idle_days"))
    threshold = sources.inputs.settings.watchlist.price_collapse
    for bank, value, _ in _where(of_peak, of_peak.value < threshold - ROUNDING):
        yield Alarm(bank, "act", message("ranking.price_collapse", value=value))
    for bank, days, _ in _where(idle, idle.value >= FRESH_DAYS):
        yield Alarm(bank, "act", message("ranking.price_stopped", days=days))


def _failures(sources: Sources) -> Iterator[Alarm]:
    unshocked, adverse = (sources.projected(name, "failed_quarter") for name in (BASELINE, ADVERSE))
    for bank, quarter, is_estimated in _where(unshocked, unshocked.value.notna()):
        yield Alarm(bank, "act", message("ranking.fails_unshocked", quarter=int(quarter)), is_estimated)
    for bank, quarter, is_estimated in _where(adverse, adverse.value.notna() & unshocked.value.isna()):
        yield Alarm(bank, "watch", message("ranking.fails_in_adverse", quarter=int(quarter)), is_estimated)
