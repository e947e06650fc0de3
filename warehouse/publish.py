"""Writing the marts to a file of their own: a copy of the last one, with only what has changed replaced."""

import shutil
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import duckdb
import pandas as pd

from schemas.tables import Table
from warehouse.cache import Cache
from warehouse.connection import (
    STORAGE_VERSION,
    Connection,
    append,
    identifier,
    in_periods,
    literal,
    transaction,
    value,
)
from warehouse.drafts import flush

WHOLE = ""  # among a mart's stamps, the one that stands for all its rows
_MANIFEST = "manifest"
_KEPT_IN_ORDER = 100_000  # rows of later periods that are written again, so that a table stays in order
_MOST_DELETED = 0.25  # of the rows. Deleted ones still take room, so the file is then built anew.


@dataclass(frozen=True)
class Mart:
    """A published table, filled from a query of the warehouse, from `rows`, or from both.

    `sql` is given a test of `period`. `stamps` has, by period, something that changes whenever its rows do.
    A mart with none is always written whole, as are the rows that have no period.
    """

    table: Table
    sql: Callable[[str], str] | None = None
    rows: pd.DataFrame | None = None
    stamps: Mapping[str, str] | None = None


@dataclass
class _Manifest:
    """What a marts file holds: each table's stamps, and the rows deleted since the file was new."""

    stamps: dict[str, dict[str, str]] = field(default_factory=dict)
    deleted: int = 0
    is_worn: bool = False


def publish(
    connection: Connection, marts: Sequence[Mart], target: Path, last: Path, cache: Cache, at_once: int
) -> None:
    """`target` is new, or already a copy of the `last` one, in whose place `next_marts` puts it.

    That one is built on only if it is, by its size and time, the very file that was written here. So many
    periods are sorted `at_once`.
    """
    manifest = None
    known = cache.recall(_MANIFEST, "", _identity(last), _Manifest)
    if known and not known.is_worn and known.stamps.keys() == {mart.table.name for mart in marts}:
        with suppress(duckdb.IOException, duckdb.SerializationException):  # it is damaged
            if not target.exists():
                shutil.copyfile(last, target)
            manifest = _written(connection, marts, target, known, at_once)
    if manifest is None:
        target.unlink(missing_ok=True)
        manifest = _written(connection, marts, target, _Manifest(), at_once)
    flush(target)  # `next_marts` does so too, but only after a closure has been recorded
    target.chmod(0o400)
    cache.remember(_MANIFEST, "", _identity(target), _Manifest, manifest)


def _identity(path: Path) -> str:
    try:
        return f"{(found := path.stat()).st_size} {found.st_mtime_ns}"
    except OSError:
        return ""


def _written(
    connection: Connection, marts: Sequence[Mart], target: Path, before: _Manifest, at_once: int
) -> _Manifest:
    after = _Manifest(deleted=before.deleted)
    connection.execute(f"ATTACH {literal(str(target))} AS draft (STORAGE_VERSION '{STORAGE_VERSION}')")
    try:
        with transaction(connection):
            for mart in marts:
                after.deleted += _write(connection, mart, before.stamps.get(mart.table.name), at_once)
                after.stamps[mart.table.name] = dict(mart.stamps or {})
        connection.execute("CHECKPOINT draft")
        rows = "SELECT sum(estimated_size) FROM duckdb_tables() WHERE database_name = 'draft'"
        after.is_worn = after.deleted > _MOST_DELETED * value(connection, rows)
    finally:
        connection.execute("DETACH draft")
    return after


def _write(connection: Connection, mart: Mart, before: Mapping[str, str] | None, at_once: int) -> int:
    """Returns how many rows it deleted from among those that stay."""
    name = f"draft.main.{mart.table.name}"
    stamps = mart.stamps or {}
    periods = stamps.keys() - {WHOLE}
    has_loose_rows = any(column.name == "period" and column.nullable for column in mart.table.columns)
    loose = ["period IS NULL"] if has_loose_rows and periods else []
    deleted = 0
    if before is None or mart.stamps is None or before.get(WHOLE) != stamps.get(WHOLE):
        _create(connection, mart.table, name)
        tests = [*loose, *_lots(periods, at_once)] if periods else ["true"]
    else:
        changed = {period for period in {*before, *stamps} if before.get(period) != stamps.get(period)}
        later = f"SELECT count(*) FROM {name} WHERE period >= ?"
        if changed and value(connection, later, [min(changed)]) <= _KEPT_IN_ORDER:
            changed |= {period for period in periods if period > min(changed)}
        for test in (*loose, *([in_periods(changed)] if changed & before.keys() else [])):
            deleted += value(connection, f"DELETE FROM {name} WHERE {test}")
        tests = [*loose, *_lots(changed & periods, at_once)]
    if mart.sql:
        for test in tests:
            connection.execute(f"INSERT INTO {name} BY NAME {mart.sql(test)}")
    if mart.rows is not None:
        append(connection, name, mart.rows[mart.table.column_names])
    return deleted


def _lots(periods: Collection[str], size: int) -> Iterator[str]:
    ordered = sorted(periods)
    return (in_periods(ordered[at : at + size]) for at in range(0, len(ordered), size))


def _create(connection: Connection, table: Table, name: str) -> None:
    columns = ", ".join(f"{identifier(column.name)} {column.sql_type}" for column in table.columns)
    statements = [
        f"CREATE OR REPLACE TABLE {name} ({columns})",
        f"COMMENT ON TABLE {name} IS {literal(table.description)}",
        *(
            f"COMMENT ON COLUMN {name}.{identifier(column.name)} IS {literal(column.description)}"
            for column in table.columns
        ),
    ]
    connection.execute(";".join(statements))
