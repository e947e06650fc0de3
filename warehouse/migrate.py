"""Opening the warehouse at the present format version. Migration n takes format n − 1 to format n."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib.resources import files
from pathlib import Path

import duckdb

from schemas.errors import AguanteError, TransientError
from warehouse.connection import Connection, can_log_in, connect, now, transaction, value
from warehouse.drafts import copy_file, drafting
from warehouse.leftovers import clear_leftovers
from warehouse.scratch import copy_warehouse, database_folder, put_back
from warehouse.workspace import WAIT_SECONDS, Workspace, WorkspaceBusy

_LONGEST_LOG = "256MB"  # at the usual 16 MB, a backfill rewrites the same tables again and again
_MEGABYTES_A_THREAD = 160  # larger sorts go through a temporary folder beside the warehouse


def migrations() -> list[str]:
    scripts = sorted((files("warehouse") / "migrations").iterdir(), key=lambda script: script.name)
    return [script.read_text(encoding="utf-8") for script in scripts if script.name.endswith(".sql")]


@contextmanager
def open_warehouse(workspace: Workspace, wait: float = WAIT_SECONDS) -> Iterator[Connection]:
    """The warehouse, locked against other writers, created or migrated if need be."""
    with workspace.locked(wait), telling_faults(workspace), ExitStack() as stack:
        clear_leftovers(workspace)
        path = workspace.warehouse_file
        if not can_log_in(path):
            path = stack.enter_context(_stand_in(workspace))
        migrate(path, migrations())
        with connect(path, checkpoint_threshold=_LONGEST_LOG) as connection:
            threads = value(connection, "SELECT current_setting('threads')")
            connection.execute(f"SET memory_limit = '{max(threads, 2) * _MEGABYTES_A_THREAD}MB'")
            yield connection


@contextmanager
def telling_faults(workspace: Workspace) -> Iterator[None]:
    try:
        yield
    except (duckdb.OperationalError, duckdb.FatalException) as error:
        kind = WorkspaceBusy if "Conflicting lock" in str(error) else TransientError
        raise kind(
            f"The databases in {workspace.root} could not be used: {error}\nClose any program that has "
            "warehouse.duckdb open and check the disk's free space. If it is damaged, restore a backup."
        ) from None


@contextmanager
def _stand_in(workspace: Workspace) -> Iterator[Path]:
    """A copy to write to, where DuckDB cannot write to the warehouse itself. It then replaces that."""
    with database_folder(workspace.root) as folder:
        copy = copy_warehouse(workspace, folder)
        try:
            yield copy.warehouse_file
        finally:
            if copy.warehouse_file.exists():
                with connect(copy.warehouse_file) as connection:
                    connection.execute("CHECKPOINT")
                put_back(copy, workspace)


def migrate(path: Path, scripts: Sequence[str]) -> None:
    version = format_version(path)
    if version > len(scripts):
        raise AguanteError(
            f"{path} has format {version}, from a newer version of aguante; this one reads up to format "
            f"{len(scripts)}. Upgrade aguante. The file was not changed."
        )
    if version == len(scripts):
        return
    if version:
        with connect(path) as connection:
            connection.execute("CHECKPOINT")  # folds in a killed run's log, so that the copy is whole
        with drafting(path.parent) as draft:
            copy_file(path, draft / f"{path.stem}.format-{version}.backup")
    elif not path.exists():
        with drafting(path.parent) as draft:  # so that a kill cannot leave half a header
            connect(draft / path.name).close()
    with connect(path) as connection, transaction(connection):
        path.chmod(0o600)
        connection.execute(
            "CREATE TABLE IF NOT EXISTS format_versions (version INTEGER, applied_at TIMESTAMP)"
        )
        for number, script in enumerate(scripts[version:], start=version + 1):
            connection.execute(script)
            connection.execute("INSERT INTO format_versions VALUES (?, ?)", [number, now()])


def format_version(path: Path) -> int:
    if not path.exists():
        return 0
    with connect(path, read_only=True) as connection:
        tables = {name for (name,) in connection.execute("SELECT table_name FROM duckdb_tables()").fetchall()}
        if tables and "format_versions" not in tables:
            raise AguanteError(f"{path} is not an aguante warehouse. Move it away, and a new one is created.")
        return value(connection, "SELECT max(version) FROM format_versions") if tables else 0
