"""The record of runs."""

import json
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd

from schemas.errors import AguanteError
from warehouse.connection import Connection, append, next_number, now, transaction
from warehouse.in_force import WarehouseVersion


@dataclass(frozen=True)
class Run:
    """`settings` are all those of its period, and `document` is aguante.toml as it stood."""

    version: str
    settings: dict[str, Any]
    document: dict[str, Any]
    warehouse_version: WarehouseVersion


def new_run_id(started_at: datetime) -> str:
    return f"{started_at:%Y%m%d-%H%M%S}-{secrets.token_hex(4)}"


def start_runs(connection: Connection, runs: pd.DataFrame) -> None:
    """`runs` has run_id, period, started_at, version, settings and own_settings.

    Only the lock's holder runs, so a run that is still open was killed.
    """
    with transaction(connection):
        _end_open_runs(connection, "interrupted")
        last_load = next_number(connection, "loads", "load_id") - 1
        last_retraction = next_number(connection, "retractions", "position") - 1
        append(
            connection,
            "runs",
            runs.assign(status="running", last_load=last_load, last_retraction=last_retraction),
        )


def finish_runs(connection: Connection, run_ids: Iterable[str], status: str) -> None:
    sql = "UPDATE runs SET finished_at = ?, status = ? WHERE run_id IN (SELECT unnest(?::VARCHAR[]))"
    connection.execute(sql, [now(), status, list(run_ids)])


@contextmanager
def ending_open_runs(connection: Connection) -> Iterator[None]:
    """Records why the runs that an error cuts short did not finish."""
    try:
        yield
    except KeyboardInterrupt:
        _end_open_runs(connection, "interrupted")
        raise
    except AguanteError:
        _end_open_runs(connection, "failed")
        raise


def _end_open_runs(connection: Connection, status: str) -> None:
    connection.execute("UPDATE runs SET status = ? WHERE status = 'running'", [status])


def read_run(connection: Connection, run_id: str) -> Run:
    sql = "SELECT version, settings, own_settings, last_load, last_retraction FROM runs WHERE run_id = ?"
    [(version, settings, document, *warehouse_version)] = connection.execute(sql, [run_id]).fetchall()
    return Run(version, json.loads(settings), json.loads(document), WarehouseVersion(*warehouse_version))
