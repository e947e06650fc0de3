"""A block's figures as the rows of a form."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from schemas.forms import FORMS
from schemas.messages import Message
from schemas.names import name_key, plain
from schemas.patterns import taken
from schemas.settings.layout import BANK, Layout
from tasks.read.bulletins.figures import Figures
from tasks.read.bulletins.places import Labels
from tasks.read.sheet import Fault, Parsed, column_letters, is_error, mapped
from tasks.read.tables.scenarios import from_first_quarter
from tasks.read.tables.table import complaint
from tasks.read.values.cells import Cell
from tasks.text.messages import message

_FORMS = {"account": ("accounts", "amount"), "ratio": ("ratios", "value"), "series": ("series", "value")}


def parts_of(layout: Layout, block: Figures) -> list[Parsed]:
    """Where a table names scenarios, the rows that have none are history."""
    whole = _form_rows(layout, block)
    if not block.table.scenario:
        return [whole]
    names = block.cells["scenario"].reset_index(drop=True)[whole.rows.index]
    ahead = whole.rows[names.notna()].rename(columns={"series": "variable"})
    quarter = 4.0 * ahead["date"].dt.year + ahead["date"].dt.quarter - 1
    ahead = ahead.drop(columns="date").assign(
        scenario=names.dropna(), quarter=quarter, period=pd.Series(dtype="str")
    )
    columns = {"date": "quarter", "series": "variable"}
    faults = [replace(fault, column=columns.get(fault.column, fault.column)) for fault in whole.faults]
    parts = (
        replace(whole, rows=whole.rows[names.isna()]),
        Parsed(FORMS["scenarios"], whole.sheet, from_first_quarter(ahead), faults=faults),
    )
    return [
        replace(part, faults=[fault for fault in part.faults if fault.index in part.rows.index])
        for part in parts
        if len(part.rows)
    ]


def _form_rows(layout: Layout, block: Figures) -> Parsed:
    line = str(block.table.line)
    name, figure = _FORMS[line]
    when = "date" if name == "series" else "period"
    cells = block.cells.reset_index(drop=True)
    letters = pd.array(list(map(column_letters, range(block.sheet.cells.codes.shape[1]))), "str")
    rows = cells.rename(columns={"account": line, "amount": figure})
    if name == "series":
        rows["date"] = pd.to_datetime(cells["day"]).astype("datetime64[us]")
    rows = rows[FORMS[name].table.column_names].assign(
        row=cells["row"].astype(np.int64) + 1, header=letters.take(cells["column"].to_numpy())
    )
    faults = [
        Fault(index, figure, not_a_number(block.sheet.cells.at(row, column)))
        for index, row, column in cells.loc[cells["is_bad"], ["row", "column"]].itertuples()
    ]
    days = block.grid.labels["day"]
    undated = cells[cells["day"].isna()]
    told = undated[:1] if block.undated else undated.drop_duplicates("row")
    for index, row in told["row"].items():
        faults.append(
            Fault(
                index, when, block.undated or complaint(block.sheet.cells.at(row, days.columns[-1]), "period")
            )
        )
    rows = rows.drop(undated.index.difference(told.index))
    faults = [fault for fault in faults if fault.index in rows.index]
    places = {when: days, line: block.grid.labels["line"]}
    headers = {key: column_letters(place.columns[-1]) for key, place in places.items() if place.columns}
    return Parsed(
        FORMS[name],
        block.sheet.name,
        rows if name == "series" else of_group(layout, block, rows),
        headers,
        faults,
    )


def not_a_number(cell: Cell) -> Message:
    is_mark = isinstance(cell, str) and not is_error(cell) and not any(map(str.isdigit, cell))
    problem = complaint(cell, "number")
    return problem + message("layout.mark_for_missing") if is_mark else problem


def of_group(layout: Layout, block: Figures, rows: pd.DataFrame) -> pd.DataFrame:
    """With the group's prefix and kind. Ratios or names in a file of no group may be of any kind."""
    prefix = layout.groups[block.group].prefix.strip() if block.group else ""
    if prefix:
        whole = mapped(
            rows["bank"], lambda bank: bank if plain(bank).startswith(plain(prefix)) else f"{prefix} {bank}"
        )
        rows = rows.assign(bank=whole)
    is_of_accounts = any(table.account for table in layout.tables.values())
    kind = block.group or (BANK if is_of_accounts else None)
    return rows.assign(kind_of_bank=pd.array([kind], "str").take(np.zeros(len(rows), np.intp)))


def bank_rows(layout: Layout, blocks: Sequence[Figures], filings: pd.DataFrame) -> Parsed:
    """Each bank's name and group, from its first period in the file and from each in which they change."""
    frames = []
    for block in blocks:
        rows = block.cells.drop_duplicates(["period", "bank"]).merge(filings, on=["period", "bank"])
        if (bank := block.grid.labels["bank"]).along == "columns":
            rows["row"] = block.grid.reader.block.header_row + bank.place.row[-1]
        if layout.formerly:
            rows["aliases"] = rows["bank"].map(_former_names(layout.formerly, bank, set(filings["bank"])))
        frames.append(_listed(layout, block, rows))
    rows = (
        pd.concat(frames)
        .drop_duplicates(["period", "bank", "kind_of_bank"])
        .sort_values("period", kind="stable")
    )
    said = rows[["name", "bank_group", "aliases"]].fillna("")
    is_news = (
        (said != said.groupby((rows["bank"] + rows["kind_of_bank"]).to_numpy()).shift())
        .any(axis=1)
        .to_numpy()
    )
    return Parsed(FORMS["banks"], blocks[0].sheet.name, rows[is_news].reset_index(drop=True), incidental=True)


def _former_names(pattern: str, bank: Labels, present: set[str]) -> dict[str, str]:
    """Unless that bank is still there, or two claim it: then it was split, and not renamed."""
    named = pd.DataFrame({"name": bank.texts, "typed": bank.typed}).dropna().drop_duplicates()
    former = {name: taken(pattern, typed) for name, typed in named.itertuples(index=False)}
    uses = Counter(name_key(name) for name in (*present, *former.values()) if name)
    return {name: was for name, was in former.items() if was and uses[name_key(was)] == 1}


def list_of_banks(layout: Layout, block: Figures) -> Parsed:
    return Parsed(FORMS["banks"], block.sheet.name, _listed(layout, block, block.cells.dropna(subset="bank")))


def _listed(layout: Layout, block: Figures, cells: pd.DataFrame) -> pd.DataFrame:
    """A subtotal's group beats a column's, and that the file's."""
    rows = cells.reindex(columns=[*FORMS["banks"].table.column_names, "group"]).astype("str")
    group = rows["bank_group"].fillna(rows.pop("group"))
    rows["bank_group"] = group.fillna(block.group) if block.group else group
    return of_group(layout, block, rows.assign(row=cells["row"] + 1))
