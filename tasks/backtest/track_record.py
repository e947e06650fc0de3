"""A period's warnings beside the failures that followed: `track_record`, and what the report draws."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
import pandas as pd
import pyarrow as pa

from aguante.ranking import auc, auc_gain, roc_curve, worst_tenth
from schemas.marts.backtest import FEWEST_EVENTS, RanksBeforeEvents, RocCurves, TrackRecord
from schemas.marts.ranking import TIERS, Ranking, RankingMeasures
from schemas.marts.watchlist import Watchlist
from schemas.messages import Message
from schemas.periods import month_number, period_of
from tasks.backtest.hindsight import Hindsight
from tasks.models.base.inputs import among
from tasks.models.base.rows import Rows, Tables, rows_from, stacked
from tasks.models.catalogue import MODELS
from tasks.stress.watchlist import WATCHLIST
from tasks.text.messages import message

SCORE, RIVAL = "score", "capital"


def track_record(hindsight: Hindsight, period: str, horizon: int, notes: list[Message]) -> Tables:
    if hindsight.events.empty:
        notes.append(message("backtest.no_events"))
        return {}
    events = hindsight.events_after(period, horizon, "failure", "rescue")
    ranked = hindsight.published("ranking", Ranking, period).dropna(subset="rank")
    tables: Tables = {RanksBeforeEvents: _ranks_before(ranked, events)}
    if month_number(period) + horizon > hindsight.last_month:
        notes.append(message("backtest.too_late", n=horizon, last=period_of(hindsight.last_month)))
        return tables
    if month_number(period) + horizon > (listed_until := hindsight.events["month"].max()):
        notes.append(message("backtest.list_ends", last=period_of(listed_until)))
    gone = hindsight.failed_by(period).tolist()
    signals = {}
    for name, rows in _signals(hindsight, period, ranked):
        rows = rows[rows["value"].notna() & ~among(rows["entity"], gone)]
        if len(rows):
            failed = among(rows["entity"], events.index.tolist())
            signals[name] = rows[["entity", "value", "basis"]].assign(failed=failed).set_index("entity")
    if SCORE not in signals:
        notes.append(message("backtest.no_ranks"))
    elif (count := signals[SCORE]["failed"].sum()) < FEWEST_EVENTS:
        notes.append(message("backtest.few_events", n=count, months=horizon, fewest=FEWEST_EVENTS))
    records = [{"signal": name, **_record(rows, signals.get(RIVAL))} for name, rows in signals.items()]
    curves = [_curve(name, signals[name]) for name in (SCORE, RIVAL) if name in signals]
    return tables | {TrackRecord: pa.table(pd.DataFrame(records)), RocCurves: stacked(curves)}


def _signals(hindsight: Hindsight, period: str, ranked: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each with its banks' rows, whose `value` is higher for worse."""
    of_banks = cache(partial(hindsight.published, period=period, level="bank"))
    yield SCORE, ranked.assign(value=ranked["score"])
    yield "tier", ranked.assign(value=-pd.Index(TIERS).get_indexer(ranked["tier"]))
    for name, rows in of_banks("ranking", RankingMeasures).groupby("measure"):
        yield name, rows.fillna({"value": np.inf})
    fired = of_banks(WATCHLIST, Watchlist).groupby("entity")["signal"].nunique()
    yield WATCHLIST, ranked.assign(value=fired.reindex(ranked["entity"], fill_value=0).to_numpy())
    for model in MODELS:
        for headline in (headline for headline in model.headlines if headline.worst):
            every = headline.figures(of_banks(model.name, headline.mart))
            every["value"] *= 1 if headline.worst == "highest" else -1
            for case, rows in every.groupby(list(headline.by)) if headline.by else [((), every)]:
                yield ":".join([headline.name, *map(str, case)]), rows


def _basis(rows: pd.DataFrame) -> str:
    return "estimated" if (rows["basis"] == "estimated").any() else "filed"


def _record(rows: pd.DataFrame, rival: pd.DataFrame | None) -> dict[str, object]:
    """With few events the interval's normal law does not hold, and can give it no width at all."""
    area = auc(rows["value"], rows["failed"])
    events = int(rows["failed"].sum())
    return {
        "basis": _basis(rows),
        "banks": len(rows),
        "events": events,
        "auc": area.estimate,
        "auc_low": area.low if events >= FEWEST_EVENTS else np.nan,
        "auc_high": area.high if events >= FEWEST_EVENTS else np.nan,
        **worst_tenth(rows["value"], rows["failed"])._asdict(),
        **_beside(rows, rows[:0] if rival is None else rival),
    }


def _beside(rows: pd.DataFrame, rival: pd.DataFrame) -> dict[str, object]:
    both = rows.join(rival["value"].rename("rival"), how="inner")
    gain = auc_gain(both["value"], both["rival"], both["failed"])
    verdict = "better" if gain.low > 0 else "worse" if gain.high < 0 else "undecided"
    has_verdict = both["failed"].sum() >= FEWEST_EVENTS and rows is not rival
    return {
        "rival_auc": auc(both["rival"], both["failed"]).estimate,
        "verdict": verdict if has_verdict else None,
    }


def _curve(name: str, rows: pd.DataFrame) -> Rows:
    if rows["failed"].nunique() < 2:
        return stacked([])
    false_share, caught = roc_curve(rows["value"], rows["failed"])
    columns = {"point": np.arange(len(caught)), "false_share": false_share, "caught": caught}
    return rows_from({"signal": name, "basis": _basis(rows), **columns})


def _ranks_before(ranked: pd.DataFrame, events: pd.DataFrame) -> Rows:
    events = events[["kind", "date", "ahead"]].set_axis(["kind", "event_date", "months_before"], axis=1)
    rows = ranked[["entity", "basis", "rank", "tier"]].join(events, on="entity", how="inner")
    return pa.table(rows.rename(columns={"entity": "bank"}).assign(banks=len(ranked)))
