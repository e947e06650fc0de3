"""What has been worked out from the filings, kept by period so that a run redoes only what has changed.

It is no part of the format: all of it can be worked out again, and another edition of the code drops it.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar

import pandas as pd
import pyarrow as pa
from pydantic import TypeAdapter

from schemas.periods import month_number, period_of
from warehouse.connection import Connection, append, identifier, literal, transaction, value

_Value = TypeVar("_Value")
_Columns = Mapping[str, str]  # their SQL types, by name
_MEMO_COLUMNS = ["kind", "period", "key", "value"]
_BATCH_ROWS = 200_000
_ANY_MONTH = 10**6


@dataclass(frozen=True)
class Reach:
    """Rows from month `first` to month `last`, whose columns are `among` some values.

    A `share` is a column, a number and a count: it deals the rows into so many lots, and takes that one.
    """

    first: int = 0
    last: int = _ANY_MONTH
    among: Mapping[str, Collection[str]] = field(default_factory=dict)
    share: tuple[str, int, int] | None = None

    @property
    def sql(self) -> str:
        tests = [f"month BETWEEN {self.first:d} AND {self.last:d}"]
        tests += [
            f"{identifier(column)} IN ({', '.join(map(literal, values)) or 'NULL'})"
            for column, values in self.among.items()
        ]
        if self.share:
            column, number, count = self.share
            tests.append(f"hash({identifier(column)}) % {count:d} = {number:d}")
        return " AND ".join(tests)


_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


class Cache:
    """Tables of rows, and memos: small values, each good for as long as its key stays the same.

    One that is not `lasting` writes only to temporary tables, which it lays over what is stored.
    """

    def __init__(
        self, connection: Connection, edition: str, tables: Mapping[str, _Columns], lasting: bool
    ) -> None:
        self._connection = connection
        self.tables = tables
        is_read_only = "SELECT readonly FROM duckdb_databases() WHERE database_name = current_database()"
        self._lasting = lasting and not value(connection, is_read_only)
        self._has_stored = self._stored_edition() == edition
        self._hidden: set[int] = set()
        self._unsaved: set[tuple[str, str]] = set()
        if not self._lasting:
            self._create_tables("OR REPLACE TEMP TABLE")
        elif not self._has_stored:
            self._start_anew(edition)
        stored = connection.execute("FROM cache.memos").fetchall() if self._has_stored else []
        self._memos = {(kind, period): (key, text) for kind, period, key, text in stored}

    def _stored_edition(self) -> str | None:
        sql = "SELECT max(comment) FROM duckdb_tables() WHERE schema_name = 'cache' AND table_name = 'memos'"
        return value(self._connection, f"{sql} AND database_name = current_database()")

    def _start_anew(self, edition: str) -> None:
        with transaction(self._connection):
            self._connection.execute(
                f"""
                DROP SCHEMA IF EXISTS cache CASCADE; CREATE SCHEMA cache;
                CREATE TABLE cache.memos (kind VARCHAR, period VARCHAR, key VARCHAR, value VARCHAR);
                COMMENT ON TABLE cache.memos IS {literal(edition)}
                """
            )
            self._create_tables("TABLE")
        self._has_stored = True

    def _create_tables(self, kind: str) -> None:
        for name, columns in self.tables.items():
            declared = ", ".join(f"{identifier(column)} {sql_type}" for column, sql_type in columns.items())
            self._connection.execute(
                f"CREATE {kind} {self._written(name)} ({declared}, month INTEGER, position INTEGER)"
            )

    def _written(self, name: str) -> str:
        return f"cache.{name}" if self._lasting else f"passing_{name}"

    def keys(self, kind: str) -> dict[str, str]:
        """By period."""
        return {period: key for (own, period), (key, _) in self._memos.items() if own == kind}

    def recall(self, kind: str, period: str, key: str, shape: type[_Value]) -> _Value | None:
        known, text = self._memos.get((kind, period), (None, ""))
        return _adapter(shape).validate_json(text) if known == key else None

    def remember(self, kind: str, period: str, key: str, shape: type[_Value], content: _Value) -> None:
        self._memos[kind, period] = key, _adapter(shape).dump_json(content).decode()
        self._unsaved.add((kind, period))

    def memo(
        self, kind: str, period: str, key: str, shape: type[_Value], work: Callable[[], _Value]
    ) -> _Value:
        if (content := self.recall(kind, period, key, shape)) is None:
            self.remember(kind, period, key, shape, content := work())
        return content

    def forget(self, periods: Collection[str]) -> None:
        gone = {name for name in self._memos if name[1] in periods}
        self._memos = {name: memo for name, memo in self._memos.items() if name not in gone}
        self._unsaved |= gone

    def save(self) -> None:
        """The memos."""
        if self._lasting and self._unsaved:
            with transaction(self._connection):
                self._write_memos()

    def _write_memos(self) -> None:
        self._connection.execute(
            "DELETE FROM cache.memos WHERE kind || ' ' || period IN (SELECT unnest(?::VARCHAR[]))",
            [[" ".join(name) for name in self._unsaved]],
        )
        rows = [(*name, *self._memos[name]) for name in sorted(self._unsaved) if name in self._memos]
        append(self._connection, "cache.memos", pd.DataFrame(rows, columns=_MEMO_COLUMNS))
        self._unsaved.clear()

    def replace(self, periods: Iterable[str], tables: Mapping[str, pd.DataFrame]) -> None:
        """All the rows of these periods, in one transaction with the memos. Each row has its `month`."""
        months = {month_number(period) for period in periods}
        self._hidden |= set() if self._lasting else months
        with transaction(self._connection):
            for name, columns in self.tables.items():
                self._connection.execute(f"DELETE FROM {self._written(name)} WHERE {_in_months(months)}")
                if name in tables:
                    rows = tables[name][[*columns, "month"]]
                    append(self._connection, self._written(name), rows.assign(position=range(len(rows))))
            if self._lasting:
                self._write_memos()

    def sql(self, name: str) -> str:
        if self._lasting or not self._has_stored:
            return f"FROM {self._written(name)}"
        return f"FROM cache.{name} WHERE NOT {_in_months(self._hidden)} UNION ALL FROM {self._written(name)}"

    def read(
        self, name: str, reaches: Sequence[Reach] = (Reach(),), columns: Collection[str] = ()
    ) -> pd.DataFrame:
        """The rows that any of these has, by month and then as they were stored. Text is in categories.

        By default, with every column.
        """
        chosen = [column for column in self.tables[name] if column in columns or not columns]
        listed = ", ".join(identifier(column) for column in chosen if column != "period")
        whole = Reach(min(reach.first for reach in reaches), max(reach.last for reach in reaches))
        either = " OR ".join(f"({reach.sql})" for reach in reaches)
        sql = f"SELECT {listed}, month, position FROM ({self.sql(name)}) WHERE {whole.sql} AND ({either})"
        with self._connection.sql(sql).to_arrow_reader(_BATCH_ROWS) as batches:
            parts = [_coded(pa.Table.from_batches([batch])) for batch in batches]
            table = pa.concat_tables(parts or [_coded(batches.schema.empty_table())])
        del parts
        rows = table.to_pandas(self_destruct=True, split_blocks=True)
        for column, kind in rows.dtypes.items():
            if isinstance(kind, pd.CategoricalDtype) and kind.categories.empty:  # Arrow forgets it was text
                rows[column] = pd.Categorical.from_codes(rows[column].cat.codes, pd.Index([], dtype="str"))
        order = rows["month"].astype("int64") * 2**32 + rows.pop("position")
        if not order.is_monotonic_increasing:
            rows = rows.take(order.to_numpy().argsort()).reset_index(drop=True)
        if "period" in chosen:  # quicker than reading it
            codes, months = pd.factorize(rows["month"])
            periods = pd.Index(list(map(period_of, months.tolist())), dtype="str")
            rows.insert(chosen.index("period"), "period", pd.Categorical.from_codes(codes, periods))
        return rows.astype({"row": "Int64"}) if "row" in rows else rows


def _in_months(months: Collection[int]) -> str:
    return f"month IN ({', '.join(map(str, sorted(months))) or -1})"


def _coded(table: pa.Table) -> pa.Table:
    columns = dict(zip(table.column_names, table.columns, strict=True))
    for name, column in columns.items():
        if pa.types.is_date(column.type):
            columns[name] = column.cast(pa.timestamp("us"))
        elif pa.types.is_string(column.type):
            columns[name] = column.dictionary_encode()
    return pa.table(columns)
