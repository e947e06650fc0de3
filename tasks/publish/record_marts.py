"""The marts that say what is filed, what was found and what is stale."""

from collections.abc import Iterable

import pandas as pd

from schemas.marts.records import Findings
from schemas.tables import table_of
from tasks.ingest.events import unknown_events
from tasks.inputs.in_force import InForce
from tasks.publish.absences import absences, absent_from, undeclared_quarters
from tasks.publish.doubts import doubts
from tasks.stress.plan import Planner
from tasks.text.bank_labels import BankLabels
from warehouse.connection import Connection
from warehouse.loading import findings_frame
from warehouse.records import read_records


def records_of(connection: Connection, in_force: InForce) -> dict[str, pd.DataFrame]:
    """The marts that say what has arrived, who the banks are and what is stale, by name."""
    periods = Planner.of(connection, in_force).states()
    return read_records(connection) | {"periods": periods, "banks": in_force.register.bank_list()}


def findings_in_force(
    connection: Connection, in_force: InForce, banks: pd.DataFrame, periods: Iterable[str]
) -> pd.DataFrame:
    """Those that no load or model stores, since a later filing may end them. `periods` have been run."""
    labels = BankLabels(banks)
    findings = [
        *in_force.findings,
        *doubts(in_force),
        *undeclared_quarters(in_force),
        *unknown_events(connection),
    ]
    for period in periods:
        findings += absences(absent_from(in_force, period), labels)
    rows = findings_frame(findings).assign(model=None, run_id=None, file_id=None)
    return rows[table_of(Findings).column_names]
