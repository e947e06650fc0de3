"""The record of files, filings, findings and runs, as the marts and `status` show it."""

import pandas as pd

from schemas.forms import MONTHLY_FORMS
from warehouse.backtests import LATEST_BACKTESTS
from warehouse.connection import Connection
from warehouse.in_force import WarehouseVersion, retracted_sql, standing_loads_sql, withdrawn_sql
from warehouse.results import LATEST_MODEL_RUNS

_LAST_LOADS = "SELECT * FROM loads QUALIFY load_id = max(load_id) OVER (PARTITION BY file_id)"

_SHOWN = "filing_id, file_id, file, form, period, owner AS bank, row_count, checksum, status"
_LOADED = "live_filings WHERE status = 'loaded' AND NOT incidental"

# A rejection whose bank or period was unreadable ends with a filing that has the rest, or with a later
# file of the same name.
_REJECTED = f"""
    CREATE OR REPLACE TEMP TABLE rejected_filings AS
    WITH shown AS MATERIALIZED (
        SELECT {_SHOWN} FROM live_filings WHERE status = 'rejected' AND NOT incidental
        AND (checksum IS NOT NULL OR load_id IN (SELECT load_id FROM ({_LAST_LOADS})))
    ),
    exact AS (
        SELECT form, period, owner AS bank, max(file_id) AS last, max(file_id) FILTER (NOT is_patch) AS whole
        FROM {_LOADED} AND owner IN (SELECT bank FROM shown) GROUP BY ALL
    ),
    by_bank AS (SELECT form, bank, max(whole) AS last FROM exact GROUP BY ALL),
    by_name AS (SELECT name AS file, max(file_id) AS last FROM files GROUP BY ALL)
    SELECT shown.*, coalesce(
        CASE WHEN bank IS NULL THEN by_name.last WHEN period IS NULL THEN by_bank.last ELSE exact.last END
        > file_id, false
    ) AS superseded
    FROM shown LEFT JOIN exact USING (form, period, bank) LEFT JOIN by_bank USING (form, bank)
    JOIN by_name USING (file)
"""

_FILES = f"""
    WITH counts AS (
        SELECT file_id, own.loaded IS NOT NULL AS loaded, open IS NOT NULL AS rejected, open
        FROM (SELECT DISTINCT file_id, true AS loaded FROM {_LOADED}) AS own
        FULL JOIN (SELECT file_id, bool_or(NOT superseded) AS open FROM rejected_filings GROUP BY ALL)
        USING (file_id)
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
FINDINGS_SQL = f"""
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
        UNION ALL FROM findings SEMI JOIN ({LATEST_BACKTESTS}) USING (run_id, period)
    )
    SELECT severity, message, file, sheet, "row", column_name, bank, period, model, run_id, file_id,
           message_key, message_values
    FROM (FROM of_files UNION ALL BY NAME FROM of_models)
    ORDER BY load_id, run_id, model, position
"""

RUN_FILES_SQL = (
    "SELECT DISTINCT run_id, file_id, name, checksum FROM run_files JOIN files USING (file_id) ORDER BY ALL"
)


def filings_mart_sql(where: str) -> str:
    """After `read_records`."""
    last = "max(file_id) FILTER (NOT is_patch) OVER (PARTITION BY form, period, owner)"
    return f"""
        SELECT * EXCLUDE (filing_id) FROM (
            SELECT {_SHOWN}, coalesce({last} > file_id, false) AS superseded FROM {_LOADED} AND {where}
            UNION ALL FROM rejected_filings WHERE {where}
        )
        ORDER BY filing_id
    """


def read_records(connection: Connection) -> dict[str, pd.DataFrame]:
    """Those that stay small, however many the banks."""
    connection.execute(_REJECTED)
    queries = {
        "runs": "SELECT *, own_settings ->> 'pack' AS own_pack FROM runs ORDER BY started_at, period",
        "closures": "SELECT * FROM closures ORDER BY position",
        "files": _FILES,
    }
    return {name: connection.execute(sql).df() for name, sql in queries.items()}


def read_listing_stamps(connection: Connection) -> dict[str, str]:
    """By period, what its own stamp leaves out of the `filings` mart: banks, scenarios and rejections."""
    sql = f"""
        SELECT period, sum(stamp)::VARCHAR FROM (
            SELECT period, hash(filing_id, bank, superseded) AS stamp FROM rejected_filings
            UNION ALL SELECT period, hash(filing_id, owner) FROM {_LOADED} AND form NOT IN {MONTHLY_FORMS}
        )
        WHERE period IS NOT NULL GROUP BY period
    """
    return dict(connection.execute(sql).fetchall())


def read_filings_around(connection: Connection, period: str | None) -> pd.DataFrame:
    """After `read_records`: the rejected, the period's, and each bank's last before it and last of all."""
    sql = f"""
        WITH own AS NOT MATERIALIZED (FROM {_LOADED} AND form IN {MONTHLY_FORMS}),
        ends AS (
            SELECT owner, max(period) AS last, max(period) FILTER (period < $1) AS before FROM own GROUP BY 1
        )
        SELECT {_SHOWN} FROM own JOIN ends USING (owner) WHERE period IN ($1, before, last)
        UNION ALL BY NAME FROM rejected_filings ORDER BY filing_id
    """
    return (
        connection.execute(sql, [period or ""])
        .df()
        .fillna({"superseded": False})
        .astype({"superseded": bool})
    )


def read_findings(connection: Connection, severity: str) -> pd.DataFrame:
    return connection.execute(f"FROM ({FINDINGS_SQL}) WHERE severity = ?", [severity]).df()


def read_state(connection: Connection) -> str:
    """Differs whenever anything has been stored, or the format has changed."""
    tables = ("loads", "retractions", "model_runs", "closures", "findings", "backtests", "format_versions")
    counts = ", ".join(f"(SELECT count(*) FROM {table})" for table in tables)
    return repr(connection.execute(f"SELECT {counts}").fetchall())
