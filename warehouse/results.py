"""The models' results, stored and read back."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd
import pyarrow as pa

from schemas.findings import Finding
from schemas.tables import Table
from warehouse.connection import (
    Connection,
    append,
    frame,
    identifier,
    in_periods,
    literal,
    next_number,
    transaction,
)
from warehouse.loading import findings_frame

LATEST_MODEL_RUNS = """
    SELECT * FROM model_runs QUALIFY position = max(position) OVER (PARTITION BY period, model)
"""


@dataclass(frozen=True)
class ModelResults:
    """One model's audited rows for one period, `model_status` included."""

    run_id: str
    model: str
    period: str
    fingerprint: str
    tables: Mapping[Table, pa.Table]
    findings: Sequence[Finding]
    file_ids: frozenset[int]
    failed: bool


@dataclass(frozen=True)
class ModelRun:
    run_id: str
    fingerprint: str
    failed: bool


def create_result_tables(connection: Connection, tables: Sequence[Table]) -> None:
    """A new mart, or a new column of one, needs no migration."""
    sql = "SELECT table_name, column_name FROM duckdb_columns() WHERE schema_name = 'results'"
    present = set(connection.execute(sql).fetchall())
    with transaction(connection):
        for table in tables:
            new = [
                f"{identifier(column.name)} {column.sql_type}"
                for column in table.columns
                if (table.name, column.name) not in present
            ]
            if len(new) == len(table.columns):
                connection.execute(f"CREATE TABLE results.{table.name} ({', '.join(new)})")
            else:
                for column in new:
                    connection.execute(f"ALTER TABLE results.{table.name} ADD COLUMN {column}")


def store_results(connection: Connection, results: Sequence[ModelResults]) -> None:
    """Call it within a transaction."""
    first = next_number(connection, "model_runs", "position")
    runs = [
        (first + at, result.run_id, result.period, result.model, result.fingerprint, result.failed)
        for at, result in enumerate(results)
    ]
    append(
        connection,
        "model_runs",
        pd.DataFrame(runs, columns=["position", "run_id", "period", "model", "fingerprint", "failed"]),
    )
    for table in dict.fromkeys(table for result in results for table in result.tables):
        append(
            connection,
            f"results.{table.name}",
            pa.concat_tables(result.tables[table] for result in results if table in result.tables),
        )
    owners = [(result.run_id, result.model) for result in results for _ in result.findings]
    findings = findings_frame([finding for result in results for finding in result.findings]).reset_index()
    append(connection, "findings", findings.join(pd.DataFrame(owners, columns=["run_id", "model"])))
    files = [
        (result.run_id, result.model, file_id) for result in results for file_id in sorted(result.file_ids)
    ]
    append(connection, "run_files", pd.DataFrame(files, columns=["run_id", "model", "file_id"]))


def read_stored(
    connection: Connection, periods: Iterable[str] | None = None
) -> dict[str, dict[str, ModelRun]]:
    """The results in force, by period and then by model, in the order stored."""
    where = "true" if periods is None else in_periods(periods)
    sql = f"""
        SELECT period, model, run_id, fingerprint, failed FROM ({LATEST_MODEL_RUNS})
        WHERE {where} ORDER BY period, position
    """
    stored: dict[str, dict[str, ModelRun]] = {}
    for period, model, *run in connection.execute(sql).fetchall():
        stored.setdefault(period, {})[model] = ModelRun(*run)
    return stored


def results_sql(table: Table, model: str | None, where: str) -> str:
    """The rows in force of a model's mart or, with no model, of a mart that has a `model` column."""
    columns = ", ".join(map(identifier, table.column_names))
    latest = f"SELECT * FROM ({LATEST_MODEL_RUNS})" + (f" WHERE model = '{model}'" if model else "")
    shared = "run_id, period" if model else "run_id, period, model"
    return f"SELECT {columns} FROM results.{table.name} SEMI JOIN ({latest}) USING ({shared}) WHERE {where}"


def sorted_results_sql(table: Table, model: str | None, where: str) -> str:
    return f"{results_sql(table, model, where)} ORDER BY {', '.join(map(identifier, table.key))}"


def read_results(
    connection: Connection, table: Table, model: str | None, periods: list[str], **equal: str
) -> pd.DataFrame:
    """Only the rows whose columns are `equal` to these texts."""
    where = " AND ".join(
        [in_periods(periods), *(f"{name} = {literal(text)}" for name, text in equal.items())]
    )
    return frame(connection, f"{results_sql(table, model, where)} ORDER BY ALL")
