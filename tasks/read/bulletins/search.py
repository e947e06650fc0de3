"""Which of a file's sheets hold each of a layout's tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from schemas.findings import Finding
from schemas.patterns import matches_any
from schemas.settings.layout import BANK, Layout, Table
from tasks.read.bulletins.blocks import Misfit, blocks_of
from tasks.read.bulletins.figures import Figures, figures_of, in_words
from tasks.read.bulletins.grids import Grid, grids_of
from tasks.read.bulletins.kinds import kind_in_title, kind_of_file
from tasks.read.formats.pivot_caches import pivot_caches
from tasks.read.formats.sheets import Member
from tasks.read.sheet import Options, Sheet, Unreadable
from tasks.read.values.numbers import read_numbers
from tasks.text.messages import message

_FULL = 0.8  # a condensed statement has less than this share of the full one's lines


@dataclass
class Search:
    """`found` has each table's blocks, and `misfits` why each other sheet is not that table.

    A `shared` table was found to be the very one that it continues.
    """

    layout: Layout
    options: Options
    found: dict[str, list[Figures]] = field(default_factory=dict)
    misfits: list[tuple[str, Misfit]] = field(default_factory=list)
    shared: set[str] = field(default_factory=set)
    findings: list[Finding] = field(default_factory=list)

    def run(self, members: Sequence[Member]) -> None:
        """The first table, and those instead of it, come first: without one there is nothing more to do."""
        first = next(iter(self.layout.tables))
        for name, table in self.layout.tables.items():
            if first in (name, table.instead_of):
                self._search(name, table, members)
        for name, table in self.layout.tables.items():
            if first not in (name, table.instead_of) and self.standing_for(first):
                self._search(name, table, members)

    def standing_for(self, name: str) -> list[Figures]:
        tables = self.layout.tables
        return [
            block
            for key in tables
            if name in (key, tables[key].instead_of)
            for block in self.found.get(key, [])
        ]

    def stops(self, name: str) -> list[tuple[str, Misfit]]:
        """Each sheet that is not that table, with the dotted key at which it stopped."""
        return [
            (f"tables.{table}.{misfit.key}", misfit)
            for table, misfit in self.misfits
            if name in (table, self.layout.tables[table].instead_of)
        ]

    def _search(self, name: str, table: Table, members: Sequence[Member]) -> None:
        main = self.standing_for(next(iter(self.layout.tables)))
        continued = self.standing_for(table.continues) if table.continues else []
        found = self.found.setdefault(name, [])
        for member in members if continued or not table.continues else ():
            # Each workbook in a ZIP is a bulletin of its own, but its text files make one between them.
            own = [block for block in main if member.has(block.sheet)] or main
            bases = [block for block in continued if member.has(block.sheet)] or continued
            group = own[0].group if own else None
            if table.groups and group not in table.groups:
                continue
            fits = self._in_member(name, table, member, has_hidden=not own or own[0].sheet.is_hidden)
            for grids in fits:
                if any(grids[0].sheet is base.sheet and _is_alike(table, base.table) for base in bases):
                    self.shared.add(name)
                    continue
                has_others = len(fits) > 1 or len(members) > 1
                blocks = [figures_of(name, table, grid, bases, has_others) for grid in grids]
                # A cache that lacks the sheet's own period is left over from another bulletin.
                if not table.pivot or not own or set(own[0].periods) <= set(blocks[0].periods):
                    of_sheet = None if table.pivot else kind_in_title(self.layout, blocks)
                    of_sheet = of_sheet or (group if own else kind_of_file(self.layout, member, blocks[0]))
                    for block in blocks:
                        block.group = None if of_sheet == BANK else of_sheet
                    found += blocks
        self._tell_near_misses(name, table)

    def _tell_near_misses(self, name: str, table: Table) -> None:
        """Where each bank or month has a sheet, one that is left out must not go unnoticed."""
        has_many = len({id(block.sheet) for block in self.found[name]}) > 1
        for of_table, misfit in self.misfits:
            is_named = table.sheet and misfit.key != "sheet"
            if of_table == name and (is_named or (has_many and misfit.key in ("bank", "period", "amount"))):
                note = message("layout.sheet_passed_over", key=f"tables.{name}.{misfit.key}", why=misfit.why)
                self.findings.append(misfit.finding("warning", note))

    def _in_member(self, name: str, table: Table, member: Member, has_hidden: bool) -> list[list[Grid]]:
        """Hidden sheets are often leftovers, and count only in a file that `has_hidden` its first table."""
        sheets = list(pivot_caches(member.content, table.header)) if table.pivot else member.sheets
        fits = list(self._fitting(name, table, [sheet for sheet in sheets if not sheet.is_hidden]))
        if not fits and has_hidden:
            fits = list(self._fitting(name, table, [sheet for sheet in sheets if sheet.is_hidden]))
        return [_fullest(name, table, fits)] if table.one_sheet and fits else fits

    def _fitting(self, name: str, table: Table, sheets: Sequence[Sheet]) -> Iterator[list[Grid]]:
        for sheet in sheets:
            try:
                yield grids_of(blocks_of(sheet, table), table, self.options)
            except Misfit as misfit:
                self.misfits.append((name, misfit))


def _is_alike(table: Table, other: Table) -> bool:
    return (table.header, table.account) == (other.header, other.account)


def _fullest(name: str, table: Table, fits: list[list[Grid]]) -> list[Grid]:
    """The sheet with most of the lines that the table `has`, passing over those of shares of a total."""

    def fullness(grids: list[Grid]) -> int:
        labels = {label for grid in grids for label in grid.line_labels()}
        return sum(not table.has or matches_any(table.has, label) for label in labels)

    fits = [grids for grids in fits if not _is_in_shares(grids[0])] or fits
    best = max(fits, key=fullness)
    for other in fits if not table.continues and len(best[0].periods) == 1 else ():
        is_of_another_month = len(other[0].periods) == 1 and other[0].periods != best[0].periods
        if is_of_another_month and fullness(other) >= _FULL * fullness(best):
            [period], [another] = best[0].periods, other[0].periods
            note = message(
                "layout.two_months",
                table=in_words(name),
                other=another,
                sheet=best[0].sheet.name,
                period=period,
            )
            raise Unreadable(note, other[0].sheet.name)
    return best


def _is_in_shares(grid: Grid) -> bool:
    """Whether some row is 1, or 100, in every column, and nothing is much larger."""
    amounts = read_numbers(grid.sheet.cells[np.ix_(grid.reader.body, grid.columns)]).values(True)
    amounts = amounts[:, np.nan_to_num(amounts).any(axis=0)]
    return amounts.shape[1] > 1 and any(
        np.isclose(amounts, whole, rtol=1e-3).all(axis=1).any() and np.nanmedian(np.abs(amounts)) <= whole
        for whole in (1, 100)
    )
