"""Gathering the marts from the warehouse, and publishing them."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial

import pandas as pd

from aguante import __version__
from schemas.digests import digest
from schemas.errors import AguanteError
from schemas.forms import FORMS, MONTHLY_FORMS
from schemas.marts.backtest import BACKTEST_MARTS
from schemas.marts.base import ModelStatus
from schemas.marts.ranking import Ranking
from schemas.marts.records import RECORDS, Differences, Filings, Findings, Revisions, RunFiles, form_mart
from schemas.marts.watchlist import Watchlist
from schemas.settings.history import SettingsHistory
from schemas.tables import table_of
from tasks.inputs.in_force import InForce, read_in_force
from tasks.models.catalogue import MODELS
from tasks.publish.record_marts import findings_in_force, records_of
from tasks.store.differences import differences, headline_figures
from tasks.stress.audit import audit_frame
from tasks.stress.watchlist import WATCHLIST
from warehouse.backtests import read_backtest_stamps, record_sql
from warehouse.closed_forms import closed_banks, keep_period, not_yet_kept, published_form_sql
from warehouse.closures import closed_periods
from warehouse.connection import Connection, now
from warehouse.currencies import resolve_currencies
from warehouse.in_force import resolve_names
from warehouse.previous_ranks import PERIODS_BACK, ranking_sql
from warehouse.publish import WHOLE, Mart, publish
from warehouse.query import ask
from warehouse.records import FINDINGS_SQL, RUN_FILES_SQL, filings_mart_sql, read_listing_stamps, read_state
from warehouse.results import read_stored, sorted_results_sql
from warehouse.revisions import REVISIONS_SQL
from warehouse.workspace import Workspace

_ROWS_AT_ONCE = 1_000_000  # of the forms


def _state(connection: Connection, settings_history: SettingsHistory) -> str:
    return digest([read_state(connection), settings_history.checksum])


def is_published(connection: Connection, settings_history: SettingsHistory, workspace: Workspace) -> bool:
    """Whether the marts already show all that the warehouse holds."""
    try:
        published = ask(workspace.marts_file, "SELECT state FROM publication")
    except AguanteError:
        return False
    return published.rows == [(_state(connection, settings_history),)]


@dataclass(frozen=True)
class WhatIf:
    """`official` has the headline figures that those of these `models` are set beside, if any.

    `settings` has each key that it changes, with both values.
    """

    name: str
    period: str
    models: set[str]
    official: pd.DataFrame | None
    settings: Mapping[str, tuple[object, object]] = field(default_factory=dict)

    def differences(self, connection: Connection) -> pd.DataFrame:
        tried = headline_figures(connection, [self.period], self.models)
        official = tried if self.official is None else self.official[self.official["model"].isin(self.models)]
        changes = differences(official, tried, with_new_rows=True)
        return changes.rename(columns={"old_value": "official", "new_value": "what_if"})


def publish_marts(
    connection: Connection,
    in_force: InForce,
    draft: Workspace,
    last: Workspace,
    what_if: WhatIf | None = None,
) -> None:
    """To `draft`, starting from the marts of the workspace `last`."""
    settings = in_force.settings_history.latest
    publication = {
        "published_at": now(),
        "version": __version__,
        "state": _state(connection, in_force.settings_history),
        "unit": settings.unit,
        "language": settings.language,
        "what_if": what_if and what_if.name,
        "what_if_settings": what_if and json.dumps(what_if.settings, ensure_ascii=False),
    }
    _keep_closed_periods(connection, in_force)
    records = records_of(connection, in_force) | {"publication": pd.DataFrame([publication])}
    records["findings"] = findings_in_force(connection, in_force, records["banks"], read_stored(connection))
    former = closed_banks(connection)
    if len(former := former[~former["bank"].isin(records["banks"]["bank"])]):
        records["banks"] = pd.concat([records["banks"], former], ignore_index=True)
    if what_if:
        records["differences"] = what_if.differences(connection)
    marts = [*_results(connection), *_records(connection, in_force, records), *_forms(connection, in_force)]
    largest = max((sum(notes.sizes.values()) for notes in in_force.notes.values()), default=0)
    at_once = max(1, _ROWS_AT_ONCE // (largest + 1))
    publish(connection, marts, draft.marts_file, last.marts_file, in_force.cache, at_once)
    in_force.cache.save()


def _results(connection: Connection) -> Iterator[Mart]:
    stored = read_stored(connection)
    owners = [*((mart, model.name) for model in MODELS for mart in model.writes), (Watchlist, WATCHLIST)]
    for mart, model in owners:
        runs = {period: models[model].run_id for period, models in stored.items() if model in models}
        if mart is Ranking:
            yield Mart(table_of(mart), ranking_sql, stamps=_with_earlier(runs, closed_periods(connection)))
        else:
            yield Mart(table_of(mart), partial(sorted_results_sql, table_of(mart), model), stamps=runs)
    backtests = read_backtest_stamps(connection)
    for table in map(table_of, BACKTEST_MARTS):
        yield Mart(table, partial(record_sql, table), stamps=backtests)
    every_run = {period: digest([repr(models)]) for period, models in stored.items()}
    yield Mart(
        table_of(ModelStatus), partial(sorted_results_sql, table_of(ModelStatus), None), stamps=every_run
    )


def _with_earlier(runs: Mapping[str, str], closed: Mapping[str, datetime]) -> dict[str, str]:
    """The ranking's stamps: its rows also have the previous ranks. `runs` are in order of their periods."""
    every = list(runs.values())
    return {
        period: digest([*every[max(at - PERIODS_BACK, 0) : at + 1], str(closed.get(period))])
        for at, period in enumerate(runs)
    }


def _records(connection: Connection, in_force: InForce, frames: Mapping[str, pd.DataFrame]) -> Iterator[Mart]:
    """Whatever `frames` has of a mart follows the rows that are stored."""
    queries = {Revisions: REVISIONS_SQL, RunFiles: RUN_FILES_SQL, Findings: FINDINGS_SQL}
    for mart in (*RECORDS, Differences):
        if (rows := frames.get(table_of(mart).name)) is not None:
            audit_frame(mart, rows)
        if mart in queries:
            yield Mart(table_of(mart), partial(_whatever_the_periods, queries[mart]), rows)
        elif rows is not None:
            yield Mart(table_of(mart), rows=rows)
    stamps = read_listing_stamps(connection)
    stamps |= {period: stamps.get(period, "") + notes.stamp for period, notes in in_force.notes.items()}
    yield Mart(table_of(Filings), filings_mart_sql, stamps=stamps or None)


def _whatever_the_periods(sql: str, where: str) -> str:
    return sql


def _forms(connection: Connection, in_force: InForce) -> Iterator[Mart]:
    by_period = {period: notes.stamp for period, notes in in_force.notes.items()}
    by_period |= {period: str(closed_at) for period, closed_at in closed_periods(connection).items()}
    for name, form in FORMS.items():
        stamps = by_period if name in MONTHLY_FORMS else {WHOLE: in_force.form_stamps.get(name, "")}
        yield Mart(form_mart(form), partial(published_form_sql, form, in_force.cache), stamps=stamps)


def _keep_closed_periods(connection: Connection, in_force: InForce) -> None:
    """So that their results still join to their forms and banks after a correction or a rename."""
    settings_history = in_force.settings_history
    for period, closed_at, warehouse_version in not_yet_kept(connection):
        then = (
            read_in_force(connection, settings_history, warehouse_version) if warehouse_version else in_force
        )
        keep_period(connection, period, closed_at, then.cache, then.register.bank_list())
        if warehouse_version:
            resolve_names(connection, settings_history.registry)
            resolve_currencies(connection, settings_history)
