"""What a checked file gives in its last period: its lines, and the figures that its mapping makes of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from aguante.ledger import Ledger, account_of
from schemas.forms import FORMS, MONTHLY_FORMS
from schemas.settings.history import SettingsHistory
from tasks.ingest.checking import FileOutcome
from tasks.inputs.derive.books import Books, books_of
from tasks.inputs.derive.forms import Derived, with_derived
from tasks.read.sheet import column_letters
from warehouse.accounts import AccountsInForce

TOTALS = ("balance.total_assets", "balance.total_liabilities")
_DERIVED = ("balance", "ratios", "loans", "securities", "liquidity")


@dataclass(frozen=True)
class Taken:
    """Every amount is a sum over the banks of `period`."""

    outcome: FileOutcome
    settings_history: SettingsHistory

    @cached_property
    def filings(self) -> pd.DataFrame:
        """The period and owner of every filing of accounts or, with none, of any form that has periods."""
        dated = [
            filed for filed in self.outcome.filed if filed.form.name in MONTHLY_FORMS and len(filed.rows)
        ]
        dated = [filed for filed in dated if filed.form.name != "banks"]
        dated = [filed for filed in dated if filed.form.name == "accounts"] or dated
        columns = ["period", "owner"]
        firsts = [filed.firsts[columns] for filed in dated]
        return pd.concat(firsts).drop_duplicates() if firsts else pd.DataFrame(columns=columns)

    @cached_property
    def period(self) -> str:
        return max(self.filings["period"], default="")

    @property
    def own_chart(self) -> str | None:
        """The layout, if the mapping is its own."""
        layout = self.outcome.bulletin.layout if self.outcome.bulletin else None
        return layout if layout in self.settings_history.pack.charts else None

    @cached_property
    def names(self) -> dict[str, str]:
        """Of the banks that the file knows by a code."""
        listed = [
            filed.rows.dropna(subset="name") for filed in self.outcome.filed if filed.form.name == "banks"
        ]
        return {
            bank: name for rows in listed for bank, name in rows[["owner", "name"]].to_numpy() if bank != name
        }

    def rows(self, name: str) -> pd.DataFrame:
        """A form's rows in the period, as if they had been loaded."""
        form = FORMS[name]
        columns = [*form.table.column_names, "sheet", "row"]
        for filed in self.outcome.filed:
            if filed.form is form and len(filed.rows):
                rows = filed.rows[filed.rows["period"] == self.period]
                return rows.assign(bank=rows["owner"])[columns].assign(file_id=0, file=self.outcome.name)
        return pd.DataFrame(columns=[*columns, "file_id", "file"])

    @cached_property
    def accounts(self) -> list[AccountsInForce]:
        if (rows := self.rows("accounts")).empty:
            return []
        amounts = rows.groupby(["bank", "account"], sort=False)["amount"].sum().unstack()
        filings = pd.DataFrame({"period": self.period, "bank": amounts.index, "file_id": 0})
        filings = filings.assign(file=self.outcome.name)
        return [AccountsInForce(filings, list(amounts.columns), amounts.to_numpy(float), self.own_chart)]

    @cached_property
    def books(self) -> list[Books]:
        """One for each version of the chart that some bank follows, the commonest first."""
        return sorted(books_of(self.accounts, self.settings_history), key=lambda books: -len(books.filings))

    @cached_property
    def derived(self) -> Derived:
        filed = {name: FORMS[name].totals(self.rows(name)) for name in _DERIVED}
        return with_derived(filed, self.accounts, self.settings_history)

    @cached_property
    def items(self) -> pd.DataFrame:
        """Banks by items."""
        return (
            self.derived.forms["balance"].pivot(index="bank", columns="item", values="amount").astype(float)
        )

    @cached_property
    def sums(self) -> dict[str, list[str]]:
        """The terms of each of the mapping's keys."""
        sums: dict[str, list[str]] = {}
        for books in self.books:
            for key, terms in books.chart.sums():
                sums[key] = list(dict.fromkeys([*sums.get(key, []), *terms]))
        return {key: terms for key, terms in sums.items() if terms}

    def amount(self, term: str) -> float:
        """As the file has it, whatever the term's sign. NaN if no bank has the account."""
        code = account_of(term)
        found = [books.ledger.amount(code) for books in self.books if books.ledger.lists(code).any()]
        return float(np.nansum(np.concatenate(found))) if found else np.nan

    @cached_property
    def lines(self) -> pd.DataFrame:
        """Each line once, however many sheets have it: label, words, account, amount, and `where` it is."""
        bulletin = self.outcome.bulletin
        rows = pd.concat([self.rows("accounts"), self.rows("ratios")])
        if bulletin and len(bulletin.lines):
            tables = self.settings_history.pack.layouts[bulletin.layout].tables
            lines = bulletin.lines.fillna({"sheet": ""})
            lines = lines[lines["table"].map(lambda name: bool(tables[name].account)).astype(bool)]
            # A sheet of another month, or of a total, is no part of these sums.
            is_read = lines["sheet"].isin(rows["sheet"].fillna(""))
            lines = lines[is_read | ~is_read.groupby(lines["table"]).transform("any")]
            cell = lines["column"].map(column_letters) + (lines["row"] + 1).astype(str) if len(lines) else ""
        else:
            lines = self.rows("accounts").fillna({"sheet": ""})
            lines = lines.assign(table="", label=lines["account"], words="", column=0)
            cell = "row " + lines["row"].astype(str)
        lines = lines.assign(cell=cell)
        key = ["table", "label", "account"]
        again = lines.groupby([*key, "sheet"], dropna=False).cumcount() if bulletin else 0
        merged = lines.assign(again=again).groupby([*key, "again"], sort=False, dropna=False)
        firsts = merged.agg(
            words=("words", "first"),
            amount=("amount", "sum"),
            sheet=("sheet", "first"),
            cell=("cell", "first"),
            sheets=("sheet", "nunique"),
        ).reset_index()
        is_named = (firsts["sheet"] != "") & (lines["sheet"].nunique() > 1)
        return firsts.assign(where=(firsts["sheet"] + "!").where(is_named, "") + firsts["cell"])

    def left(self, covering: set[str]) -> pd.DataFrame:
        """The lines that these accounts do not take. Where codes nest, only the highest of them."""
        lines = self.lines
        is_nested = bool(self.books) and self.books[0].chart.nested
        if not is_nested:
            return lines[~lines["account"].isin(covering)]
        ledger: Ledger = self.books[0].ledger
        cited = {ledger.lineage(code)[0] for code in covering}
        above = {parent for code in covering for parent in ledger.lineage(code)}
        lineages = [ledger.lineage(code) for code in lines["label"]]
        free = {codes[0] for codes in lineages if codes[0] not in above and cited.isdisjoint(codes)}
        return lines[[codes[0] in free and free.isdisjoint(codes[1:]) for codes in lineages]]
