"""The record of files, filings, findings and runs, as the marts and `status` show it."""

import pandas as pd

from warehouse.connection import Connection
from warehouse.in_force import WarehouseVersion, retracted_sql, standing_loads_sql, withdrawn_sql
from warehouse.results import LATEST_MODEL_RUNS

_LAST_LOADS = "SELECT * FROM loads QUALIFY load_id = max(load_id) OVER (PARTITION BY file_id)"

# A rejection whose bank or period was unreadable ends with a filing that has the rest, or with a later
# file of the same name.
_FILINGS = f"""
    WITH shown AS (
        SELECT * FROM live_filings
        WHERE NOT incidental AND (checksum IS NOT NULL OR load_id IN (SELECT load_id FROM ({_LAST_LOADS})))
    ),
    exact AS (
        SELECT form, period, owner, max(file_id) AS last FROM shown
        WHERE status = 'loaded' AND NOT is_patch GROUP BY ALL
    ),
    patched AS (
        SELECT form, period, owner, max(file_id) AS last FROM shown
        WHERE status = 'loaded' AND is_patch GROUP BY ALL
    ),
    by_bank AS (SELECT form, owner, max(last) AS last FROM exact GROUP BY ALL),
    by_name AS (SELECT name AS file, max(file_id) AS last FROM files GROUP BY ALL)
    SELECT file_id, shown.file, shown.form, shown.period, shown.owner AS bank, row_count, checksum, status,
           coalesce(CASE
               WHEN shown.owner IS NULL THEN by_name.last
               WHEN shown.period IS NULL AND status = 'rejected' THEN by_bank.last
               WHEN status = 'rejected' THEN greatest(exact.last, patched.last)
               ELSE exact.last
           END > file_id, false) AS superseded
    FROM shown
    LEFT JOIN exact ON exact.form = shown.form AND exact.owner = shown.owner
        AND exact.period IS NOT DISTINCT FROM shown.period
    LEFT JOIN patched ON patched.form = shown.form AND patched.owner = shown.owner
        AND patched.period = shown.period
    LEFT JOIN by_bank ON by_bank.form = shown.form AND by_bank.owner = shown.owner
    JOIN by_name ON by_name.file = shown.file
    ORDER BY filing_id
"""

_FILES = f"""
    WITH counts AS (
        SELECT file_id, bool_or(status = 'loaded') AS loaded, bool_or(status = 'rejected') AS rejected,
               bool_or(status = 'rejected' AND NOT superseded) AS open
        FROM ({_FILINGS}) GROUP BY file_id
    ),
    described AS (
        SELECT *, file_id IN (SELECT replaces FROM files WHERE replaces IS NOT NULL) OR (
                   loaded IS NULL AND file_id IN (
                       SELECT file_id FROM filings
                       SEMI JOIN ({withdrawn_sql(WarehouseVersion())}) USING (filing_id)
                   )
               ) AS replaced,
               file_id IN ({retracted_sql(WarehouseVersion())}) AS retracted,
               file_id = max(file_id) OVER (PARTITION BY name) AS newest
        FROM files JOIN ({_LAST_LOADS}) USING (file_id) LEFT JOIN counts USING (file_id)
    )
    SELECT file_id, name, checksum, form,
           CASE WHEN replaced THEN 'replaced'
                WHEN retracted THEN 'retracted'
                WHEN loaded AND (rejected OR unreadable) THEN 'partial'
                WHEN rejected OR unreadable THEN 'rejected'
                ELSE 'loaded' END AS status,
           (SELECT min(loaded_at) FROM loads WHERE loads.file_id = described.file_id) AS loaded_at,
           NOT (replaced OR retracted) AND (coalesce(open, false) OR (unreadable AND newest)) AS outstanding
    FROM described ORDER BY file_id
"""

# A file's errors are those of its last load; its other findings are kept, once, from every standing load.
# What several models find in one period is shown once.
_FINDINGS = f"""
    WITH of_files AS (
        SELECT findings.* REPLACE (coalesce(bank_names.bank, findings.bank) AS bank), file_id
        FROM findings JOIN loads USING (load_id) LEFT JOIN bank_names ON spelling = findings.bank
        WHERE load_id IN (SELECT load_id FROM ({standing_loads_sql(WarehouseVersion())}))
        AND (severity <> 'error' OR load_id IN (SELECT load_id FROM ({_LAST_LOADS})))
        QUALIFY load_id = max(load_id) OVER (PARTITION BY file_id, message, sheet, "row", column_name)
    ),
    of_models AS (
        SELECT * FROM findings SEMI JOIN ({LATEST_MODEL_RUNS}) USING (run_id, period, model)
        QUALIFY row_number() OVER (PARTITION BY period, message ORDER BY model DESC, position) = 1
    )
    SELECT severity, message, file, sheet, "row", column_name, bank, period, model, run_id, file_id,
           message_key, message_values
    FROM (FROM of_files UNION ALL BY NAME FROM of_models)
    ORDER BY load_id, run_id, model, position
"""

_RUN_FILES = (
    "SELECT DISTINCT run_id, file_id, name, checksum FROM run_files JOIN files USING (file_id) ORDER BY ALL"
)


def read_records(connection: Connection) -> dict[str, pd.DataFrame]:
    queries = {
        "runs": "SELECT *, own_settings ->> 'pack' AS own_pack FROM runs ORDER BY started_at, period",
        "run_files": _RUN_FILES,
        "closures": "SELECT * FROM closures ORDER BY position",
        "files": _FILES,
        "filings": _FILINGS,
        "findings": _FINDINGS,
    }
    return {name: connection.execute(sql).df() for name, sql in queries.items()}


def read_state(connection: Connection) -> str:
    """Differs whenever anything has been stored, or the format has changed."""
    tables = ("loads", "retractions", "model_runs", "closures", "findings", "format_versions")
    counts = ", ".join(f"(SELECT count(*) FROM {table})" for table in tables)
    return repr(connection.execute(f"SELECT {counts}").fetchall())
