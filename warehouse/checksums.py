"""The checksums of files that have been read, each with how its file stood on the disk at the time."""

from collections.abc import Mapping

import pandas as pd

from warehouse.connection import Connection, append, transaction, value


def read_checksums(connection: Connection) -> dict[str, str]:
    """By each file's signature."""
    if not value(connection, "SELECT count(*) FROM duckdb_tables() WHERE table_name = 'checksums'"):
        return {}
    return dict(connection.execute("SELECT signature, checksum FROM checksums").fetchall())


def store_checksums(connection: Connection, checksums: Mapping[str, str]) -> None:
    """In place of all. Like the cache, they are no part of the format."""
    with transaction(connection):
        connection.execute("CREATE OR REPLACE TABLE checksums (signature VARCHAR, checksum VARCHAR)")
        append(connection, "checksums", pd.DataFrame(checksums.items(), columns=["signature", "checksum"]))
