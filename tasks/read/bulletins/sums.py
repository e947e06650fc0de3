"""Cells that make one figure between them: the columns of a currency, and rows that come again."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from schemas.settings.layout import TOTAL, Layout
from tasks.read.bulletins.banks import is_among
from tasks.read.bulletins.figures import Figures
from tasks.text.messages import message

_FIGURE = ["period", "bank", "account"]


def add_up(layout: Layout, block: Figures) -> None:
    """A total is checked against its currencies, and stands for them if they are absent or disagree."""
    cells = block.cells
    if not len(cells) or not (block.table.add_up or "currency_as_typed" in cells):
        return
    if not block.table.add_up:  # a cell that is given twice stays apart, to be rejected
        again = cells.groupby([*_FIGURE, "currency_as_typed"], dropna=False, sort=False).cumcount()
        cells = cells.assign(again=again)
    key = [name for name in (*_FIGURE, "again") if name in cells]
    cells = cells.assign(figure=cells.groupby(key, dropna=False, sort=False).ngroup())
    cells = cells.sort_values("is_bad", ascending=False, kind="stable")  # a sum keeps its bad cell's place
    sums = cells.groupby(["figure", "currency"], dropna=False)["amount"].transform("sum", skipna=False)
    cells = cells.assign(amount=sums).drop_duplicates(["figure", "currency"]).sort_index()

    is_total = cells["currency"] == TOTAL
    by_figure = cells["figure"]
    parts = cells["amount"].mask(is_total, 0).groupby(by_figure).transform("sum", skipna=False)
    has_parts = (~is_total).groupby(by_figure).transform("any")
    gap = (parts - cells["amount"]).abs()
    is_off = is_total & has_parts & (gap > layout.tolerance * parts.abs() + 2 * block.scale)
    for cell in cells.assign(parts=parts)[is_off].drop_duplicates("bank").to_dict("records"):
        note = message(
            "layout.currencies_differ", bank=cell["bank"], total=cell["amount"], parts=cell["parts"]
        )
        block.note("warning", note, cell["row"], cell["column"])
    is_whole = (
        ((is_off & (cells["amount"] != 0)) | (is_total & cells["is_bad"]) | ~has_parts)
        .groupby(by_figure)
        .transform("any")
    )
    block.cells = cells.assign(currency=cells["currency"].mask(is_total))[is_total == is_whole]


def drop_given(blocks: Sequence[Figures], earlier: Sequence[Figures]) -> None:
    """A table that continues others gives no account that they gave."""
    given = pd.concat(block.cells[_FIGURE] for block in earlier)
    given = given[
        given["account"].isin({account for block in blocks for account in block.cells["account"].unique()})
    ]
    for block in blocks if len(given) else ():
        block.cells = block.cells[~is_among(block.cells, given, _FIGURE)]


def drop_repeats(blocks: Sequence[Figures]) -> None:
    """A figure that is given twice alike is one."""
    if not blocks:
        return
    same = [*_FIGURE, "currency", "amount"]
    groups = {group: number for number, group in enumerate({block.group for block in blocks})}
    cells = pd.concat(block.cells[same].assign(group=np.int16(groups[block.group])) for block in blocks)
    hashes = np.zeros(len(cells), np.uint64)  # which take a fraction of the memory of a comparison
    for name in _FIGURE:
        hashes = hashes * np.uint64(1_000_003) + pd.factorize(cells[name])[0].astype(np.uint64)
    ordered = np.sort(hashes)
    is_repeat = np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]])
    is_repeat[is_repeat] = cells[is_repeat].duplicated().to_numpy()
    start = 0
    for block in blocks:
        of_block = is_repeat[start : (start := start + len(block.cells))]
        if of_block.any():
            block.cells = block.cells[~of_block]
