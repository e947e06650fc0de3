"""The model `ranking`: every bank in order, with a tier and its reasons."""

import math
from collections import defaultdict

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, Flags
from aguante.ranking import Scores, scores
from aguante.ranking.scores import FEWEST_MEASURES
from schemas.marts.ranking import TIERS, Ranking, RankingMeasures
from schemas.messages import Message
from schemas.settings.sections import Settings
from tasks.models.base.declaration import Model, Need
from tasks.models.base.entities import Entities
from tasks.models.base.headlines import ROUNDING, Signal
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Tables, columns_of
from tasks.models.cca.model import CCA
from tasks.models.indicators.model import INDICATORS
from tasks.models.lcr.model import LCR
from tasks.models.nsfr.model import NSFR
from tasks.models.projection.model import PROJECTION
from tasks.models.ranking.alarms import Alarm, alarms_of
from tasks.models.ranking.measures import FLOWS, MEASURED, STOCKS, Sources
from tasks.models.ranking.reasons import Weaknesses, reasons_in_words
from tasks.models.shared.last_year import MONTHS_READ
from tasks.text.messages import joined, message

_FEWEST_WATCHED = 3
_WORST_HUNDREDTH = 0.99


def run(inputs: Inputs, log: ModelLog) -> Tables:
    banks = log.banks
    settings = inputs.settings.ranking
    sources = Sources(inputs, banks)
    measures = {name: measure(sources) for name, measure in MEASURED.items() if name in settings.measures}
    values = pd.DataFrame({name: figures.value for name, figures in measures.items()})
    are_estimated = pd.DataFrame({name: figures.is_estimated for name, figures in measures.items()})
    are_estimated &= values.notna()
    groups = pd.Series([inputs.roster[bank].group for bank in banks], banks, "str")
    scored = scores(values, groups.fillna("") if settings.peers == "group" else None)
    rank = _ranks(scored, sources.assets.value)
    _skip_unranked(inputs, log, values, rank)

    alarms = defaultdict(list)
    for alarm in alarms_of(sources):
        alarms[alarm.bank].append(alarm)
    is_watched = _is_among_the_worst(scored, rank)
    weaknesses = Weaknesses(values, scored.points, groups, sources.capital_ratio.value.isna().all())
    shown = [at for at, bank in enumerate(banks) if bank in alarms or rank[at] >= 1 or is_watched[at]]
    tiers, reasons = [], []
    for at in shown:
        own = alarms[banks[at]]
        tiers.append(
            min([alarm.tier for alarm in own] + ["watch" if is_watched[at] else "clear"], key=TIERS.index)
        )
        sentences = [*map(_sentence, own), *weaknesses.of(at, own)]
        if np.isnan(rank[at]) and inputs.roster[banks[at]].filed:
            sentences.append(log.set_aside[banks[at]][1])
        reasons.append(joined(sentences).columns)

    entities = Entities.of(inputs.roster, banks)
    guessed = {bank for bank, own in alarms.items() if any(alarm.is_estimated for alarm in own)}
    is_estimated = are_estimated.any(axis=1) | values.index.isin(guessed)
    columns = {
        "rank": rank[shown],
        "score": scored.score[shown],
        "tier": tiers,
        "previous_rank": np.nan,  # which is filled in when it is published
        "previous_period": np.array([None]),
        **columns_of(("reasons", "reasons_key", "reasons_values"), reasons),
    }
    of_measures = {
        "basis": np.where(are_estimated, "estimated", "filed"),
        "measure": values.columns.to_numpy(object),
        "value": values.where(np.isfinite(values)),
        "percentile": scored.percentile,
        "points": scored.points,
    }
    return {
        Ranking: entities.rows_at(is_estimated, shown, columns),
        RankingMeasures: entities.rows_at(
            is_estimated, range(len(banks)), of_measures, values.notna().to_numpy()
        ),
    }


def _ranks(scored: Scores, assets: pd.Series) -> Amounts:
    """NaN for a bank with no score. Of two with the same, the larger comes first."""
    score = scored.score
    order = np.lexsort((-assets.to_numpy(), -score.round(12)))
    return np.where(np.isnan(score), np.nan, order.argsort() + 1)


def _skip_unranked(inputs: Inputs, log: ModelLog, values: pd.DataFrame, rank: Amounts) -> None:
    for bank, has in values[np.isnan(rank)].notna().iterrows():
        reason = log.unfiled(bank, inputs.period) or message(
            "ranking.few_measures", fewest=FEWEST_MEASURES, lacking=list(has.index[~has])
        )
        log.skip(bank, reason)


def _is_among_the_worst(scored: Scores, rank: Amounts) -> Flags:
    """The worst tenth by score, and the worst hundredth on any one measure."""
    tenth = max(math.ceil(np.isfinite(rank).sum() / 10), _FEWEST_WATCHED)
    return (rank <= tenth) | (scored.percentile >= _WORST_HUNDREDTH - ROUNDING).any(axis=1)


def _sentence(alarm: Alarm) -> Message:
    return alarm.reason + message("ranking.estimated") if alarm.is_estimated else alarm.reason


def _reads(settings: Settings) -> tuple[Need, ...]:
    return (
        Need("balance", items=STOCKS),
        Need("balance", MONTHS_READ, FLOWS),
        Need("loans"),
        Need("securities"),
        Need("ratios", items=tuple(settings.ranking.minimums)),
    )


RANKING = Model(
    name="ranking",
    reads=_reads,
    after=(INDICATORS, PROJECTION, LCR, NSFR, CCA),
    settings=("ranking", "solvency.minimum_ratio", "watchlist.price_collapse"),
    writes=(Ranking, RankingMeasures),
    run=run,
    signals=(
        Signal.above(
            "losses", RankingMeasures, "value", style="percent", where=("measure", "earnings"), place=2
        ),
    ),
    includes_delisted=True,
    is_system_wide=True,
    in_words=reasons_in_words,
    version="0.8.0",
)
