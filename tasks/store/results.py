"""Recording runs, and storing all that a period's run leaves in one transaction."""

import json
from collections.abc import Mapping, Sequence
from datetime import datetime

import pandas as pd

from aguante import __version__
from schemas.settings.history import SettingsHistory
from tasks.inputs.in_force import InForce
from tasks.store.revisions import recording_revisions
from tasks.stress.plan import PeriodPlan
from tasks.stress.watchlist import watchlists
from warehouse.connection import Connection, transaction
from warehouse.results import ModelResults, store_results
from warehouse.runs import finish_runs, start_runs


def record_start(
    connection: Connection,
    periods: Mapping[str, str | None],
    settings_history: SettingsHistory,
    started_at: datetime,
) -> None:
    """`periods` has each run's, by its identifier. A backtest has none, and records the latest settings."""
    settings = {
        dated_settings.start: dated_settings.settings.model_dump_json()
        for dated_settings in settings_history.dated
    }
    rows = [
        (run, period, settings[settings_history.at(period or "9999-12").start])
        for run, period in periods.items()
    ]
    runs = pd.DataFrame(rows, columns=["run_id", "period", "settings"])
    start_runs(
        connection,
        runs.assign(
            started_at=started_at, version=__version__, own_settings=json.dumps(settings_history.document)
        ),
    )


def store_periods(
    connection: Connection,
    in_force: InForce,
    plans: Sequence[PeriodPlan],
    results: Sequence[ModelResults],
    has_rejections: bool,
) -> None:
    runs = {plan.period: plan.run_id for plan in plans}
    partial = set(runs.values()) if has_rejections else {result.run_id for result in results if result.failed}
    with transaction(connection):
        with recording_revisions(connection, results, in_force.settings_history):
            store_results(connection, results)
        store_results(connection, watchlists(connection, in_force, runs))
        finish_runs(connection, partial, "partial")
        finish_runs(connection, set(runs.values()) - partial, "done")
