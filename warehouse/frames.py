"""The marts as DataFrames, for notebooks."""

import weakref
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from schemas.errors import UsageError
from schemas.names import suggestion
from warehouse.connection import Connection, identifier
from warehouse.drafts import copy_file
from warehouse.query import answered, opened
from warehouse.temporary import temporary_folder

_COLUMNS = "SELECT table_name, list(column_name) FROM duckdb_columns() WHERE NOT internal GROUP BY ALL"


class MartsFile:
    """Opened for each question, and closed after it."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def _connected(self) -> AbstractContextManager[Connection]:
        return opened(self._path, is_apart=True)

    def query(self, sql: str, values: list[object] | None = None) -> pd.DataFrame:
        with self._connected() as connection:
            return answered(connection, sql, lambda result: result.df(), values)

    def mart(self, name: str, filters: Mapping[str, Any]) -> pd.DataFrame:
        marts = dict(self.query(_COLUMNS).itertuples(index=False))
        if name not in marts:
            raise UsageError(f'"{name}" is not a mart. {suggestion(str(name), marts)}')
        conditions, values = ["true"], []
        for column, wanted in filters.items():
            if column not in marts[name]:
                raise UsageError(f'"{column}" is not a column of {name}. {suggestion(column, marts[name])}')
            choices = [
                _plain(choice) for choice in (wanted if pd.api.types.is_list_like(wanted) else [wanted])
            ]
            tests = [f"{identifier(column)} IS NULL"] if None in choices else []
            if known := [choice for choice in choices if choice is not None]:
                tests.append(f"{identifier(column)} IN ({', '.join('?' * len(known))})")
            conditions.append(f"({' OR '.join(tests) or 'false'})")
            values += known
        return self.query(f"FROM {identifier(name)} WHERE {' AND '.join(conditions)}", values)


class HeldMarts(MartsFile):
    """A copy that stays open while this object lives, and has no name on the disk."""

    def __init__(self, path: Path) -> None:
        with temporary_folder(None) as folder:
            copy_file(path, folder / path.name)
            self._connection = opened(folder / path.name)
        weakref.finalize(self, self._connection.close)

    def _connected(self) -> AbstractContextManager[Connection]:
        return nullcontext(self._connection)


def _plain(value: Any) -> object:
    if isinstance(value, pd.Period):
        return str(value)
    return value.item() if isinstance(value, np.generic) else value
