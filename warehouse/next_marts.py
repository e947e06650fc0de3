"""The next marts file, which takes the place of the published one when all else has gone well."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from warehouse.connection import Connection, can_log_in, value
from warehouse.drafts import copy_file, drafting
from warehouse.scratch import database_folder, put_back
from warehouse.workspace import Workspace


@contextmanager
def next_marts(connection: Connection, workspace: Workspace) -> Iterator[Workspace]:
    """Yields a place to publish to. After an error, the published marts are as they were."""
    with drafting(workspace.root) as draft:
        if can_log_in(draft):
            yield Workspace(draft)
            return
        with database_folder(draft) as folder:
            yield Workspace(folder)
            copy_file(Workspace(folder).marts_file, Workspace(draft).marts_file)
        # The warehouse is a stand-in, and the marts must never show more than the real one holds.
        connection.execute("CHECKPOINT")
        path = value(
            connection, "SELECT path FROM duckdb_databases() WHERE database_name = current_database()"
        )
        put_back(Workspace(Path(path).parent), workspace)
