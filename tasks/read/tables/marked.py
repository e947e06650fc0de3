"""The faults and warnings that come of how a table was saved, and that its values alone do not show."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from aguante.arrays import Flags, Positions
from schemas.findings import Finding
from schemas.messages import Message
from schemas.tables import Column
from tasks.read.marks import Place
from tasks.read.sheet import Fault, Parsed, Sheet, as_text, column_letters, quoted
from tasks.read.tables.as_shown import columns_read, merges_in_body
from tasks.read.tables.cut_short import cut_short
from tasks.read.tables.headers import Arrangement
from tasks.text.messages import listed, message

_LARGEST_SHARE = 100  # a larger amount shown as a percentage has only strayed into that format
_MOST_FILINGS = 50  # beyond these, a bank has one warning for all of its periods


def heed_marks(parsed: Parsed, sheet: Sheet, arrangement: Arrangement) -> None:
    table = _Table(parsed, sheet, arrangement)
    parsed.faults += [*table.merged_amounts(), *table.percentages(), *table.uneven_rows()]
    parsed.findings += [*table.hidden(), *table.doubtful_formulas(), *table.merged_observations()]
    parsed.findings += cut_short(parsed, sheet, arrangement)


@dataclass
class _Table:
    parsed: Parsed
    sheet: Sheet
    arrangement: Arrangement

    @cached_property
    def rows(self) -> Positions:
        """In the sheet, of each of the parsed rows."""
        return self.parsed.rows["row"].to_numpy() - 1

    @cached_property
    def columns(self) -> dict[int, Column]:
        return columns_read(self.arrangement)

    @cached_property
    def amounts(self) -> list[int]:
        """The columns whose figures add up."""
        return [position for position, column in self.columns.items() if column.name in self.parsed.form.sums]

    def merged_amounts(self) -> Iterator[Fault]:
        for merge, covered in merges_in_body(self.sheet, self.arrangement):
            cell = self.sheet.cells.at(merge.row, merge.column)
            if covered[0] not in self.amounts or cell == 0:
                continue
            is_spanned = (self.rows >= merge.row) & (self.rows < merge.row + merge.height)
            if is_spanned.sum() > 1 or len(covered) > 1:
                last = f"{column_letters(merge.column + merge.width - 1)}{merge.row + merge.height}"
                cells = f"{column_letters(merge.column)}{merge.row + 1}:{last}"
                note = message("read.merged_amount", cell=quoted(cell), cells=cells)
                yield from self._faults(is_spanned, covered[0], note)

    def percentages(self) -> Iterator[Fault]:
        for position, column in self.columns.items():
            if position in self.amounts or (column.name in ("price", "shares") and not self.arrangement.wide):
                cells = self.sheet.cells[self.rows, position]
                for at in np.flatnonzero(
                    cells.containing("%") & (self.parsed.rows[column.name].to_numpy() != 0)
                ):
                    note = message("read.percentage_for_amount", cell=quoted(cells.at(at)))
                    yield from self._faults([int(at)], position, note)
        for position in self.amounts if self.sheet.marks.percentages else ():
            for at in np.flatnonzero(self._among(self.sheet.marks.percentages, position)):
                cell = self.sheet.cells.at(self.rows[at], position)
                if isinstance(cell, int | float) and 0 < abs(cell) < _LARGEST_SHARE:
                    yield from self._faults(
                        [int(at)], position, message("read.shown_as_percentage", share=cell)
                    )

    def uneven_rows(self) -> Iterator[Fault]:
        if uneven := self.sheet.marks.uneven_rows:
            yield from self._faults(np.isin(self.rows, uneven), max(self.columns), message("read.uneven_row"))

    def hidden(self) -> Iterator[Finding]:
        marks = self.sheet.marks
        if marks.hidden_rows:
            is_hidden = np.zeros(len(self.sheet.cells), bool)
            for span in marks.hidden_rows:
                is_hidden[span.start : span.stop] = True
            yield from self._warnings(
                is_hidden[self.rows],
                None,
                lambda name, rows: message("read.hidden_rows", name=name, rows=rows),
            )
        for position in self.columns:
            if any(position in span for span in marks.hidden_columns):
                yield from self._warnings(
                    self.sheet.cells[self.rows, position].filled,
                    position,
                    lambda name, _: message("read.hidden_column", name=name),
                )

    def doubtful_formulas(self) -> Iterator[Finding]:
        for position in self.columns if self.sheet.marks.placeholders else ():
            yield from self._warnings(
                self._among(self.sheet.marks.placeholders, position),
                position,
                lambda name, rows: message("read.doubtful_formula", name=name, rows=rows),
            )

    def merged_observations(self) -> Iterator[Finding]:
        """A quarter's figure merged over its months may be a level, or their sum."""
        if self.parsed.form.has_periods:
            return
        below = [
            (row, covered[0])
            for merge, covered in merges_in_body(self.sheet, self.arrangement)
            if self.columns[covered[0]].name in ("value", "price")
            for row in range(merge.row + 1, min(merge.row + merge.height, len(self.sheet.cells)))
        ]
        for position in sorted({position for _, position in below}):
            yield from self._warnings(
                self._among(below, position),
                position,
                lambda name, rows: message("read.merged_observation", name=name, rows=rows),
            )

    def _among(self, places: Sequence[Place], position: int) -> Flags:
        return np.isin(self.rows, [row for row, column in places if column == position])

    def _header(self, position: int) -> str:
        return as_text(self.sheet.cells.at(self.arrangement.header_row, position))

    def _faults(self, rows: Flags | list[int], position: int, note: Message) -> list[Fault]:
        return [
            Fault(int(index), self.columns[position].name, note) for index in self.parsed.rows.index[rows]
        ]

    def _warnings(
        self, is_marked: Flags, position: int | None, worded: Callable[[str, object], Message]
    ) -> Iterator[Finding]:
        """One for each filing, or series, among the marked rows."""
        form = self.parsed.form
        rows = self.parsed.rows[is_marked].reindex(columns=["row", form.subject, "period", "header"])
        if position in self.arrangement.wide:
            rows = rows[rows["header"] == self._header(position)]
        if len(rows.drop_duplicates([form.subject, "period"])) > _MOST_FILINGS:
            rows["period"] = rows["period"].where(
                rows.groupby(form.subject)["period"].transform("nunique") == 1
            )
        column = None if position is None else self._header(position)
        filings = rows.dropna(subset=form.subject).groupby([form.subject, "period"], dropna=False, sort=False)
        for (name, period), numbers in filings["row"]:
            note = worded(name, listed(map(str, numbers.tolist())))
            bank = name if form.bank_columns else None
            when = None if pd.isna(period) else period
            yield Finding("warning", note, None, self.sheet.name, int(numbers.iloc[0]), column, bank, when)
