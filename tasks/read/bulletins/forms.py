"""A block's figures as the rows of a form."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from schemas.forms import FORMS
from schemas.settings.layout import TOTAL, Layout
from tasks.read.bulletins.figures import Figures
from tasks.read.layouts.table import complaint
from tasks.read.sheet import Fault, Parsed, column_letters, mapped
from tasks.text.messages import message

_FORMS = {"account": ("accounts", "amount"), "ratio": ("ratios", "value"), "series": ("series", "value")}
FIGURE = ["period", "bank", "account"]


def add_up_currencies(layout: Layout, block: Figures) -> None:
    """Columns that mean one currency are added. A total is checked, and kept only where it has no parts."""
    cells = block.cells
    if "currency_as_typed" not in cells or not len(cells):
        return
    again = cells.groupby([*FIGURE, "currency_as_typed"], dropna=False, sort=False).cumcount()
    figure = cells.assign(again=again).groupby([*FIGURE, "again"], dropna=False, sort=False).ngroup()
    is_total = cells["currency"] == TOTAL
    parts = cells["amount"].where(~is_total, 0).groupby(figure).transform("sum", skipna=False)
    has_parts = (~is_total).groupby(figure).transform("any")
    is_off = (
        is_total
        & has_parts
        & ((parts - cells["amount"]).abs() > layout.tolerance * parts.abs() + 2 * block.scale)
    )
    for cell in cells.assign(parts=parts)[is_off].drop_duplicates("bank").to_dict("records"):
        note = message(
            "layout.currencies_differ", bank=cell["bank"], total=cell["amount"], parts=cell["parts"]
        )
        block.note("warning", note, cell["row"], cell["column"])
    cells = cells.assign(figure=figure, currency=cells["currency"].mask(is_total))[
        ~(is_total & has_parts) | cells["is_bad"]
    ]
    cells = cells.sort_values(
        "is_bad", ascending=False, kind="stable"
    )  # so that a sum keeps its bad cell's place
    amounts = cells.groupby(["figure", "currency"], dropna=False)["amount"].transform("sum", skipna=False)
    block.cells = cells.assign(amount=amounts).drop_duplicates(["figure", "currency"]).sort_index()


def form_rows(block: Figures, prefix: str) -> Parsed:
    line = str(block.table.line)
    name, figure = _FORMS[line]
    cells = block.cells.reset_index(drop=True)
    letters = pd.array(list(map(column_letters, range(block.sheet.cells.codes.shape[1]))), "str")
    rows = pd.DataFrame(
        {line: cells["account"], figure: cells["amount"], "row": cells["row"].astype(np.int64) + 1}
    )
    rows["header"] = letters.take(cells["column"].to_numpy())
    if name == "series":
        rows["date"] = pd.to_datetime(cells["day"]).astype("datetime64[us]")
    else:
        rows = rows.assign(
            period=cells["period"], bank=_prefixed(cells["bank"], prefix), currency=cells["currency"]
        )
    faults = [
        Fault(index, figure, complaint(block.sheet.cells.at(row, column), "number"))
        for index, row, column in cells.loc[cells["is_bad"], ["row", "column"]].itertuples()
    ]
    headers: dict[str, str] = {}
    days = block.grid.labels["day"]
    for key, place in (("date" if name == "series" else "period", days), (line, block.grid.labels["line"])):
        headers |= {key: column_letters(place.columns[-1])} if place.columns else {}
    for index, row in cells.loc[cells["day"].isna(), "row"].items():
        problem = complaint(block.sheet.cells.at(row, days.columns[-1]), "period")
        faults.append(Fault(index, "date" if name == "series" else "period", problem))
    rows = rows[[*FORMS[name].table.column_names, "row", "header"]]
    return Parsed(FORMS[name], block.sheet.name, rows, headers, faults)


def _prefixed(banks: pd.Series, prefix: str) -> pd.Series:
    def whole(bank: str) -> str:
        return bank if bank.casefold().startswith(prefix.casefold()) else f"{prefix.strip()} {bank}"

    return mapped(banks, whole) if prefix else banks


def bank_rows(blocks: Sequence[Figures], filings: pd.DataFrame, prefixes: dict[str | None, str]) -> Parsed:
    """Each bank's name and group, from its first period in the file and from each in which they change."""
    frames = []
    for block in blocks:
        firsts = block.cells.drop_duplicates(["period", "bank"]).reindex(
            columns=["period", "bank", "name", "group", "row"]
        )
        rows = firsts.merge(filings, on=["period", "bank"])
        if (bank := block.grid.labels["bank"]).along == "columns":
            rows["row"] = block.grid.reader.block.header_row + bank.place.row[-1]
        group = rows["bank_group"].fillna(rows["group"].astype("str"))
        rows["bank_group"] = group.fillna(block.group) if block.group else group
        frames.append(rows.assign(bank=_prefixed(rows["bank"], prefixes[block.group]), row=rows["row"] + 1))
    rows = pd.concat(frames).drop_duplicates(["period", "bank"]).sort_values("period", kind="stable")
    said = rows[["name", "bank_group"]].astype("str").fillna("")
    rows = rows[(said != said.groupby(rows["bank"].to_numpy()).shift()).any(axis=1).to_numpy()]
    return listed_banks(rows, blocks[0].sheet.name, incidental=True)


def listed_banks(rows: pd.DataFrame, sheet: str | None, incidental: bool) -> Parsed:
    listed = rows.reindex(columns=FORMS["banks"].table.column_names).astype("str").assign(row=rows["row"])
    return Parsed(FORMS["banks"], sheet, listed.reset_index(drop=True), incidental=incidental)
