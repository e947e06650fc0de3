"""Events of banks that the workspace does not know. A regulator's list has many, so they are no error."""

from schemas.findings import Finding
from tasks.text.messages import listed, message
from warehouse.connection import Connection
from warehouse.filers import read_unknown_events


def unknown_events(connection: Connection) -> list[Finding]:
    """One finding for them all. It is worked out anew each time, since their filings may yet arrive."""
    if not (banks := read_unknown_events(connection)):
        return []
    return [
        Finding("info", message("ingest.unknown_events", n=len(banks), banks=listed(dict.fromkeys(banks))))
    ]
