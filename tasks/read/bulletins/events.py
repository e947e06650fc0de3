"""A regulator's list of failed banks, as the rows of `events`."""

import numpy as np
import pandas as pd

from schemas.forms import FORMS
from schemas.settings.layout import Layout
from schemas.vocabulary import term
from tasks.read.bulletins.figures import Figures
from tasks.read.bulletins.forms import not_a_number, of_group
from tasks.read.sheet import Fault, Parsed, column_letters, mapped
from tasks.read.tables.table import complaint
from tasks.text.messages import message


def list_of_events(layout: Layout, block: Figures) -> Parsed:
    """Old lists have rows from before banks had an identifier, which nothing could be joined to."""
    is_nameless = block.cells["bank"].isna()
    if is_nameless.any():
        note = message("layout.events_of_no_bank", n=int(is_nameless.sum()))
        block.note("info", note, block.cells["row"][is_nameless].min())
    cells = block.cells[~is_nameless].reset_index(drop=True)
    rows = pd.DataFrame(
        {
            "bank": cells["bank"],
            "date": pd.to_datetime(cells["day"]).astype("datetime64[us]"),
            "kind": mapped(cells["event"], lambda word: term("kind", word)),
            "cost": cells["amount"],
            "row": cells["row"].astype(np.int64) + 1,
        }
    )
    places = {"bank": "bank", "date": "day", "kind": "event"}
    columns = {name: own[-1] for name, key in places.items() if (own := block.grid.labels[key].columns)}
    columns |= {"cost": int(block.grid.columns[0])} if block.table.amount else {}
    typed = block.sheet.cells
    faults = [
        Fault(index, "cost", not_a_number(typed.at(row, columns["cost"])))
        for index, row in cells["row"][cells["is_bad"]].items()
    ]
    faults += [
        Fault(index, "date", complaint(typed.at(row, columns["date"]), "date"))
        for index, row in cells["row"][cells["day"].isna()].items()
    ]
    headers = {name: column_letters(column) for name, column in columns.items()}
    return Parsed(FORMS["events"], block.sheet.name, of_group(layout, block, rows), headers, faults)
