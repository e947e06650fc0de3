"""How a file stands to its own earlier versions, and to the files that came after it."""

from collections.abc import Iterable
from datetime import datetime

import pandas as pd

from schemas.forms import BANK_FORMS, MONTHLY_FORMS
from warehouse.connection import Connection
from warehouse.in_force import WarehouseVersion, withdrawn_sql
from warehouse.loading import Filed, StoredFile

_MONTHLY = f"form IN {MONTHLY_FORMS}"


def earlier_versions(connection: Connection, file: StoredFile) -> pd.DataFrame:
    """The filings in force of other contents at the file's path, oldest first.

    A file that was stored with no path is taken to have been in the inbox.
    """
    sql = f"""
        SELECT filing_id, file_id, form, period, owner, status, options, layout FROM live_filings
        JOIN files USING (file_id)
        WHERE coalesce(path, name) = ? AND file_id < ? AND files.checksum <> ? AND {_MONTHLY}
        ORDER BY filing_id
    """
    rows = connection.execute(sql, [file.path, file.file_id, file.checksum]).df()
    return rows.astype(dict.fromkeys(["form", "period", "owner"], "str"))


def overtaken_filings(connection: Connection, file_id: int) -> pd.DataFrame:
    """Those of the file that a later one has changed or withdrawn.

    Each has form, period and owner, and the later one's file_id, file and modified_at.
    """
    sql = f"""
        WITH own AS (
            SELECT filings.*, coalesce(bank, subject) AS owner FROM filings
            LEFT JOIN bank_names ON spelling = subject AND form IN {BANK_FORMS}
            WHERE file_id = $1 AND status = 'loaded' AND NOT incidental
        ),
        changed AS (
            SELECT own.filing_id, max(later.file_id) AS by_file FROM own JOIN live_filings AS later
            ON later.form = own.form AND later.owner = own.owner
            AND later.period IS NOT DISTINCT FROM own.period
            WHERE later.file_id > $1 AND later.status = 'loaded' AND NOT later.incidental
            GROUP BY own.filing_id, own.checksum HAVING arg_max(later.checksum, later.file_id) <> own.checksum
            UNION ALL
            SELECT filing_id, mend FROM ({withdrawn_sql(WarehouseVersion())}) JOIN own USING (filing_id)
            WHERE NOT EXISTS (
                FROM live_filings AS later WHERE later.file_id > $1 AND later.form = own.form
                AND later.owner = own.owner AND later.period = own.period
            )
        )
        SELECT form, period, owner, by_file AS file_id, name AS file,
               coalesce(modified_at, (SELECT min(loaded_at) FROM loads WHERE file_id = by_file))
               AS modified_at
        FROM changed JOIN own USING (filing_id) JOIN files ON files.file_id = by_file ORDER BY ALL
    """
    return connection.execute(sql, [file_id]).df()


def corrected_files(connection: Connection) -> set[int]:
    """Those with a filing that a mend has withdrawn, or that a later file may have changed."""
    sql = f"""
        SELECT file_id FROM filings SEMI JOIN withdrawals USING (filing_id)
        UNION SELECT file_id FROM filings LEFT JOIN bank_names ON spelling = subject AND form IN {BANK_FORMS}
        WHERE status = 'loaded' AND NOT incidental
        QUALIFY file_id < max(file_id) OVER (PARTITION BY form, period, coalesce(bank, subject))
    """
    return {file_id for (file_id,) in connection.execute(sql).fetchall()}


def changed_filings(connection: Connection, filed: Filed, before: int) -> pd.DataFrame:
    """The keys of those of its filings that any earlier file in force has given otherwise."""
    key = filed.filing_key
    connection.register("arriving", filed.firsts[key].assign(checksum=filed.checksums))
    same_period = "AND arriving.period IS NOT DISTINCT FROM earlier.period" if "period" in key else ""
    sql = f"""
        SELECT DISTINCT {", ".join(f"arriving.{name}" for name in key)}
        FROM arriving JOIN live_filings AS earlier ON arriving.owner = earlier.owner {same_period}
        WHERE form = ? AND file_id < ? AND status = 'loaded'
        AND (is_patch OR arriving.checksum <> earlier.checksum)
    """
    changed = connection.execute(sql, [filed.form.name, before]).df().astype("str")
    connection.unregister("arriving")
    return changed


def saved_later(connection: Connection, file_ids: Iterable[int], than: datetime | None) -> set[int]:
    sql = "SELECT file_id FROM files WHERE file_id IN (SELECT unnest(?::BIGINT[])) AND modified_at > ?"
    return {file_id for (file_id,) in connection.execute(sql, [list(map(int, file_ids)), than]).fetchall()}
