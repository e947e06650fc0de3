"""What a table says of its figures at a place: down a column, across a row, or once for them all."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from aguante.arrays import Positions
from schemas.messages import Message
from schemas.names import plain, unmarked
from schemas.patterns import looked_up, taken
from schemas.settings.layout import TOTAL, Place
from schemas.vocabulary import term
from tasks.read.bulletins.blocks import Block, Misfit, Progress
from tasks.read.bulletins.days import day_in_title, over_year_end, unqualified
from tasks.read.sheet import Options, as_text, column_letters, is_error, mapped, quoted
from tasks.read.values.cells import Cell, Cells
from tasks.read.values.conventions import Candidate
from tasks.read.values.date_order import settle_dates
from tasks.read.values.dates import as_timestamps, read_dates
from tasks.read.values.epochs import counted_from_1900
from tasks.read.values.numbers import is_missing, read_number
from tasks.text.messages import listed, message

UNDER = " > "  # between a section and a label under it
_SAMPLE = 2000  # rows that tell a column of labels from one of figures


@dataclass(frozen=True)
class Labels:
    """`texts` has one for each row of the body, or each column of the sheet, or just one; null for none.

    A period's text is its day, as in 2024-05-31. `typed` has the cells as they stand.
    """

    along: Literal["rows", "columns", "table"]
    texts: pd.Series
    typed: pd.Series
    place: Place = field(default_factory=lambda: Place(value="given"))
    columns: list[int] = field(default_factory=list)
    notes: Sequence[Message] = ()

    def at(self, rows: Positions, columns: Positions, of: str = "texts") -> pd.Series:
        """For the cells at these positions in the body."""
        positions = {"rows": rows, "columns": columns, "table": np.zeros(len(rows), np.intp)}[self.along]
        return pd.Series(getattr(self, of).array.take(positions))


def constant(text: str | None) -> Labels:
    texts = pd.Series([text], dtype="str")
    return Labels("table", texts, texts)


@dataclass(frozen=True)
class Reader:
    """Reads the places of one block. A later block's title may leave things to the `first` one's."""

    block: Block
    first: Block
    body: Positions
    header_rows: Sequence[int]
    options: Options

    def labels(self, key: str, places: Sequence[Place]) -> Labels:
        for place in places[:-1]:
            try:
                return self._labels(key, place)
            except Misfit:
                continue
        return self._labels(key, places[-1])

    def _labels(self, key: str, place: Place) -> Labels:
        if place.column:
            labels = self._down(key, place)
        elif place.row:
            labels = self._across(key, place)
        else:
            labels = constant(self._once(key, place))
        if place.title and labels.along != "table":
            labels = replace(labels, typed=labels.typed + " " + self._once(key, place))
        if key == "period":
            texts = self._days(place, labels)
            if place.title and labels.along != "table":
                texts, notes = over_year_end(texts)
                labels = replace(labels, notes=notes)
        else:
            texts = mapped(labels.typed, lambda text: _meaning(key, place, text, labels.along))
        if place.fill:  # a cell that is no date must not take the one above
            is_gap = texts.isna() if place.like else labels.typed.isna()
            texts = texts.fillna("").mask(is_gap).ffill().replace("", None)
        if texts.isna().all() and len(texts) and key != "scenario":  # history has none
            why = message(
                "layout.nothing_there", found=listed(map(quoted, labels.typed.dropna().unique()), 4)
            )
            raise Misfit(key, why, Progress.TITLE, self.block.sheet, self.block.corner)
        return replace(labels, texts=texts, place=place)

    def _down(self, key: str, place: Place) -> Labels:
        cells = self.block.sheet.cells[self.body]
        if place.column == ["down"]:
            columns = self._label_columns(key, cells)
            longest = [max(map(words_in, row), key=len) for row in cells[:, columns].array()]
            parts = [pd.Series([text or None for text in longest], dtype="str")]
        else:
            columns = [self.block.column(key, pattern) for pattern in place.column]
            parts = [cells[:, column].texts(lambda cell: as_text(cell) or None) for column in columns]
        typed = _joined(key, [*(part.ffill() for part in parts[:-1]), parts[-1]])
        return Labels("rows", typed, typed, place, columns)

    def _label_columns(self, key: str, cells: Cells) -> list[int]:
        """The first column that has more words than figures, and any like it before the figures begin."""
        sample = cells[:_SAMPLE]
        words = sample.each(lambda cell: bool(words_in(cell))).sum(axis=0)
        has_labels = words > sample.filled.sum(axis=0) / 2
        if not has_labels.any():
            raise Misfit(
                key, message("layout.no_labels"), Progress.TITLE, self.block.sheet, self.block.corner
            )
        first = int(has_labels.argmax())
        with_figures = np.flatnonzero(~has_labels & sample.filled.any(axis=0))
        end = min(with_figures[with_figures > first], default=len(has_labels))
        return [column for column in range(first, end) if has_labels[column]]

    def _across(self, key: str, place: Place) -> Labels:
        """A header spans the blanks to its right while another row goes on, up to a new header above it."""
        rows = pd.DataFrame(
            {
                offset: [as_text(cell) or None for cell in self.block.across(offset)]
                for offset in self.header_rows
            },
            dtype="str",
        )

        def spanning(offset: int) -> pd.Series:
            stretch = rows.loc[:, rows.columns < offset].notna().any(axis=1).cumsum()
            return rows[offset].groupby(stretch).ffill().where(rows.notna().any(axis=1))

        typed = _joined(key, list(map(spanning, place.row)), is_last_needed=key == "period")
        return Labels("columns", typed, typed)

    def _once(self, key: str, place: Place) -> str:
        sheet = self.block.sheet
        if place.value:
            return place.value
        if place.sheet:
            if text := taken(place.sheet, sheet.name or ""):
                return text
            raise Misfit(key, message("layout.other_sheet", wanted=place.sheet), Progress.TITLE, sheet)
        if key == "period" and "{" not in str(place.title) and not (place.below or place.right):
            return day_in_title(self.block, self.first, place, self.options)
        for block in (self.block, self.first):
            for (row, column), cell in block.title.items():
                if text := taken(str(place.title), as_text(cell)):
                    if not (place.below or place.right):
                        return text
                    if other := block.title.get((row + place.below, column + place.right)):
                        return as_text(other)
        why = message("layout.no_title", wanted=place.title, title=listed(map(quoted, self.block.texts), 4))
        raise Misfit(key, why, Progress.HEADER, sheet, self.block.corner)

    def _days(self, place: Place, labels: Labels) -> pd.Series:
        codes, distinct = pd.factorize(labels.typed)
        texts = [
            (taken(place.like, text) if place.like else _bare(text)) or ""
            for text in map(unqualified, distinct)
        ]
        cells = Cells.of([[text] for text in ["", *texts]])[codes + 1, 0]
        cells = counted_from_1900(cells) if self.block.sheet.counts_from_1904 else cells
        rows = self.body if labels.along == "rows" else np.full(len(cells), self.block.header_row)
        header = column_letters(labels.columns[0]) if labels.columns else ""
        [days], _ = settle_dates(
            [Candidate(header, cells, rows + 1, read_dates(cells))], self.block.sheet, self.options
        )
        codes, distinct = pd.factorize(days)
        written = as_timestamps(distinct).dt.strftime("%Y-%m-%d").astype("str")
        return pd.Series(written.array.take(codes, allow_fill=True))


def words_in(cell: Cell) -> str:
    """Its text, unless it is or stands for a figure."""
    is_words = isinstance(cell, str) and not is_missing(cell) and not is_error(cell)
    return as_text(cell) if is_words and np.isnan(read_number(cell)).all() else ""


def _joined(key: str, parts: list[pd.Series], is_last_needed: bool = True) -> pd.Series:
    joined = parts[-1]
    for part in parts[-2::-1]:
        joined = (part + (UNDER if key in ("account", "ratio", "series") else " ") + joined).fillna(joined)
        joined = joined if is_last_needed else joined.fillna(part)
    return joined


def _bare(text: str) -> str:
    """Without footnote marks, or the decimal that a code or a date gains when saved as a number."""
    return text.removesuffix(".0") if re.fullmatch(r"[0-9]{2,}\.0", text) else unmarked(text)


def _meaning(key: str, place: Place, typed: str, along: str) -> str | None:
    """What `names` does not list keeps its own text, unless that could not stand as it is."""
    text = _bare(typed)
    if place.digits and text.isdigit():
        text = text.zfill(place.digits)
    if not (text := (taken(place.like, text) or "") if place.like else text):
        return None
    if (named := looked_up(place.names, text)) is not None:
        return named or None
    if key == "currency":
        is_column_of_names = along != "columns" and not text.isdigit()
        return (
            (TOTAL if plain(text) == TOTAL else term(key, text))
            if is_column_of_names or not place.names
            else None
        )
    return None if place.names and key in ("ratio", "series") else place.prefix + text
