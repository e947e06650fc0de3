"""The record of revised figures, and the files that came or went between two runs."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from schemas.forms import BANK_FORMS
from warehouse.connection import Connection, append
from warehouse.in_force import WarehouseVersion, retracted_sql

REVISIONS_SQL = "SELECT * FROM revisions ORDER BY rowid"


@dataclass(frozen=True)
class FileChange:
    """`banks` is None for a file that has series or scenarios, which concern every bank."""

    file_id: int
    name: str
    is_retracted: bool
    banks: list[str] | None


def store_revisions(connection: Connection, revisions: Sequence[pd.DataFrame]) -> None:
    if revisions:
        append(connection, "revisions", pd.concat(revisions))


def files_changed_since(connection: Connection, warehouse_version: WarehouseVersion) -> list[FileChange]:
    sql = f"""
        SELECT file_id, name, file_id IN ({retracted_sql(WarehouseVersion())}),
               CASE WHEN bool_and(form IN {BANK_FORMS}) THEN list(DISTINCT coalesce(bank, subject)) END
        FROM files JOIN filings USING (file_id) LEFT JOIN bank_names ON spelling = subject
        WHERE status = 'loaded'
        AND (load_id > ? OR file_id IN (SELECT file_id FROM retractions WHERE position > ?))
        GROUP BY file_id, name ORDER BY file_id
    """
    rows = connection.execute(
        sql, [warehouse_version.last_load, warehouse_version.last_retraction]
    ).fetchall()
    return [FileChange(*row) for row in rows]


def files_read(connection: Connection, run_id: str, model: str) -> set[int]:
    sql = "SELECT file_id FROM run_files WHERE run_id = ? AND model = ?"
    return {file_id for (file_id,) in connection.execute(sql, [run_id, model]).fetchall()}
