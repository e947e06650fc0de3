"""Reading a file by the first of the pack's layouts that fits it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from schemas.findings import Finding
from schemas.names import nearest
from schemas.patterns import matches_any
from schemas.settings.layout import Layout
from tasks.read.bulletins.banks import is_among, keep_to_bases, leave_out, respell, sort_out
from tasks.read.bulletins.blocks import Misfit
from tasks.read.bulletins.figures import Figures
from tasks.read.bulletins.forms import FIGURE, add_up_currencies, bank_rows, form_rows, listed_banks
from tasks.read.bulletins.lines import mapped_lines
from tasks.read.bulletins.search import Search
from tasks.read.formats.sheets import Member
from tasks.read.sheet import Options, Parsed, Unreadable, mapped
from tasks.text.messages import listed, message

BANK = "bank"  # the kind of institution in a file of no group


@dataclass(frozen=True)
class Bulletin:
    """What a layout made of a file.

    `lines` has each table's lines: table, sheet, row, column, label, the `account` that it was stored as,
    if any, and its `amount` over the banks of the file's last period.
    """

    layout: str
    kind: str | None
    parts: list[Parsed]
    findings: list[Finding]
    lines: pd.DataFrame


@dataclass(frozen=True)
class Nearest:
    """The layout that a file came nearest to, and the key at which it stopped."""

    layout: str
    key: str
    misfit: Misfit


def read_bulletin(
    members: Sequence[Member], layouts: Mapping[str, Layout], options: Options
) -> Bulletin | Nearest | None:
    near = []
    for name, layout in layouts.items():
        search = Search(
            layout,
            replace(options, decimal=options.decimal or layout.decimal, dates=options.dates or layout.dates),
        )
        search.run(members)
        first = next(iter(layout.tables))
        if search.standing_for(first):
            return _Assembly(name, search).bulletin()
        if stop := search.nearest(first):
            near.append(Nearest(name, f"tables.{stop[0]}.{stop[1].key}", stop[1]))
    return max(near, key=lambda candidate: candidate.misfit.progress, default=None)


@dataclass
class _Assembly:
    """`filings` has, for each table read so far, the period, bank and bank_group of what it kept."""

    name: str
    search: Search
    filings: dict[str, pd.DataFrame] = field(default_factory=dict)
    lines: list[pd.DataFrame] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def layout(self) -> Layout:
        return self.search.layout

    def bulletin(self) -> Bulletin:
        parts: list[Parsed] = []
        prefixes = {None: ""} | {name: group.prefix for name, group in self.layout.groups.items()}
        blocks_read: list[Figures] = []
        for name, table in self.layout.tables.items():
            blocks = self.search.found.get(name, [])
            if not blocks:
                self._tell_absence(name)
            elif table.line:
                self._read(name, blocks, blocks_read)
                blocks_read += blocks
                parts += [form_rows(block, prefixes[block.group]) for block in blocks]
            elif table.bank:
                named = (
                    block.cells.assign(
                        row=block.cells["row"] + 1, bank_group=block.cells.get("group", block.group)
                    )
                    for block in blocks
                )
                parts.append(listed_banks(pd.concat(named), blocks[0].sheet.name, incidental=False))
        main = [block for block in blocks_read if block.table.account and not block.table.continues]
        if main:
            filings = pd.concat([self.filings[name] for name in dict.fromkeys(block.name for block in main)])
            if filings.empty:
                raise Unreadable(
                    message("layout.no_bank_column", table=main[0].name.replace("_", " ")), main[0].sheet.name
                )
            if (
                self.layout.groups
                or self.layout.subtotals
                or any(b.table.name or b.table.group for b in main)
            ):
                parts.append(bank_rows(main, filings.drop_duplicates(["period", "bank"]), prefixes))
            self._tell_missing_terms(main[0])
        group = blocks_read[0].group if blocks_read else None
        findings = [
            *self.search.findings,
            *(note for block in blocks_read for note in block.findings),
            *self.findings,
        ]
        lines = pd.concat(self.lines, ignore_index=True) if self.lines else pd.DataFrame()
        return Bulletin(
            self.name, group or (BANK if main else None), parts, list(dict.fromkeys(findings)), lines
        )

    def _read(self, name: str, blocks: list[Figures], earlier: list[Figures]) -> None:
        table = self.layout.tables[name]
        bases = self.search.standing_for(table.continues) if table.continues else []
        taken = {}
        for block in blocks:
            block.cells = block.cells.assign(period=mapped(block.cells["day"], lambda day: day[:7]))
            if not table.series:
                leave_out(self.layout, block)
                first = next((base for base in (*bases, *blocks) if base.periods == block.periods), block)
                if first is not block and first.grid.labels["bank"].along != "table":
                    respell(block, first)
            taken[block] = self._take_lines(block)
        if table.instead_of:  # it gives only the periods that the other table lacks
            periods = {
                period for block in self.search.found.get(table.instead_of, []) for period in block.periods
            }
            for block in blocks:
                block.cells = block.cells[~block.cells["period"].isin(periods)]
        self._keep_banks(name, blocks)
        for block in blocks:
            self.lines.append(_described(block, *taken[block]))
        if table.account:
            self._drop_repeats(blocks, [block for block in earlier if block.table.account], bool(bases))

    def _take_lines(self, block: Figures) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Leaves the block with the cells to store. Returns their lines, and the last period's cells."""
        cells = block.cells
        if "currency" not in cells:
            cells = cells.assign(currency=pd.Series(index=cells.index, dtype="str"))
        if self.layout.accounts and block.table.account:
            lines = mapped_lines(block, self.layout.accounts.terms())
            block.cells = cells.merge(lines)
        else:
            lines = block.lines["label"].rename("account").rename_axis("line").reset_index()
            block.cells = cells.assign(account=lines["account"].array.take(cells["line"].to_numpy()))
        add_up_currencies(self.layout, block)
        return lines, cells[cells["period"] == max(block.periods, default="")]

    def _keep_banks(self, name: str, blocks: list[Figures]) -> None:
        table = self.layout.tables[name]
        if table.continues and table.account:
            tables = self.layout.tables
            of_bases = [
                rows for key, rows in self.filings.items() if table.continues in (key, tables[key].instead_of)
            ]
            self.filings[name] = pd.concat(of_bases)
            self.findings += keep_to_bases(blocks, self.filings[name])
        elif table.account:
            self.filings[name] = sort_out(self.layout, blocks)
        elif table.ratio:
            totals = [*self.layout.totals, *self.layout.subtotals]
            for block in blocks:
                banks = block.cells["bank"].dropna().unique()
                block.cells = block.cells[
                    ~block.cells["bank"].isin([b for b in banks if matches_any(totals, b)])
                ]

    def _drop_repeats(self, blocks: list[Figures], earlier: list[Figures], yields: bool) -> None:
        """A figure given twice alike is one. A table that `yields` gives no account that another gave."""
        if yields:
            given = pd.concat(block.cells[FIGURE] for block in earlier)
            for block in blocks:
                block.cells = block.cells[~is_among(block.cells, given, FIGURE)]
        same = [*FIGURE, "currency", "amount"]
        every = [*earlier, *blocks] if not yields else blocks
        is_repeat = pd.concat([block.cells[same] for block in every], keys=range(len(every))).duplicated()
        for at, block in enumerate(every):
            if len(block.cells) and is_repeat[at].any():
                block.cells = block.cells[~is_repeat[at].to_numpy()]

    def _tell_absence(self, name: str) -> None:
        """Unless it is optional, stands in for another, or is one with the table that it continues."""
        table = self.layout.tables[name]
        stop = self.search.nearest(name)
        if (
            table.optional
            or table.instead_of
            or self.search.standing_for(name)
            or name in self.search.shared
            or not stop
        ):
            return
        words = name.replace("_", " ")
        note = message("layout.no_table", table=words, key=f"tables.{name}.{stop[1].key}", why=stop[1].why)
        self.findings.append(stop[1].finding("warning", note))

    def _tell_missing_terms(self, main: Figures) -> None:
        if not self.layout.accounts:
            return
        lines = pd.concat(self.lines)
        labels = lines["label"].unique().tolist()
        found = set(lines["account"].dropna())
        for term, use in self.layout.accounts.terms().items():
            if term not in found and not use.optional:
                note = message(
                    "layout.no_term",
                    term=term,
                    keys=listed(f"accounts.{key}" for key in use.keys),
                    layout=self.name,
                )
                if near := nearest(term.split(" > ")[-1], labels):
                    note += message("common.did_you_mean", word=near)
                main.note("warning", note)


def _described(block: Figures, lines: pd.DataFrame, last: pd.DataFrame) -> pd.DataFrame:
    if "bank" in last:
        last = last[last["bank"].isin(block.cells["bank"].unique())]
    is_total = last["currency"] == "total"
    last = last[is_total] if is_total.any() else last
    rows = block.lines.assign(
        amount=last.groupby("line")["amount"].sum(), table=block.name, sheet=block.sheet.name
    )
    rows = (
        rows[rows["has_figures"] | rows["amount"].notna()]
        .rename_axis("line")
        .reset_index()
        .merge(lines, how="left")
    )
    return rows[["table", "sheet", "row", "column", "label", "account", "amount"]]
