"""Closing a period, and reopening it."""

from datetime import datetime

from warehouse.connection import Connection, next_number, now
from warehouse.workspace import user_name

CLOSED = """
    SELECT period, arg_max(made_at, position) AS closed_at FROM closures
    GROUP BY period HAVING arg_max(action, position) = 'closed'
"""


def closed_periods(connection: Connection) -> dict[str, datetime]:
    """Each with its closing."""
    return dict(connection.execute(CLOSED).fetchall())


def record_closure(connection: Connection, period: str, action: str, reason: str | None = None) -> None:
    row = [next_number(connection, "closures", "position"), period, action, user_name(), now(), reason]
    connection.execute("INSERT INTO closures VALUES (?, ?, ?, ?, ?, ?)", row)
