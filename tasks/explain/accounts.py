"""The filed accounts behind a bank's derived rows, as the derivations themselves cite them."""

from collections.abc import Iterator, Mapping

import pandas as pd

from aguante.ledger import account_of
from schemas.forms import FORMS
from tasks.inputs.derive.books import EVERY_ROW, Books, books_of
from tasks.inputs.derive.forms import derive
from tasks.inputs.form_index import BALANCE_BY_CURRENCY
from tasks.inputs.in_force import InForce
from warehouse.accounts import read_accounts
from warehouse.connection import Connection
from warehouse.in_force import read_form

_COLUMNS = ["period", "form", "figure", "part", "account", "weight"]
_SHOWN = ["currency", "amount", "file", "sheet", "row"]


def accounts_behind(
    connection: Connection, in_force: InForce, bank: str, inputs: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """Accounts with no balance are left out."""
    wanted = {
        (row.period, row.file, "balance" if name == BALANCE_BY_CURRENCY else name, figure)
        for name, rows in inputs.items()
        for row in rows.loc[rows["derived"]].itertuples(index=False)
        for figure in (row[2], EVERY_ROW)
    }
    if not wanted:
        return pd.DataFrame()
    filed = read_form(connection, FORMS["accounts"], bank)
    forms = {
        name: FORMS[name].totals(read_form(connection, FORMS[name], bank)) for name in ("balance", "ratios")
    }
    cited: list[tuple[object, ...]] = []
    every_books = list(books_of(read_accounts(connection, bank), in_force.settings_history))
    derive(every_books, forms)
    for books in every_books:
        cited += _cited(books, wanted)
    rows = pd.DataFrame(cited, columns=[*_COLUMNS, "file_id"])
    rows = rows.merge(filed[filed["amount"] != 0], on=["period", "account"], suffixes=("_cited", ""))
    wholes = {file_id for books in every_books for file_id in books.filings["file_id"]}
    rows = rows[(rows["file_id"] == rows["file_id_cited"]) | ~rows["file_id"].isin(wholes)]  # or a patch's
    rows = rows.sort_values(["period", "form", "figure"], kind="stable")
    return rows[[*_COLUMNS, *_SHOWN]]


def _cited(books: Books, wanted: set[tuple[str, str, str, str]]) -> Iterator[tuple[object, ...]]:
    """Only of the file from which a row came: a bank may have filings under two charts."""
    for filing, (period, file, file_id) in enumerate(books.filings[["period", "file", "file_id"]].to_numpy()):
        for source in books.sources:
            if (period, file, source.form, source.label) in wanted and (
                source.where is None or source.where[filing]
            ):
                for term in source.terms:
                    weight = -source.weight if term.startswith("-") else source.weight
                    for code in books.ledger.behind(account_of(term), filing):
                        yield period, source.form, source.label, source.part, code, weight, file_id
