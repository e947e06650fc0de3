"""Opening the warehouse at the present format version. Migration n takes format n − 1 to format n."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

import duckdb

from schemas.errors import AguanteError, TransientError
from warehouse.connection import Connection, connect, now, transaction, value
from warehouse.workspace import WAIT_SECONDS, Workspace

_LONGEST_LOG = "256MB"  # at the usual 16 MB, a backfill rewrites the same tables again and again
_MEGABYTES_A_THREAD = 160  # larger sorts go through a temporary folder beside the warehouse


def migrations() -> list[str]:
    scripts = sorted((files("warehouse") / "migrations").iterdir(), key=lambda script: script.name)
    return [script.read_text(encoding="utf-8") for script in scripts if script.name.endswith(".sql")]


@contextmanager
def open_warehouse(workspace: Workspace, wait: float = WAIT_SECONDS) -> Iterator[Connection]:
    """The warehouse, locked against other writers, created or migrated if need be."""
    with workspace.locked(wait):
        try:
            migrate(workspace.warehouse_file, migrations())
            with connect(workspace.warehouse_file, checkpoint_threshold=_LONGEST_LOG) as connection:
                threads = value(connection, "SELECT current_setting('threads')")
                connection.execute(f"SET memory_limit = '{max(threads, 2) * _MEGABYTES_A_THREAD}MB'")
                yield connection
        except (duckdb.OperationalError, duckdb.FatalException) as error:
            raise TransientError(
                f"The databases in {workspace.root} could not be used: {error}\nClose any program that has "
                "warehouse.duckdb open and check the disk's free space. If it is damaged, restore a backup."
            ) from None


def migrate(path: Path, scripts: Sequence[str]) -> None:
    version = _format_version(path)
    if version > len(scripts):
        raise AguanteError(
            f"{path} has format {version}, from a newer version of aguante; this one reads up to format "
            f"{len(scripts)}. Upgrade aguante. The file was not changed."
        )
    if version == len(scripts):
        return
    if version:
        connect(path).close()  # folds in the log that a killed run may have left, so that the copy is whole
        shutil.copy2(path, path.with_name(f"{path.stem}.format-{version}.backup"))
    elif not path.exists():
        # Under another name, so that a kill cannot leave half a header.
        (draft := path.with_name(f".{path.name}.new")).unlink(missing_ok=True)
        connect(draft).close()
        path.with_name(f"{path.name}.wal").unlink(missing_ok=True)
        draft.replace(path)
    with connect(path) as connection, transaction(connection):
        path.chmod(0o600)
        connection.execute(
            "CREATE TABLE IF NOT EXISTS format_versions (version INTEGER, applied_at TIMESTAMP)"
        )
        for number, script in enumerate(scripts[version:], start=version + 1):
            connection.execute(script)
            connection.execute("INSERT INTO format_versions VALUES (?, ?)", [number, now()])


def _format_version(path: Path) -> int:
    if not path.exists():
        return 0
    with connect(path, read_only=True) as connection:
        tables = {name for (name,) in connection.execute("SELECT table_name FROM duckdb_tables()").fetchall()}
        if tables and "format_versions" not in tables:
            raise AguanteError(f"{path} is not an aguante warehouse. Move it away, and a new one is created.")
        return value(connection, "SELECT max(version) FROM format_versions") if tables else 0
