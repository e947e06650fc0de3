"""Withdrawing a file, and reinstating it. Its rows stay in the warehouse either way."""

from collections.abc import Sequence

import pandas as pd

from warehouse.connection import Connection, append, next_number, now
from warehouse.in_force import WarehouseVersion, retracted_sql


def loaded_files(connection: Connection) -> pd.DataFrame:
    retracted = retracted_sql(WarehouseVersion())
    sql = f"""
        SELECT file_id, name, coalesce(path, name) AS path, checksum, file_id IN ({retracted}) AS retracted
        FROM files
    """
    return connection.execute(f"{sql} ORDER BY file_id").df()


def set_retracted(connection: Connection, file_ids: Sequence[int], retracted: bool) -> None:
    position = next_number(connection, "retractions", "position")
    rows = pd.DataFrame({"position": position, "file_id": file_ids, "retracted": retracted, "made_at": now()})
    append(connection, "retractions", rows)
