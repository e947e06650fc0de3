"""Whose a table's figures are: its banks, under one name each, without its totals and repeats."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from aguante.arrays import Flags, Positions
from schemas.findings import Finding
from schemas.names import name_key, slug
from schemas.patterns import matches, matches_any
from schemas.settings.layout import Layout
from tasks.read.bulletins.figures import Figures, in_words
from tasks.read.bulletins.totals import tally_of
from tasks.read.sheet import mapped
from tasks.text.messages import listed, message

_FILING = ["period", "bank"]
_MOST_TOLD = 3  # periods in which one bank or total has the same problem


def leave_out(layout: Layout, block: Figures) -> None:
    """Also totals of ratios, which do not add up, and a bank's row that does not name it."""
    cells = block.cells
    patterns = [*layout.leave_out, *([*layout.totals, *layout.subtotals] if block.table.ratio else [])]
    is_out = cells["bank"].isin(
        [bank for bank in cells["bank"].dropna().unique() if matches_any(patterns, bank)]
    )
    if block.grid.labels["line"].along != "rows" and (is_nameless := cells["bank"].isna()).any():
        rows = cells.loc[is_nameless, "row"].unique()
        block.note("warning", message("layout.nameless_rows", rows=listed(rows + 1)), rows[0])
        is_out |= is_nameless
    block.cells = cells[~is_out] if is_out.any() else cells


def respell(block: Figures, first: Figures) -> None:
    """A later table may name a bank otherwise. If most of the others match, its position says which it is."""
    spelling = {name_key(name): name for name in first.cells["bank"].dropna().unique()}
    banks = mapped(block.cells["bank"], lambda name: spelling.get(name_key(name), name))
    if block.grid.labels["bank"].along == first.grid.labels["bank"].along == "columns":
        slots = _slots(block)
        names = banks.groupby(slots).first()
        known = first.cells["bank"].groupby(_slots(first)).first()
        if len(names) == len(known) and (names.to_numpy() == known.to_numpy()).mean() > 0.5:
            for (slot, name), other in zip(names.items(), known, strict=True):
                if other not in set(names):
                    banks = banks.mask(slots == slot, other)
                    note = message("layout.by_position", name=name, bank=other)
                    block.note_bank("info", note, block.cells[slots == slot].iloc[0])
    block.cells = block.cells.assign(bank=banks)


def match_by_words(block: Figures, known: Collection[str]) -> None:
    """A sheet of ratios may have "Banco Sol" for the statements' "Sol". Neither may fit any other name."""
    names = block.cells["bank"].dropna().unique()
    ours, theirs = (
        {name: set(slug(name).split("_")) for name in some if name_key(name) not in keys}
        for some, keys in ((names, set(map(name_key, known))), (known, set(map(name_key, names))))
    )
    pairs = [
        (name, bank)
        for name in ours
        for bank in theirs
        if ours[name] <= theirs[bank] or ours[name] >= theirs[bank]
    ]
    uses = Counter(name for pair in pairs for name in pair)
    for name, bank in pairs:
        if uses[name] == uses[bank] == 1:
            is_named = block.cells["bank"] == name
            block.note_bank(
                "info", message("layout.by_words", name=name, bank=bank), block.cells[is_named].iloc[0]
            )
            block.cells = block.cells.assign(bank=block.cells["bank"].mask(is_named, bank))


def _slots(block: Figures) -> Positions:
    """For each cell, which of the header's names it stands under."""
    header = block.grid.reader.block.across(block.grid.labels["bank"].place.row[-1])
    return np.cumsum([cell != "" for cell in header])[block.cells["column"]]


def sort_out(layout: Layout, blocks: Sequence[Figures]) -> pd.DataFrame:
    """Leaves the blocks with their banks alone. Returns period, bank and the group that a subtotal gives."""
    columns = [*_FILING, "account", "currency", "amount", "is_bad", "row", "column"]
    lists = _lists(layout, blocks)
    cells = pd.concat(
        block.cells[columns].assign(block=at, list=lists[at]) for at, block in enumerate(blocks)
    )
    checked = [account for account in cells["account"].unique() if matches(layout.checked, account)]
    cells["is_checked"] = cells["account"].isin(checked)
    kept = []
    told: Counter[tuple[str, str]] = Counter()
    places = cells.groupby(["period", "list"], sort=False).indices  # iterating the groups would copy them all
    for (period, _), at in sorted(places.items(), key=lambda group: group[1][0]):
        if (of_period := cells.take(at).dropna(subset="bank")).empty:
            continue
        tally = tally_of(layout, of_period, blocks[0].scale)
        kept += [(period, tally.entities[entity], group) for entity, group in tally.groups.items()]
        for entity, note in tally.notes:
            told[tally.entities[entity], note.key] += 1
            if told[tally.entities[entity], note.key] <= _MOST_TOLD:
                cell = of_period[of_period["bank"] == tally.entities[entity]].iloc[0]
                block = blocks[cell["block"]]
                block.note_bank("warning", note.about(period) if len(block.periods) > 1 else note, cell)
    filings = pd.DataFrame(kept, columns=[*_FILING, "bank_group"], dtype="str").drop_duplicates(_FILING)
    del cells, places
    keep_only(blocks, filings)
    return filings


def _lists(layout: Layout, blocks: Sequence[Figures]) -> list[int]:
    """Which blocks' banks make one total: all, unless several sheets of banks have totals of their own."""
    with_totals = {
        id(block.sheet)
        for block in blocks
        if block.grid.labels["bank"].along != "table"
        if any(matches_any(layout.totals, bank) for bank in block.cells["bank"].dropna().unique())
    }
    return [id(block.sheet) if len(with_totals) > 1 else 0 for block in blocks]


def keep_only(blocks: Sequence[Figures], filings: pd.DataFrame) -> None:
    """A row with no period or no bank stays, to be rejected."""
    for block in blocks:
        cells = block.cells
        is_kept = is_among(cells, filings, _FILING) | cells[_FILING].isna().any(axis=1).to_numpy()
        block.cells = cells if is_kept.all() else cells[is_kept]


def keep_to_bases(blocks: Sequence[Figures], filings: pd.DataFrame) -> list[Finding]:
    """A table that continues another has only its banks. An empty column there is missing, not zero."""
    with_figures = pd.concat(
        block.cells.loc[block.cells["amount"] != 0, _FILING].drop_duplicates() for block in blocks
    )
    has_figures = is_among(filings, with_figures, _FILING)
    keep_only(blocks, filings[has_figures])
    sheet = blocks[0].sheet.name if len({id(block.sheet) for block in blocks}) == 1 else None
    lacking = filings[~has_figures & filings["period"].isin(with_figures["period"])]
    findings = []
    for period, bank in lacking[_FILING].itertuples(index=False) if not blocks[0].table.optional else ():
        note = message("layout.bank_without", bank=bank, table=in_words(blocks[0].name))
        findings.append(Finding("warning", note, sheet=sheet, bank=bank, period=period))
    return findings


def is_among(rows: pd.DataFrame, others: pd.DataFrame, key: list[str]) -> Flags:
    return pd.MultiIndex.from_frame(rows[key]).isin(pd.MultiIndex.from_frame(others[key]))
