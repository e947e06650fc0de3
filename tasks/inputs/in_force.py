"""Everything that the models can read, filed or derived, for all periods."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from aguante.monthly import months_of
from schemas.findings import Finding
from schemas.forms import FORMS, Form
from schemas.identity import BankNames
from schemas.periods import month_number
from schemas.settings.history import SettingsHistory
from tasks.inputs.bank_register import BankRegister, Rosters
from tasks.inputs.derive.currencies import sides_by_currency, with_fx_position
from tasks.inputs.derive.forms import with_derived
from tasks.inputs.form_index import BALANCE_BY_CURRENCY, FormIndex, FormIndexes
from tasks.text.messages import listed, message
from tasks.validate.rates import missing_rates
from warehouse.accounts import read_accounts, read_accounts_by_currency
from warehouse.connection import Connection
from warehouse.currencies import read_rates_used, read_unconverted, resolve_currencies
from warehouse.filers import read_bulletins, read_filers, read_merged_filings, read_patches, read_spellings
from warehouse.in_force import (
    WarehouseVersion,
    read_form,
    resolve_names,
)


@dataclass(frozen=True)
class InForce:
    """`indexes` has every form that a model can read, summed over currencies.

    `other_files` are, by period, the files that no row names: of those sums' parts, of the rates that
    converted them, and of patches.
    """

    settings_history: SettingsHistory
    register: BankRegister
    indexes: FormIndexes
    findings: list[Finding]
    other_files: dict[str, frozenset[int]] = field(default_factory=dict)
    _rosters: dict[str, Rosters] = field(default_factory=dict)

    def rosters(self, period: str) -> Rosters:
        if period not in self._rosters:
            rosters = self.register.rosters(period)
            if files := self.other_files.get(period):
                both = (rosters.current, rosters.with_delisted)
                rosters = Rosters(*(replace(roster, file_ids=roster.file_ids | files) for roster in both))
            self._rosters[period] = rosters
        return self._rosters[period]

    @cached_property
    def negative_capital(self) -> pd.DataFrame:
        """Each period and bank that has it by any measure, with the `value` and `basis` of the first."""
        balance, ratios = self.indexes["balance"].rows, self.indexes["ratios"].rows
        items = balance[balance["item"].isin(["regulatory_capital", "equity"]) & (balance["amount"] < 0)]
        sides = [balance[balance["item"] == side] for side in ("total_assets", "total_liabilities")]
        both = sides[0].merge(sides[1], on=["period", "bank"], suffixes=("", "_owed"))
        both = both.assign(amount=both["amount"] - both["amount_owed"])
        stated = ratios[(ratios["ratio"] == "capital_ratio") & (ratios["value"] < 0)]
        measures = [
            items.assign(detail=items["item"].astype("str")).sort_values("detail"),
            both[both["amount"] < 0].assign(detail="equity"),
            stated.assign(amount=np.nan, detail="capital_ratio"),
        ]
        texts = dict.fromkeys(["period", "bank", "basis", "detail"], "str")
        rows = pd.concat([rows[[*texts, "amount"]].astype(texts) for rows in measures])
        return rows.drop_duplicates(["period", "bank"]).rename(columns={"amount": "value"})

    @cached_property
    def series_starts(self) -> dict[str, int]:
        return dict(self.indexes["series"].rows.groupby("series")["month"].min())


def read_in_force(
    connection: Connection,
    settings_history: SettingsHistory,
    warehouse_version: WarehouseVersion | None = None,
) -> InForce:
    resolve_names(connection, settings_history.registry, warehouse_version)
    resolve_currencies(connection, settings_history)
    forms = {
        name: read_form(connection, form) for name, form in FORMS.items() if name not in ("banks", "accounts")
    }
    other_files = _other_files(forms["balance"], read_rates_used(connection), read_patches(connection))
    accounts = read_accounts(connection)
    sides = sides_by_currency(
        forms["balance"], accounts, read_accounts_by_currency(connection), settings_history
    )
    forms, findings = with_derived(
        {name: FORMS[name].totals(forms.pop(name)) for name in list(forms)}, accounts, settings_history
    )
    del accounts
    forms["balance"] = with_fx_position(forms["balance"], sides, settings_history)
    indexes = {name: _indexed(FORMS[name], forms.pop(name)) for name in list(forms)}  # each is freed in turn
    indexes[BALANCE_BY_CURRENCY] = _indexed(FORMS["balance"], sides)
    listed = read_form(connection, FORMS["banks"])
    register = BankRegister(
        listed,
        read_filers(connection),
        read_bulletins(connection),
        read_spellings(connection),
        settings_history,
    )
    unlisted = BankNames(settings_history.registry)
    merged = read_merged_filings(
        connection, lambda spellings: len(set(map(unlisted.resolve, spellings))) == 1
    )
    findings += _merged(merged) + missing_rates(read_unconverted(connection))
    return InForce(settings_history, register, indexes, findings, other_files)


def _other_files(
    balance: pd.DataFrame, rates: pd.DataFrame, patches: pd.DataFrame
) -> dict[str, frozenset[int]]:
    """Only in `balance` can a figure's parts come from several files."""
    columns = ["period", "file_id"]
    files = pd.concat(
        [balance.loc[balance["currency"].notna(), columns], rates[columns], patches]
    ).drop_duplicates()
    return {period: frozenset(ids.tolist()) for period, ids in files.groupby("period")["file_id"]}


def _indexed(form: Form, rows: pd.DataFrame) -> FormIndex:
    rows = rows.astype(dict.fromkeys(rows.select_dtypes("str"), "category"))
    if form.has_periods:
        codes, periods = pd.factorize(rows["period"])
        month = np.array([month_number(period) for period in periods], np.int32)[codes]
    else:
        month = months_of(rows["date"]).astype(np.int32)
    content = [name for name in (*form.table.column_names, "basis", "derived") if name != "currency"]
    hashes = pd.util.hash_pandas_object(rows[content], index=False)
    if form.has_currency and (is_part := rows["currency"].notna()).any():  # stored fingerprints have none
        hashes[is_part] = pd.util.hash_pandas_object(rows.loc[is_part, [*content, "currency"]], index=False)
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
            period=merged.periods[-1],
        )
        for merged in filings.itertuples()
    ]
