"""Everything that the models can read, filed or derived, for all periods."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from aguante.monthly import months_of
from schemas.findings import Finding
from schemas.forms import FORMS, Form
from schemas.periods import month_number
from schemas.settings.history import SettingsHistory
from tasks.inputs.bank_register import BankRegister, Rosters
from tasks.inputs.derive.forms import with_derived
from tasks.inputs.form_index import FormIndex, FormIndexes
from tasks.text.messages import listed, message
from warehouse.accounts import read_accounts
from warehouse.connection import Connection
from warehouse.filers import read_filers, read_spellings
from warehouse.in_force import (
    WarehouseVersion,
    read_form,
    read_merged_filings,
    resolve_names,
)


@dataclass(frozen=True)
class InForce:
    """`indexes` has every form that a model can read."""

    settings_history: SettingsHistory
    register: BankRegister
    indexes: FormIndexes
    findings: list[Finding]
    _rosters: dict[str, Rosters] = field(default_factory=dict)

    def rosters(self, period: str) -> Rosters:
        if period not in self._rosters:
            self._rosters[period] = self.register.rosters(period)
        return self._rosters[period]

    @cached_property
    def series_starts(self) -> dict[str, int]:
        return dict(self.indexes["series"].rows.groupby("series")["month"].min())


def read_in_force(
    connection: Connection,
    settings_history: SettingsHistory,
    warehouse_version: WarehouseVersion | None = None,
) -> InForce:
    resolve_names(connection, settings_history.registry, warehouse_version)
    forms, findings = with_derived(
        {
            name: read_form(connection, form)
            for name, form in FORMS.items()
            if name not in ("banks", "accounts")
        },
        read_accounts(connection),
        settings_history,
    )
    indexes = {name: _indexed(FORMS[name], forms.pop(name)) for name in list(forms)}  # each is freed in turn
    listed = read_form(connection, FORMS["banks"])
    register = BankRegister(listed, read_filers(connection), read_spellings(connection), settings_history)
    return InForce(settings_history, register, indexes, findings + _merged(read_merged_filings(connection)))


def _indexed(form: Form, rows: pd.DataFrame) -> FormIndex:
    rows = rows.astype(dict.fromkeys(rows.select_dtypes("str"), "category"))
    if form.has_periods:
        codes, periods = pd.factorize(rows["period"])
        month = np.array([month_number(period) for period in periods], np.int32)[codes]
    else:
        month = months_of(rows["date"]).astype(np.int32)
    hashes = pd.util.hash_pandas_object(rows[[*form.table.column_names, "basis", "derived"]], index=False)
    return FormIndex(form, rows.assign(month=month, hash=hashes))


def _merged(filings: pd.DataFrame) -> list[Finding]:
    return [
        Finding(
            "warning",
            message(
                "inputs.merged_by_alias",
                spellings=list(merged.spellings),
                form=merged.form,
                periods=listed(merged.periods),
                bank=merged.bank,
            ),
            merged.file,
            bank=merged.bank,
        )
        for merged in filings.itertuples()
    ]
