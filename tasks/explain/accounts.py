"""The filed accounts behind a bank's derived rows, as the derivations themselves cite them."""

from collections.abc import Iterator, Mapping

import pandas as pd

from aguante.ledger import account_of
from schemas.forms import FORMS
from tasks.inputs.derive.books import EVERY_ROW, Books, books_of
from tasks.inputs.derive.forms import derive
from tasks.inputs.in_force import InForce
from warehouse.accounts import read_accounts
from warehouse.connection import Connection
from warehouse.in_force import read_form

_COLUMNS = ["period", "form", "figure", "part", "account", "weight"]


def accounts_behind(
    connection: Connection, in_force: InForce, bank: str, inputs: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """Accounts with no balance are left out."""
    wanted = {
        (period, name, figure)
        for name, rows in inputs.items()
        for period, _, label in rows.loc[rows["derived"]].iloc[:, :3].itertuples(index=False)
        for figure in (label, EVERY_ROW)
    }
    if not wanted:
        return pd.DataFrame()
    filed = read_form(connection, FORMS["accounts"], bank)
    forms = {
        name: form_index.plain_rows()[~form_index.rows["derived"]]
        for name, form_index in in_force.indexes.items()
    }
    cited: list[tuple[object, ...]] = []
    every_books = list(books_of(read_accounts(connection, bank), in_force.settings_history))
    derive(every_books, forms)
    for books in every_books:
        cited += _cited(books, wanted)
    rows = pd.DataFrame(cited, columns=_COLUMNS).merge(filed[filed["amount"] != 0], on=["period", "account"])
    rows = rows.sort_values(["period", "form", "figure"], kind="stable")
    return rows[[*_COLUMNS, "amount", "file", "sheet", "row"]]


def _cited(books: Books, wanted: set[tuple[str, str, str]]) -> Iterator[tuple[object, ...]]:
    for filing, period in enumerate(books.filings["period"]):
        for source in books.sources:
            if (period, source.form, source.label) in wanted and (
                source.where is None or source.where[filing]
            ):
                for term in source.terms:
                    weight = -source.weight if term.startswith("-") else source.weight
                    for code in books.ledger.behind(account_of(term), filing):
                        yield period, source.form, source.label, source.part, code, weight
