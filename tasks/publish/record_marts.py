"""The marts that say what is filed, what was found and what is stale."""

import pandas as pd

from tasks.inputs.in_force import InForce
from tasks.publish.absences import absences, undeclared_quarters
from tasks.stress.plan import Planner
from tasks.text.bank_labels import BankLabels
from tasks.validate.plausibility import implausible
from warehouse.connection import Connection
from warehouse.loading import findings_frame
from warehouse.records import read_records


def records_of(connection: Connection, in_force: InForce) -> dict[str, pd.DataFrame]:
    """The marts that say what is filed and what is stale, by name."""
    records = read_records(connection)
    planner = Planner.of(connection, in_force)
    forms = {name: form_index.rows for name, form_index in in_force.indexes.items()}
    kinds = {name: line.kind for name, line in in_force.settings_history.latest.liquidity.lines.items()}
    banks = in_force.register.bank_list()
    labels = BankLabels(banks)
    findings = [*in_force.findings, *implausible(forms, kinds), *undeclared_quarters(in_force)]
    findings += [finding for period in planner.stored for finding in absences(in_force, period, labels)]
    found = [records["findings"], findings_frame(findings)]
    return records | {
        "findings": pd.concat([rows for rows in found if len(rows)] or found[:1]).reindex(
            columns=found[0].columns
        ),
        "periods": planner.states(),
        "banks": banks,
    }
