"""The rows by currency behind a bank's totals, and the rates that converted them."""

from collections.abc import Mapping

import pandas as pd

from schemas.forms import FORMS
from tasks.inputs.form_index import BALANCE_BY_CURRENCY
from warehouse.connection import Connection
from warehouse.currencies import read_rates_used
from warehouse.in_force import read_form


def with_currencies(
    connection: Connection, bank: str, inputs: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    """Each form that has a sum is followed by its parts. The rates come last."""
    shown: dict[str, pd.DataFrame] = {}
    used = []
    for name, rows in inputs.items():
        form = FORMS["balance" if name == BALANCE_BY_CURRENCY else name]
        shown[name] = pd.concat([shown.get(name), rows]).drop_duplicates() if name in shown else rows
        if not form.has_currency:
            continue
        used.append(rows[["period"]].assign(form=rows["derived"].map({True: "accounts", False: form.name})))
        if name == form.name and form.table.key:
            parts = read_form(connection, form, bank).dropna(subset="currency")
            parts = parts.merge(rows.loc[~rows["derived"], form.row_key].drop_duplicates())
            if len(parts):
                parts = parts.assign(basis="filed", derived=False)[rows.columns]
                key = f"{name}_by_currency"
                shown[key] = pd.concat([parts, shown.get(key)]).drop_duplicates()
    if used:
        rates = read_rates_used(connection)
        rates = rates[rates["bank"] == bank].merge(pd.concat(used).drop_duplicates())
        if len(rates):
            shown["exchange_rates"] = rates[["period", "currency", "date", "value", "file"]].drop_duplicates()
    return shown
