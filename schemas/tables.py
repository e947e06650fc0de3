"""Declaring a table once, as a pandera model, and reading that declaration back."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import pandera.pandas as pa
from pandera.config import ValidationDepth, config_context

# How a reader converts a form's cell. A `name` stays as written; a `term` comes from a vocabulary.
Cell = Literal["name", "term", "code", "period", "date", "number", "whole"]
# How a figure is written for people. `days` is any whole number.
Style = Literal["amount", "percent", "number", "days"]
# Always, never, or in the rows where a column of the key has one of some values.
AddsUp = bool | tuple[str, tuple[str, ...]]

_SQL_TYPES = {"str": "VARCHAR", "float": "DOUBLE", "int": "BIGINT", "bool": "BOOLEAN", "datetime": "DATE"}


def column(
    description: str,
    *,
    cell: Cell = "number",
    nullable: bool = False,
    adds_up: AddsUp = False,
    headline: Style | None = None,
    sql_type: str = "",
    **checks: Any,
) -> Any:
    """A described pandera field.

    `adds_up` marks a figure whose group and system rows sum their banks. One with a `headline` style has its
    changes recorded in `revisions`, and shown by a what-if.
    """
    metadata = {"cell": cell, "adds_up": adds_up, "headline": headline, "sql_type": sql_type}
    return pa.Field(description=description, nullable=nullable, metadata=metadata, **checks)


@dataclass(frozen=True)
class Column:
    name: str
    description: str
    cell: Cell
    nullable: bool
    adds_up: AddsUp
    headline: Style | None
    sql_type: str


@dataclass(frozen=True)
class Table:
    name: str
    description: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def headlines(self) -> list[str]:
        return [column.name for column in self.columns if column.headline]


@cache
def table_of(model: type[pa.DataFrameModel]) -> Table:
    schema = model.to_schema()
    columns = tuple(_column(name, field) for name, field in schema.columns.items())
    description = " ".join((model.__doc__ or "").split())
    return Table(str(schema.name), description, tuple(schema.unique or ()), columns)


def _column(name: str, field: Any) -> Column:
    dtype = str(field.dtype).lower()
    declared = field.metadata
    return Column(
        name=name,
        description=field.description + (". A headline figure" if declared["headline"] else ""),
        cell=declared["cell"],
        nullable=field.nullable,
        adds_up=declared["adds_up"],
        headline=declared["headline"],
        sql_type=declared["sql_type"]
        or next(sql for word, sql in _SQL_TYPES.items() if dtype.startswith(word)),
    )


def validating() -> AbstractContextManager[None]:
    """pandera's own environment variables would otherwise let it skip checks, in silence."""
    return config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA)
