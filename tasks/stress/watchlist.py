"""The watchlist: whom to call first, from the results in force. It is stored beside the models' results."""

from collections.abc import Collection, Iterator, Mapping
from itertools import groupby
from operator import attrgetter

import pandas as pd
import pyarrow as pa

from schemas.digests import digest
from schemas.marts.base import ModelStatus
from schemas.marts.watchlist import Watchlist
from schemas.periods import last_day
from schemas.settings.history import SettingsHistory
from schemas.settings.sections import Settings
from schemas.tables import table_of
from tasks.inputs.in_force import InForce
from tasks.models.base.headlines import Signal
from tasks.models.catalogue import BY_NAME, MODELS, in_display_order
from tasks.stress.audit import audited
from warehouse.connection import Connection
from warehouse.results import ModelResults, ModelRun, read_results, read_stored

WATCHLIST = "watchlist"
VERSION = "0.6.0"  # as a model's


def _always(rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    return rows.assign(threshold=float("nan"))


_MISSING = Signal(
    "missing_filing", Watchlist, "value", style="days", fires=_always, place=99, shows_figures=False
)
_NEGATIVE = Signal(
    "negative_capital", Watchlist, "value", style="amount", fires=_always, place=0, shows_figures=False
)
_NO_RATIO = Signal(
    "no_stressed_ratio", Watchlist, "value", style="percent", fires=_always, place=1, shows_figures=False
)
SIGNALS = sorted(
    [*(signal for model in MODELS for signal in model.signals), _MISSING, _NEGATIVE, _NO_RATIO],
    key=attrgetter("place"),
)


def watchlist_fingerprint(period: str, in_force: InForce, stored: Mapping[str, ModelRun]) -> str:
    runs = repr(sorted((model, run.run_id) for model, run in stored.items() if model != WATCHLIST))

    def worked_out() -> str:
        settings = in_force.settings_history.at(period).digest(("watchlist", "solvency.minimum_ratio"))
        negative = in_force.negative_capital
        own = (negative["period"] == period).to_numpy()
        broken = sorted(map(repr, negative[own].itertuples(index=False))) if own.any() else []
        return digest([VERSION, settings, in_force.rosters(period).current.digest, runs, *broken])

    return in_force.cache.memo(
        WATCHLIST, period, digest([in_force.stamp(period), VERSION, runs]), str, worked_out
    )


def watchlists(connection: Connection, in_force: InForce, runs: Mapping[str, str]) -> list[ModelResults]:
    """For those of the periods, each given with its run, whose watchlist is out of date."""
    stored = read_stored(connection, runs)
    due = {}
    for period in runs:
        in_period = stored.get(period, {})
        fingerprint = watchlist_fingerprint(period, in_force, in_period)
        if WATCHLIST not in in_period or in_period[WATCHLIST].fingerprint != fingerprint:
            due[period] = fingerprint
    if not due:
        return []
    table = table_of(Watchlist)
    ran = {model for period in due for model in stored.get(period, ())}
    fired = [
        rows
        for signal, candidates in _candidates(connection, in_force, ran, list(due))
        for rows in fired_by(signal, candidates, in_force.settings_history)
    ]
    by_period = (
        dict(iter(pd.concat(fired).drop_duplicates(list(table.key)).groupby("period"))) if fired else {}
    )
    results = []
    for period, fingerprint in due.items():
        stamp = {"period": period, "date": last_day(period), "run_id": runs[period]}
        tables = (
            {table: audited(Watchlist, pa.table(by_period[period]), stamp)} if period in by_period else {}
        )
        results.append(
            ModelResults(runs[period], WATCHLIST, period, fingerprint, tables, [], frozenset(), False)
        )
    return results


def _candidates(
    connection: Connection, in_force: InForce, models: Collection[str], periods: list[str]
) -> Iterator[tuple[Signal, pd.DataFrame]]:
    """Each signal, with the banks' rows that might set it off."""
    for name in in_display_order(models):
        for mart, signals in groupby(BY_NAME[name].signals, attrgetter("mart")):
            rows = read_results(connection, table_of(mart), name, periods, level="bank")
            yield from ((signal, rows) for signal in signals)
    status = read_results(
        connection,
        table_of(ModelStatus),
        None,
        periods,
        level="bank",
        reason_key="solvency.no_weighted_assets",
    )
    yield _NO_RATIO, status.assign(value=float("nan"))
    rosters = {period: in_force.rosters(period).current for period in periods}
    missing = [
        (period, bank, roster[bank].group) for period, roster in rosters.items() for bank in roster.missing
    ]
    rows = pd.DataFrame(missing, columns=["period", "entity", "bank_group"])
    yield _MISSING, rows.assign(basis="filed", level="bank", banks=0, banks_expected=1, value=float("nan"))
    # From the forms, since such a bank may be unfit for every model.
    rows = in_force.negative_capital.query("period in @periods").rename(columns={"bank": "entity"})
    groups = [
        rosters[period][bank].group for period, bank in zip(rows["period"], rows["entity"], strict=True)
    ]
    yield _NEGATIVE, rows.assign(bank_group=groups, level="bank", banks=1, banks_expected=1)


def fired_by(
    signal: Signal, banks: pd.DataFrame, settings_history: SettingsHistory
) -> Iterator[pd.DataFrame]:
    """The watchlist's rows for these rows of the signal's mart, each under the settings of its period."""
    starts = {period: settings_history.at(period).start for period in set(banks["period"])}
    for start, rows in banks.groupby(banks["period"].map(starts)):
        fired = signal.fires(signal.figures(rows), settings_history.at(start).settings)
        fired = fired.assign(signal=signal.name, detail=fired.get(signal.detail, ""))
        columns = [name for name in table_of(Watchlist).column_names if name not in ("date", "run_id")]
        yield fired[columns].astype({"bank_group": "str", "detail": "str", "threshold": float})
