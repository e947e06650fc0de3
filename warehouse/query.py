"""Reading the published marts, and nothing else: a query can neither write nor open another file."""

import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import duckdb

from schemas.errors import AguanteError, UsageError
from warehouse.connection import Connection, attach_to_read, connect, frame, identifier, literal

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

_Rows = TypeVar("_Rows")
_READING = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN, duckdb.StatementType.MULTI)  # a PIVOT
_SEALED = """
    SET temp_directory = ''; SET python_enable_replacements = false; SET enable_external_access = false;
    SET lock_configuration = true
"""


@dataclass(frozen=True)
class Answer:
    columns: list[str]
    rows: list[tuple[Any, ...]]

    @classmethod
    def of(cls, frame: "pd.DataFrame") -> "Answer":
        cells = frame.astype(object).where(frame.notna(), None)
        return cls(list(frame.columns), list(cells.itertuples(index=False, name=None)))


def ask(marts: Path, sql: str) -> Answer:
    return _answered(marts, sql, lambda result: Answer(result.columns, result.fetchall()))


def ask_arrow(marts: Path, sql: str) -> "pa.Table":
    return _answered(marts, sql, lambda result: result.to_arrow_table())


@contextmanager
def reading_marts(marts: Path) -> Iterator[Callable[..., "pd.DataFrame"]]:
    """Yields `read(table)`, or `read(table, first, last)` for some periods, all of the same publication.

    `pooled` leaves out the banks' rows, and `without` some columns. A table that was declared after these
    marts were published comes back with no rows and no columns.
    """

    def read(
        name: str,
        first: str | None = None,
        last: str | None = None,
        pooled: bool = False,
        without: Sequence[str] = (),
    ) -> "pd.DataFrame":
        if name not in present:
            return connection.execute("SELECT 0 LIMIT 0").df()[[]]
        where = f"period BETWEEN {literal(first)} AND {literal(last or first)}" if first else "true"
        where += " AND level <> 'bank'" if pooled else ""
        every = connection.sql(f"FROM {identifier(name)}").columns
        columns = ", ".join(identifier(column) for column in every if column not in without)
        return frame(connection, f"SELECT {columns} FROM {identifier(name)} WHERE {where}")

    with opened(marts) as connection:
        present = {name for (name,) in connection.execute("SHOW TABLES").fetchall()}
        yield read


def read_marts(marts: Path, names: Sequence[str], period: str | None = None) -> dict[str, "pd.DataFrame"]:
    with reading_marts(marts) as read:
        return {name: read(name, period) for name in names}


def is_what_if(marts: Path) -> bool:
    try:
        return bool(ask(marts, "FROM publication WHERE what_if IS NOT NULL").rows)
    except AguanteError:
        return False


def meanings(marts: Path, sql: str, columns: Sequence[str]) -> list[tuple[str, str | None, str | None]]:
    """Each column, with each table of the query that has one of its name, and that one's comment."""
    words = set(re.findall(r"\w+", sql.lower()))
    every = ask(
        marts, "SELECT column_name, table_name, comment FROM duckdb_columns() WHERE NOT internal"
    ).rows
    known = [row for row in every if row[1] in words]
    return [
        row
        for name in dict.fromkeys(columns)
        for row in [match for match in known if match[0] == name.lower()] or [(name, None, None)]
    ]


def opened(marts: Path, is_apart: bool = False) -> Connection:
    if not marts.is_file():
        raise AguanteError(f"Nothing is published yet: {marts} does not exist. Run: aguante run")
    try:
        connection = attach_to_read(marts) if is_apart else connect(marts, read_only=True)
    except duckdb.Error as error:
        cure = "Close any program that has it open for writing, or publish it again with: aguante run"
        raise AguanteError(f"{marts} could not be opened: {error}\n{cure}") from None
    connection.execute(_SEALED)
    return connection


def _answered(marts: Path, sql: str, fetch: Callable[[duckdb.DuckDBPyRelation], _Rows]) -> _Rows:
    with opened(marts) as connection:
        return answered(connection, sql, fetch)


def answered(
    connection: Connection,
    sql: str,
    fetch: Callable[[duckdb.DuckDBPyRelation], _Rows],
    values: list[object] | None = None,
) -> _Rows:
    """In another thread: the one that asks DuckDB may do the work itself, and would not hear Ctrl-C."""
    with ThreadPoolExecutor(1) as thread:
        answer = thread.submit(lambda: fetch(_query(connection, sql, values)))
        try:
            return answer.result()
        except duckdb.Error as error:
            raise UsageError(
                f'{error}\nTo see what there is, query "SHOW TABLES" or "DESCRIBE lcr".'
            ) from None
        finally:
            while wait([answer], timeout=0.05).not_done:
                connection.interrupt()


def _query(connection: Connection, sql: str, values: list[object] | None) -> duckdb.DuckDBPyRelation:
    statements = connection.extract_statements(sql)
    is_query = len(statements) == 1 and statements[0].type in _READING
    if not is_query or (result := connection.sql(sql, params=values or None)) is None:
        raise UsageError('The marts are read-only. Give one query, as in "SELECT * FROM solvency".')
    return result
