"""A closed period's forms and banks, kept as they stood when it was closed."""

from dataclasses import replace
from datetime import datetime

import pandas as pd

from schemas.forms import FORMS, MONTHLY_FORMS, Form
from schemas.marts.records import BankList, form_mart
from schemas.tables import Table, table_of
from warehouse.cache import Cache
from warehouse.closures import CLOSED
from warehouse.connection import Connection, append, identifier, literal, transaction
from warehouse.in_force import WarehouseVersion, form_sql
from warehouse.results import create_result_tables


def _kept(table: Table) -> Table:
    return replace(table, name=f"closed_{table.name}")


def _form_sql(form: Form, cache: Cache, where: str) -> str:
    """Its rows in force, filed and derived."""
    filed = f"SELECT *, 'filed' AS basis, false AS derived FROM ({form_sql(form, where)})"
    if form.name not in cache.tables:
        return filed
    columns = ", ".join(map(identifier, form_mart(form).column_names))
    return (
        f"{filed} UNION ALL BY NAME SELECT {columns} FROM ({cache.sql(form.name)}) WHERE derived AND {where}"
    )


def not_yet_kept(connection: Connection) -> list[tuple[str, datetime, WarehouseVersion | None]]:
    """Each closed period that has no copy, with its closing, and the warehouse then if it has changed."""
    tables = [table_of(BankList), *(form_mart(FORMS[name]) for name in MONTHLY_FORMS)]
    create_result_tables(connection, list(map(_kept, tables)))
    rows = connection.execute(
        f"""
        SELECT period, closed_at,
               (SELECT coalesce(max(load_id), 0) FROM loads WHERE loaded_at <= closed_at),
               (SELECT coalesce(max(position), 0) FROM retractions WHERE made_at <= closed_at),
               EXISTS (FROM loads WHERE loaded_at > closed_at)
               OR EXISTS (FROM retractions WHERE made_at > closed_at)
        FROM ({CLOSED}) ANTI JOIN results.closed_banks USING (period, closed_at) ORDER BY period
        """
    ).fetchall()
    return [
        (period, closed_at, WarehouseVersion(load, retraction) if has_changed else None)
        for period, closed_at, load, retraction, has_changed in rows
    ]


def keep_period(
    connection: Connection,
    period: str,
    closed_at: datetime,
    cache: Cache,
    banks: pd.DataFrame,
) -> None:
    of_period = f"period = {literal(period)}"
    with transaction(connection):
        for name in MONTHLY_FORMS:
            table = _kept(form_mart(FORMS[name]))
            connection.execute(f"DELETE FROM results.{table.name} WHERE {of_period}")
            connection.execute(
                f"INSERT INTO results.{table.name} BY NAME {_form_sql(FORMS[name], cache, of_period)}"
            )
        connection.execute(f"DELETE FROM results.closed_banks WHERE {of_period}")
        append(connection, "results.closed_banks", banks.assign(period=period, closed_at=closed_at))


def published_form_sql(form: Form, cache: Cache, where: str) -> str:
    """As in force, except in closed periods."""
    if form.name not in MONTHLY_FORMS:
        return f"{_form_sql(form, cache, where)} ORDER BY ALL"
    closed = f"period IN (SELECT period FROM ({CLOSED}))"
    kept = f"FROM results.{_kept(form_mart(form)).name} WHERE {closed} AND {where}"
    return (
        f"FROM ({_form_sql(form, cache, f'NOT {closed} AND {where}')} UNION ALL BY NAME {kept}) ORDER BY ALL"
    )


def closed_banks(connection: Connection) -> pd.DataFrame:
    """Each identifier that a closed period has, as it last stood."""
    sql = f"""
        SELECT DISTINCT ON (bank) * EXCLUDE (period, closed_at) FROM results.closed_banks
        SEMI JOIN ({CLOSED}) USING (period, closed_at) ORDER BY bank, period DESC
    """
    return connection.execute(sql).df().astype("str")
