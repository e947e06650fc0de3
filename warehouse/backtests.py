"""The backtests' records. They are kept apart from the models' results, and no model reads them."""

from collections.abc import Mapping, Sequence

import pandas as pd
import pyarrow as pa

from schemas.findings import Finding
from schemas.tables import Table
from warehouse.connection import Connection, append, identifier, next_number, transaction
from warehouse.loading import findings_frame
from warehouse.runs import finish_runs

_LATEST = "FROM backtests QUALIFY position = max(position) OVER (PARTITION BY {})"
LATEST_BACKTESTS = _LATEST.format("period, horizon_months")


def store_backtest(
    connection: Connection,
    run_id: str,
    periods: Sequence[str],
    horizon: int,
    tables: Sequence[Mapping[Table, pa.Table]],
    findings: Sequence[Finding],
) -> None:
    with transaction(connection):
        first = next_number(connection, "backtests", "position")
        done = pd.DataFrame({"position": range(first, first + len(periods)), "period": periods})
        append(connection, "backtests", done.assign(run_id=run_id, horizon_months=horizon))
        for table in dict.fromkeys(table for own in tables for table in own):
            rows = pa.concat_tables(own[table] for own in tables if table in own)
            append(connection, f"results.{table.name}", rows)
        found = findings_frame(findings).reset_index()
        append(connection, "findings", found.assign(run_id=run_id, model="backtest"))
        finish_runs(connection, [run_id], "done")


def record_sql(table: Table, where: str) -> str:
    """A later backtest replaces a period's rows, except those of another horizon."""
    latest = LATEST_BACKTESTS if "horizon_months" in table.key else _LATEST.format("period")
    columns, key = (", ".join(map(identifier, names)) for names in (table.column_names, table.key))
    return f"""
        SELECT {columns} FROM results.{table.name} SEMI JOIN ({latest}) USING (run_id, period)
        WHERE {where} ORDER BY {key}
    """


def read_backtest_stamps(connection: Connection) -> dict[str, str]:
    """By period, something that changes whenever its records do."""
    return dict(
        connection.execute("SELECT period, max(position)::VARCHAR FROM backtests GROUP BY 1").fetchall()
    )
