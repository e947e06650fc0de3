"""Opening DuckDB files, and the little SQL that every module here needs."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from schemas.errors import UsageError

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

Connection = duckdb.DuckDBPyConnection

STORAGE_VERSION = "v1.0.0"  # so that DuckDB 1 clients can open the files
_BATCH_ROWS = 50_000
_OFFLINE = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}


def connect(path: Path, read_only: bool = False, **options: Any) -> Connection:
    if re.search("[\\\\\ud800-\udfff]", str(path.resolve())):
        raise UsageError(
            f"DuckDB cannot open {path.resolve()}, since its path has a backslash or a name that is not "
            "UTF-8. Rename that folder."
        )
    config: dict[str, Any] = {**_OFFLINE, "storage_compatibility_version": STORAGE_VERSION, **options}
    connection = duckdb.connect(str(path.absolute()), read_only=read_only, config=config)
    connection.execute("SET enable_progress_bar = false")
    return connection


def attach_to_read(path: Path) -> Connection:
    """Apart from any connection that a notebook has to the same file, whose settings would differ."""
    connection = duckdb.connect(config=dict(_OFFLINE))
    connection.execute(f"ATTACH {literal(str(path.absolute()))} AS marts (READ_ONLY); USE marts")
    connection.execute("SET enable_progress_bar = false")
    return connection


def can_log_in(path: Path) -> bool:
    """DuckDB takes a question mark for the start of a URL's query, and so misplaces the file's log."""
    return "?" not in str(path.resolve())


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """For the few statements, such as ATTACH and COMMENT, that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def in_periods(periods: Iterable[str]) -> str:
    """A test of `period`. Its bounds let DuckDB pass over the rest of a table unread."""
    listed = [literal(period) for period in sorted(periods)]
    if not listed:
        return "false"
    return f"(period BETWEEN {listed[0]} AND {listed[-1]} AND period IN ({', '.join(listed)}))"


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def value(connection: Connection, sql: str, parameters: Sequence[object] = ()) -> Any:
    """The first value of a query that always has a row."""
    return connection.execute(sql, parameters).fetchall()[0][0]


@contextmanager
def transaction(connection: Connection) -> Iterator[None]:
    connection.begin()
    committing = False
    try:
        yield
        committing = True
        connection.commit()
    finally:
        if not committing:
            connection.rollback()


@contextmanager
def one_thread(connection: Connection) -> Iterator[None]:
    """For small writes while other processes have the cores. They then take half the processor's time."""
    connection.execute("SET threads = 1")
    yield
    connection.execute("RESET threads")


def next_number(connection: Connection, table: str, column: str) -> int:
    return value(connection, f"SELECT coalesce(max({column}), 0) + 1 FROM {table}")


def frame(connection: Connection, sql: str) -> "pd.DataFrame":
    """Through Arrow, so that no text becomes a Python object. Joining the batches frees DuckDB's copy."""
    import pyarrow as pa

    table = connection.sql(sql).to_arrow_table(_BATCH_ROWS)
    columns = dict(zip(table.column_names, table.columns, strict=True))
    del table
    nullable = {}
    for name, column in columns.items():
        if pa.types.is_date(column.type):
            columns[name] = column.cast(pa.timestamp("us"))
        elif pa.types.is_string(column.type):
            columns[name] = column.cast(pa.large_string()).combine_chunks()
        elif column.null_count and column.type in (pa.int64(), pa.bool_()):
            nullable[name] = "Int64" if column.type == pa.int64() else "boolean"
    rows = pa.table(columns).to_pandas()
    return rows.astype(nullable) if nullable else rows


def append(connection: Connection, table: str, rows: "pd.DataFrame | pa.Table") -> None:
    """Adds rows to a table by column name. NaN becomes NULL."""
    import pyarrow as pa  # a query needs none of this, and starts sooner without it

    if len(rows):
        columns = rows if isinstance(rows, pa.Table) else pa.Table.from_pandas(rows, preserve_index=False)
        connection.register("appended", columns)
        connection.execute(f"INSERT INTO {table} BY NAME SELECT * FROM appended")
        connection.unregister("appended")
