"""Reading a file by the first of the pack's layouts that fits it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from schemas.findings import Finding
from schemas.settings.layout import Layout, Table
from tasks.read.bulletins.banks import keep_to_bases, leave_out, match_by_words, respell, sort_out
from tasks.read.bulletins.events import list_of_events
from tasks.read.bulletins.figures import Figures, in_words
from tasks.read.bulletins.forms import bank_rows, list_of_banks, parts_of
from tasks.read.bulletins.lines import described, mapped_lines, missing_terms
from tasks.read.bulletins.nearest import Stop
from tasks.read.bulletins.search import Search
from tasks.read.bulletins.sums import add_up, drop_given, drop_repeats
from tasks.read.formats.sheets import Member
from tasks.read.sheet import Options, Parsed, Sheet, Unreadable, mapped
from tasks.text.messages import message


@dataclass(frozen=True)
class Bulletin:
    """What a layout made of a file.

    `lines` has each table's lines: table, sheet, row, column, label, the `account` that it was stored as,
    if any, and its `amount` over the banks of the file's last period. A line known by its code has the
    `words` beside it. `left_out` names the totals and other entities that were not read as banks.
    """

    layout: str
    kind: str | None  # its group
    parts: list[Parsed]
    findings: list[Finding]
    lines: pd.DataFrame
    sheets: list[Sheet]
    left_out: list[str]


def read_bulletin(
    members: Sequence[Member], layouts: Mapping[str, Layout], options: Options
) -> Bulletin | list[Stop]:
    stops = []
    for name, layout in layouts.items():
        given = replace(
            options, decimal=options.decimal or layout.decimal, dates=options.dates or layout.dates
        )
        search = Search(layout, given)
        first = next(iter(layout.tables))
        try:
            search.run(members)
            if search.standing_for(first):
                return _Assembly(name, search).bulletin()
        except Unreadable as refusal:
            note = refusal.finding.message
            if note.key == "read.ambiguous":
                note += message("layout.settle_for_all", layout=name)
            else:
                note += message("layout.was_read_by", layout=name)
            refusal.finding = replace(refusal.finding, message=note)
            raise
        stops += [Stop(name, key, misfit) for key, misfit in search.stops(first)]
    return stops


@dataclass
class _Assembly:
    """`filings` has, for each table of accounts, the period, bank and bank_group of what it kept."""

    name: str
    search: Search
    blocks: list[Figures] = field(default_factory=list)
    filings: dict[str, pd.DataFrame] = field(default_factory=dict)
    lines: list[pd.DataFrame] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def layout(self) -> Layout:
        return self.search.layout

    def bulletin(self) -> Bulletin:
        parts: list[Parsed] = []
        for name, table in self.layout.tables.items():
            if not (blocks := self.search.found.get(name)):
                self._tell_absence(name, table)
            elif table.line:
                self._read(name, table, blocks)
            elif table.event:
                parts += [list_of_events(self.layout, block) for block in blocks]
                self.findings += [note for block in blocks for note in block.findings]
            elif table.bank:
                parts += [list_of_banks(self.layout, block) for block in blocks]
        drop_repeats([block for block in self.blocks if block.table.account])
        parts += [part for block in self.blocks for part in parts_of(self.layout, block)]
        parts += self._groups_and_names()
        lines = pd.concat(self.lines, ignore_index=True) if self.lines else pd.DataFrame()
        if self.filings and self.layout.cited:
            self.findings += missing_terms(self.name, self.layout.cited, lines)
        findings = [
            *self.search.findings,
            *(note for block in self.blocks for note in block.findings),
            *self.findings,
        ]
        sheets = [block.sheet for blocks in self.search.found.values() for block in blocks]
        group = self.blocks[0].group if self.blocks else None
        return Bulletin(
            self.name, group, parts, list(dict.fromkeys(findings)), lines, sheets, self._left_out()
        )

    def _banks(self) -> list[str]:
        return sorted({bank for filings in self.filings.values() for bank in filings["bank"].unique()})

    def _left_out(self) -> list[str]:
        main = [block for block in self.blocks if block.table.account and not block.table.continues]
        kept = set(self._banks())
        return [
            name
            for name in dict.fromkeys(name for block in main for name in block.entities)
            if name not in kept
        ]

    def _groups_and_names(self) -> list[Parsed]:
        if not (
            main := [block for block in self.blocks if block.table.account and not block.table.continues]
        ):
            return []
        filings = pd.concat(self.filings.values()).drop_duplicates(["period", "bank"])
        if filings.empty and not any(len(block.cells) for block in main):
            raise Unreadable(
                message("layout.no_bank_column", table=in_words(main[0].name)), main[0].sheet.name
            )
        is_told = any(block.group or block.table.name or block.table.group for block in main)
        rows = bank_rows(self.layout, main, filings)
        return [rows] if is_told or self.layout.subtotals or rows.rows["aliases"].notna().any() else []

    def _read(self, name: str, table: Table, blocks: list[Figures]) -> None:
        bases = self.search.standing_for(table.continues) if table.continues else []
        # A table that stands instead of another gives only the periods which that one lacks.
        given = {
            period for block in self.search.found.get(table.instead_of or "", []) for period in block.periods
        }
        taken = []
        for block in blocks:
            cells = block.cells.assign(period=mapped(block.cells["day"], lambda day: day[:7]))
            block.cells = cells[~cells["period"].isin(given)] if given else cells
            if not table.series:
                leave_out(self.layout, block)
                first = next(base for base in (*bases, *blocks) if base.periods == block.periods)
                if first is not block and first.grid.labels["bank"].along != "table":
                    respell(block, first)
            if table.ratio:
                match_by_words(block, self._banks())
            taken.append(self._take_lines(block))
        if table.account and bases:
            filings = pd.concat(self.filings.get(key) for key in dict.fromkeys(base.name for base in bases))
            self.findings += keep_to_bases(blocks, filings)
            self.filings[name] = filings
        elif table.account:
            self.filings[name] = sort_out(self.layout, blocks)
        self.lines += [described(block, *of_block) for block, of_block in zip(blocks, taken, strict=True)]
        if table.account and bases:
            drop_given(blocks, [block for block in self.blocks if block.table.account])
        self.blocks += blocks

    def _take_lines(self, block: Figures) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Leaves the block with the cells to store. Returns their lines, and all the last period's cells."""
        cells = block.cells
        if "currency" not in cells:
            cells = cells.assign(currency=pd.Series(index=cells.index, dtype="str"))
        if self.layout.cited and block.table.account:
            lines = mapped_lines(block, self.layout.cited)
            block.cells = cells[cells["line"].isin(lines["line"])].merge(lines)
        else:
            lines = block.lines["label"].rename("account").rename_axis("line").reset_index()
            block.cells = cells.assign(account=lines["account"].array.take(cells["line"].to_numpy()))
        if block.table.account:
            add_up(self.layout, block)
        filled = cells.loc[cells["amount"] != 0, "period"].dropna().unique()  # months to come may be zeros
        return lines, cells[cells["period"] == max(filled, default="")]

    def _tell_absence(self, name: str, table: Table) -> None:
        """Unless it is optional, stands in for another, or is one with the table that it continues."""
        is_there = self.search.standing_for(name) or name in self.search.shared
        if not (table.optional or table.instead_of or is_there) and (stops := self.search.stops(name)):
            key, misfit = max(stops, key=lambda stop: stop[1].progress)
            note = message("layout.no_table", table=in_words(name), key=key, why=misfit.why)
            self.findings.append(misfit.finding("warning", note))
