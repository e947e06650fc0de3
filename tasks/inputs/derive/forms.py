"""Laying derived rows under the filed ones. A filed figure always beats a derived one."""

from collections.abc import Mapping, Sequence

import pandas as pd

from schemas.findings import Finding
from schemas.forms import FORMS, Form
from schemas.settings.history import SettingsHistory
from tasks.inputs.derive.balance import derive_balance
from tasks.inputs.derive.books import Books, books_of
from tasks.inputs.derive.liquidity import derive_liquidity
from tasks.inputs.derive.loans import derive_loans
from tasks.inputs.derive.ratios import derive_ratios
from tasks.inputs.derive.securities import derive_securities
from tasks.text.messages import message
from warehouse.accounts import AccountsInForce


def with_derived(
    filed: Mapping[str, pd.DataFrame], accounts: Sequence[AccountsInForce], settings_history: SettingsHistory
) -> tuple[dict[str, pd.DataFrame], list[Finding]]:
    """Every form of `filed`, with the columns `basis` and `derived`."""
    derived: dict[str, list[pd.DataFrame]] = {name: [] for name in filed}
    findings: list[Finding] = []
    for books in books_of(accounts, settings_history):
        for name, tables in derive(books, filed).items():
            derived[name] += tables
        findings += books.findings
    if not any(dated_settings.settings.accounts for dated_settings in settings_history.dated):
        note = message("inputs.no_chart", pack=settings_history.base.jurisdiction)
        findings += [
            Finding("warning", note, period=period)
            for of_chart in accounts
            if of_chart.chart is None
            for period in of_chart.filings["period"].unique()
        ]
    return {name: _laid_under(FORMS[name], rows, derived[name]) for name, rows in filed.items()}, findings


def derive(books: Books, filed: Mapping[str, pd.DataFrame]) -> dict[str, list[pd.DataFrame]]:
    return {
        "balance": [derive_balance(books, filed["balance"], filed["ratios"])],
        "ratios": derive_ratios(books),
        "loans": [derive_loans(books)],
        "securities": [derive_securities(books)],
        "liquidity": [derive_liquidity(books)],
    }


def _laid_under(form: Form, filed: pd.DataFrame, derived: list[pd.DataFrame]) -> pd.DataFrame:
    filed = filed.assign(basis="filed", derived=False).astype({"basis": "str"})
    if not derived:
        return filed
    rows = pd.concat(derived).assign(derived=True).reindex(columns=filed.columns).astype(filed.dtypes)
    key = form.filing_key if form.replaced_whole else form.row_key
    is_beaten = pd.MultiIndex.from_frame(rows[key]).isin(pd.MultiIndex.from_frame(filed[key]))
    return pd.concat([filed, rows[~is_beaten]]).sort_values(form.table.column_names, ignore_index=True)
