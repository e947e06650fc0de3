"""A text file that may have lost its end. Many sound ones lack a last line ending, so it takes more."""

import re

import numpy as np
import pandas as pd

from schemas.findings import Finding, finding_at
from tasks.read.sheet import Parsed, Sheet, as_text, quoted
from tasks.read.tables.as_shown import columns_read
from tasks.read.tables.headers import Arrangement
from tasks.text.messages import message

_PEERS = 20
_SMALLER = 5  # a figure that loses one digit is ten times smaller
_FAR_SMALLER = 50
_DECIMALS = re.compile(r"[.,]([0-9]*)$")


def cut_short(parsed: Parsed, sheet: Sheet, arrangement: Arrangement) -> list[Finding]:
    if not sheet.marks.open_row:
        return []
    row, width = sheet.marks.open_row
    rows = parsed.rows
    last = rows[rows["row"] == row + 1]
    if len(last) and width - 1 in arrangement.wide:
        last = last[last["header"] == as_text(sheet.cells.at(arrangement.header_row, width - 1))]
    if last.empty or pd.isna(name := last[parsed.form.subject].iloc[-1]):
        return []
    above = rows[rows["row"] <= row]
    recent = above["row"].to_numpy()[-_PEERS:] - 1
    columns = columns_read(arrangement)
    is_usual = np.asarray(sheet.cells[recent].filled.all(axis=0) & bool(len(recent)))
    end = width - 1 - (sheet.cells.at(row, width - 1) == "")
    if any(is_usual[position] for position in columns if position > end):
        note = message("read.cut_row", name=name)
    elif (
        (column := columns.get(width - 1))
        and column.cell == "number"
        and _is_short(parsed, above, last.iloc[-1], column.name, sheet, width - 1)
    ):
        note = message("read.cut_figure", name=name, cell=quoted(sheet.cells.at(row, width - 1)))
    else:
        return []
    bank = name if parsed.form.bank_columns else None
    return [finding_at({**last.iloc[-1], "sheet": sheet.name, "bank": bank}, "warning", note)]


def _is_short(parsed: Parsed, above: pd.DataFrame, last: pd.Series, name: str, sheet: Sheet, at: int) -> bool:
    """Whether the figure lacks its peers' decimals, or is whole and far smaller than they are."""
    figure = abs(last[name])
    peers = _peers(parsed, above[above[name].abs() > 0], last)[-_PEERS:]
    if peers.empty or pd.isna(figure):
        return False
    texts = [as_text(sheet.cells.at(row - 1, at)) for row in (*peers["row"], last["row"])]
    *usual, own = (len(found[1]) if (found := _DECIMALS.search(text)) else 0 for text in texts)
    if texts[-1].endswith((".", ",")) or (
        len(usual) > 2 and len(set(usual)) == 1 and own < usual[0] and figure
    ):
        return True
    sizes = peers[name].abs().to_numpy()
    if not figure:
        return bool(sizes.max() < 1 and not own)
    return figure % 1 == 0 and bool(
        figure * _SMALLER < sizes.min() or figure * _FAR_SMALLER < np.median(sizes)
    )


def _peers(parsed: Parsed, above: pd.DataFrame, last: pd.Series) -> pd.DataFrame:
    """The bank's own figure at other dates; failing that, its other figures or the same of other banks."""
    form = parsed.form
    labels = [
        name
        for name in form.row_key
        if name not in ("period", "date", "quarter", form.subject, "from_day", "to_day")
    ]
    is_own = above[form.subject] == last[form.subject]
    is_alike = (above[labels] == last[labels]).all(axis=1)
    choices = (is_own & is_alike, is_alike, is_own) if form.has_periods else (is_own,)
    return next((above[choice] for choice in choices if choice.any()), above[:0])
