"""Publishing a closure before it is recorded, so that a failure to publish leaves no record."""

from collections.abc import Iterator
from contextlib import contextmanager

from warehouse.closures import record_closure
from warehouse.connection import Connection, identifier, value


@contextmanager
def pending_closure(connection: Connection, period: str, action: str, reason: str | None) -> Iterator[None]:
    """Queries within it see the closure, which is stored if they end well.

    No transaction can write to both the warehouse and the marts, so a temporary table hides the real one.
    """
    stored = f"{identifier(value(connection, 'SELECT current_database()'))}.main.closures"
    connection.execute(f"CREATE TEMP TABLE closures AS FROM {stored}")
    record_closure(connection, period, action, reason)
    yield
    connection.execute(f"INSERT INTO {stored} FROM temp.closures ORDER BY position DESC LIMIT 1")
    connection.execute("DROP TABLE temp.closures")
