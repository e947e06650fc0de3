"""Laying derived rows under the filed ones. A filed figure always beats a derived one."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.findings import Finding
from schemas.forms import FORMS, Form
from schemas.settings.history import SettingsHistory
from tasks.inputs.derive.balance import derive_balance
from tasks.inputs.derive.books import Books, books_of
from tasks.inputs.derive.flags import Flag, flag_findings
from tasks.inputs.derive.formulas import derive_ratios
from tasks.inputs.derive.liquidity import derive_liquidity
from tasks.inputs.derive.loans import derive_loans
from tasks.inputs.derive.securities import derive_securities
from tasks.inputs.derive.unmatched import Gap, gaps_in, unmatched_findings
from tasks.inputs.derive.weighted_assets import ITEM, implied_assets, weighted_assets
from tasks.text.messages import message
from warehouse.accounts import AccountsInForce

Derivation = Callable[[Books], list[pd.DataFrame]]


@dataclass(frozen=True)
class Derived:
    """`forms` has each that was filed, with the columns `basis` and `derived`."""

    forms: dict[str, pd.DataFrame]
    findings: list[Finding]
    flags: list[Flag]
    gaps: list[Gap]

    @property
    def all_findings(self) -> list[Finding]:
        return self.findings + flag_findings(self.flags) + unmatched_findings(self.gaps)


def with_derived(
    filed: Mapping[str, pd.DataFrame],
    accounts: Sequence[AccountsInForce],
    settings_history: SettingsHistory,
    other_ratios: Sequence[pd.DataFrame] = (),
) -> Derived:
    """`other_ratios` are the capital ratios in force of other periods, which a chart may fall back on."""
    every_books = list(books_of(accounts, settings_history))
    derived = derive(every_books, filed, other_ratios) if every_books else {}
    findings = list(_without_a_chart(accounts, settings_history))
    flags = [flag for books in every_books for flag in books.flags]
    forms = {name: _laid_under(FORMS[name], rows, derived.get(name, [])) for name, rows in filed.items()}
    return Derived(forms, findings, flags, gaps_in(every_books))


def _without_a_chart(
    accounts: Sequence[AccountsInForce], settings_history: SettingsHistory
) -> Iterator[Finding]:
    has_chart = any(dated_settings.settings.accounts for dated_settings in settings_history.dated)
    for of_chart in accounts:
        if of_chart.chart is None and not has_chart:
            note = message("inputs.no_chart", pack=settings_history.base.jurisdiction)
        elif of_chart.chart and of_chart.chart not in settings_history.pack.charts:
            note = message("inputs.chart_is_gone", layout=of_chart.chart)
        else:
            continue
        yield from (Finding("warning", note, period=period) for period in of_chart.filings["period"].unique())


def derive(
    every_books: Sequence[Books], filed: Mapping[str, pd.DataFrame], other_ratios: Sequence[pd.DataFrame] = ()
) -> dict[str, list[pd.DataFrame]]:
    """Ratios and capital come first, since another chart's accounts may need them."""

    def of_each(derivation: Derivation) -> list[pd.DataFrame]:
        tables = [
            rows.assign(chart=books.layout or "") for books in every_books for rows in derivation(books)
        ]
        return [rows for rows in tables if len(rows)]

    def in_force(name: str, tables: list[pd.DataFrame], column: str, label: str) -> pd.DataFrame:
        rows = filed[name]
        wanted = [table for table in tables if table[column].iloc[0] == label]
        return _laid_under(FORMS[name], rows[rows[column] == label], wanted)

    ratios = of_each(derive_ratios)
    npl_ratios = in_force("ratios", ratios, "ratio", "npl_ratio")
    capital_ratios = pd.concat([in_force("ratios", ratios, "ratio", "capital_ratio"), *other_ratios])
    balance = of_each(derive_balance)
    capital = in_force("balance", balance, "item", "regulatory_capital")

    def lacks_assets(books: Books, known: pd.DataFrame) -> np.ndarray:
        return np.isnan(books.beside(known)["amount"].to_numpy(float))

    mapped = in_force("balance", balance, "item", ITEM)
    balance += of_each(
        lambda books: [implied_assets(books, capital, capital_ratios, lacks_assets(books, mapped))]
    )
    implied = in_force("balance", balance, "item", ITEM)
    balance += of_each(lambda books: [weighted_assets(books, lacks_assets(books, implied))])
    return {
        "balance": balance,
        "ratios": ratios,
        "loans": of_each(lambda books: derive_loans(books, npl_ratios)),
        "securities": of_each(lambda books: [derive_securities(books)]),
        "liquidity": of_each(lambda books: [derive_liquidity(books)]),
    }


def _laid_under(form: Form, filed: pd.DataFrame, derived: list[pd.DataFrame]) -> pd.DataFrame:
    filed = filed.assign(basis="filed", derived=False).astype({"basis": "str"})
    if not derived:
        return filed
    key = form.filing_key if form.replaced_whole else form.row_key
    rows = _of_one_chart(pd.concat(derived, ignore_index=True), key)
    rows = rows.assign(derived=True).reindex(columns=filed.columns).astype(filed.dtypes)
    if len(filed):
        rows = rows[~pd.MultiIndex.from_frame(rows[key]).isin(pd.MultiIndex.from_frame(filed[key]))]
    order = list(form.table.key) or form.table.column_names
    return pd.concat([filed, rows]).sort_values(order, ignore_index=True)


def _of_one_chart(rows: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """Where charts overlap, a figure that is no estimate wins; then the pack's chart; then the later file."""
    if rows["chart"].nunique() == 1:
        return rows
    order = rows.assign(is_estimate=rows["basis"] == "estimated", is_own=rows["chart"] != "").sort_values(
        ["is_estimate", "is_own", "file_id"], ascending=[True, True, False], kind="stable"
    )
    return order[order["chart"] == order.groupby(key)["chart"].transform("first")]
