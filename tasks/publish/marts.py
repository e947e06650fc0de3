"""Gathering the marts from the warehouse, and publishing them."""

from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd
import pyarrow as pa

from aguante import __version__
from schemas.errors import AguanteError
from schemas.forms import FORMS, MONTHLY_FORMS
from schemas.marts.base import ModelStatus
from schemas.marts.records import RECORDS, Differences, Revisions
from schemas.marts.watchlist import Watchlist
from schemas.settings.history import SettingsHistory
from schemas.tables import table_of
from tasks.inputs.in_force import InForce, read_in_force
from tasks.models.catalogue import MODELS
from tasks.publish.record_marts import records_of
from tasks.store.differences import differences, headline_figures
from tasks.stress.audit import audit_frame
from tasks.stress.jobs import digest
from tasks.stress.watchlist import WATCHLIST
from warehouse.closed_forms import closed_banks, keep_period, not_yet_kept
from warehouse.closures import closed_periods
from warehouse.connection import Connection, now
from warehouse.currencies import resolve_currencies
from warehouse.in_force import resolve_names
from warehouse.publish import Mart, publish
from warehouse.query import ask
from warehouse.records import read_state
from warehouse.revisions import REVISIONS_SQL
from warehouse.workspace import Workspace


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
    """`official` has the headline figures that those of these `models` are set beside."""

    name: str
    period: str
    models: set[str]
    official: pd.DataFrame

    def differences(self, connection: Connection) -> pd.DataFrame:
        official = self.official[self.official["model"].isin(self.models)]
        tried = headline_figures(connection, [self.period], self.models)
        changes = differences(official, tried, with_new_rows=True)
        return changes.rename(columns={"old_value": "official", "new_value": "what_if"})


def publish_marts(
    connection: Connection, in_force: InForce, workspace: Workspace, what_if: WhatIf | None = None
) -> None:
    pa.default_memory_pool().release_unused()  # or publishing would add to what the models once took
    settings = in_force.settings_history.latest
    publication = {
        "published_at": now(),
        "version": __version__,
        "state": _state(connection, in_force.settings_history),
        "unit": settings.unit,
        "language": settings.language,
        "what_if": what_if and what_if.name,
    }
    _keep_closed_periods(connection, in_force)
    records = records_of(connection, in_force) | {"publication": pd.DataFrame([publication])}
    former = closed_banks(connection)
    if len(former := former[~former["bank"].isin(records["banks"]["bank"])]):
        records["banks"] = pd.concat([records["banks"], former], ignore_index=True)
    if what_if:
        records["differences"] = what_if.differences(connection)
    declared = [mart for mart in (*RECORDS, Differences) if table_of(mart).name in records]
    for mart in declared:
        audit_frame(mart, records[table_of(mart).name])
    derived = _derived(in_force, closed_periods(connection))
    marts = [
        *(Mart.of_results(table_of(mart), model.name) for model in MODELS for mart in model.writes),
        Mart.of_results(table_of(ModelStatus), None),
        Mart.of_results(table_of(Watchlist), WATCHLIST),
        Mart(table_of(Revisions), REVISIONS_SQL),
        *(Mart(table, rows=records[table.name]) for table in map(table_of, declared)),
        *(Mart.of_form(form, derived.get(name)) for name, form in FORMS.items()),
    ]
    publish(connection, marts, workspace.marts_file)


def _derived(in_force: InForce, without: Collection[str] = ()) -> dict[str, pd.DataFrame]:
    forms = {name: form_index.rows for name, form_index in in_force.indexes.items() if name in MONTHLY_FORMS}
    return {name: rows[rows["derived"] & ~rows["period"].isin(without)] for name, rows in forms.items()}


def _keep_closed_periods(connection: Connection, in_force: InForce) -> None:
    """So that their results still join to their forms and banks after a correction or a rename."""
    settings_history = in_force.settings_history
    for period, closed_at, warehouse_version in not_yet_kept(connection):
        then = (
            read_in_force(connection, settings_history, warehouse_version) if warehouse_version else in_force
        )
        keep_period(connection, period, closed_at, _derived(then), then.register.bank_list())
        if warehouse_version:
            resolve_names(connection, settings_history.registry)
            resolve_currencies(connection, settings_history)
