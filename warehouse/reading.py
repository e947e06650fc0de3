"""Opening the warehouse to read it, which needs no right to write and no free space."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

import duckdb

from schemas.tables import Table
from warehouse.connection import Connection, can_log_in, connect
from warehouse.leftovers import clear_leftovers
from warehouse.migrate import format_version, migrations, open_warehouse, telling_faults
from warehouse.results import create_result_tables
from warehouse.scratch import scratch_copy
from warehouse.workspace import WAIT_SECONDS, Workspace, logs_of


@contextmanager
def reading_warehouse(
    workspace: Workspace, wait: float = WAIT_SECONDS, results: Sequence[Table] = ()
) -> Iterator[Connection]:
    """An older one, or one that lacks part of `results`, is upgraded first: in a copy, if it is read-only."""
    with workspace.locked(wait, shared=True), telling_faults(workspace):
        if connection := _if_current(workspace, results):
            with connection:
                clear_leftovers(workspace)
                yield connection
            return
    with ExitStack() as stack:
        if not all(os.access(path, os.W_OK) for path in (workspace.root, workspace.warehouse_file)):
            workspace = stack.enter_context(scratch_copy(workspace))
        connection = stack.enter_context(open_warehouse(workspace, wait))
        create_result_tables(connection, results)
        yield connection


def _if_current(workspace: Workspace, results: Sequence[Table]) -> Connection | None:
    path = workspace.warehouse_file
    would_miss_its_log = not can_log_in(path) and any(log.exists() for log in logs_of(path))
    if would_miss_its_log or format_version(path) != len(migrations()):
        return None
    connection = connect(path, read_only=True, temp_directory="")
    try:
        create_result_tables(connection, results)
    except duckdb.InvalidInputException:  # it had something to add
        connection.close()
        return None
    return connection
