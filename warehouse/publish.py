"""Writing the marts to a file of their own."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from schemas.forms import Form
from schemas.marts.records import form_mart
from schemas.tables import Table
from warehouse.closed_forms import published_form_sql
from warehouse.connection import STORAGE_VERSION, Connection, append, identifier, literal, transaction
from warehouse.drafts import flush
from warehouse.results import results_sql


@dataclass(frozen=True)
class Mart:
    """A published table, filled from a query of the warehouse, from `rows`, or from both."""

    table: Table
    sql: str | None = None
    rows: pd.DataFrame | None = None

    @classmethod
    def of_results(cls, table: Table, model: str | None) -> "Mart":
        return cls(table, f"{results_sql(table, model)} ORDER BY {', '.join(map(identifier, table.key))}")

    @classmethod
    def of_form(cls, form: Form, derived: pd.DataFrame | None) -> "Mart":
        return cls(form_mart(form), published_form_sql(form), derived)


def publish(connection: Connection, marts: Sequence[Mart], target: Path) -> None:
    """`target` is new: `next_marts` puts it in the old one's place."""
    connection.execute(f"ATTACH {literal(str(target))} AS draft (STORAGE_VERSION '{STORAGE_VERSION}')")
    try:
        with transaction(connection):
            for mart in marts:
                _write(connection, mart)
        connection.execute("CHECKPOINT draft")
    finally:
        connection.execute("DETACH draft")
    flush(target)  # `next_marts` does so too, but only after a closure has been recorded
    target.chmod(0o400)


def _write(connection: Connection, mart: Mart) -> None:
    table = mart.table
    name = f"draft.main.{mart.table.name}"
    columns = ", ".join(f"{identifier(column.name)} {column.sql_type}" for column in table.columns)
    connection.execute(f"CREATE TABLE {name} ({columns})")
    comments = [f"COMMENT ON TABLE {name} IS {literal(table.description)}"] + [
        f"COMMENT ON COLUMN {name}.{identifier(column.name)} IS {literal(column.description)}"
        for column in table.columns
    ]
    connection.execute(";".join(comments))
    if mart.sql:
        connection.execute(f"INSERT INTO {name} BY NAME {mart.sql}")
    if mart.rows is not None:
        append(connection, name, mart.rows[table.column_names])
