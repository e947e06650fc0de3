"""The marts that say what is filed, what was found and what is stale."""

from collections.abc import Iterator

import pandas as pd

from schemas.findings import Finding
from schemas.periods import shift
from tasks.inputs.in_force import InForce
from tasks.stress.plan import Planner
from tasks.text.messages import message
from tasks.validate.plausibility import implausible
from warehouse.connection import Connection
from warehouse.loading import findings_frame
from warehouse.records import read_records


def records_of(connection: Connection, in_force: InForce) -> dict[str, pd.DataFrame]:
    """The marts that say what is filed and what is stale, by name."""
    records = read_records(connection)
    planner = Planner.of(connection, in_force)
    forms = {name: form_index.rows for name, form_index in in_force.indexes.items()}
    findings = [*in_force.findings, *implausible(forms), *_unexpected(planner)]
    found = [records["findings"], findings_frame(findings)]
    return records | {
        "findings": pd.concat([rows for rows in found if len(rows)] or found[:1]).reindex(
            columns=found[0].columns
        ),
        "periods": planner.states(),
        "banks": in_force.register.bank_list(),
    }


def _unexpected(planner: Planner) -> Iterator[Finding]:
    """Banks that are missing, and those that should be."""
    for period in planner.stored:
        for bank in planner.in_force.rosters(period).current.missing:
            note = message("publish.bank_missing", bank=bank, before=shift(period, -1), period=period)
            yield Finding("warning", note, bank=bank, period=period)
        for bank, until in planner.in_force.register.overstayed(period).items():
            note = message("publish.bank_ended", bank=bank, until=until, period=period)
            yield Finding("warning", note, bank=bank, period=period)
