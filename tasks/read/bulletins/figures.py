"""A block's figures, one a row, each with its bank, day, line and currency."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, Flags, Positions
from schemas.findings import Finding, Severity
from schemas.messages import Message
from schemas.patterns import matches, matches_any
from schemas.settings.layout import Table
from tasks.read.bulletins.grids import Grid
from tasks.read.bulletins.places import Labels, constant
from tasks.read.bulletins.units import unit_of
from tasks.read.sheet import Sheet, Unreadable, as_text, column_letters, is_error, quoted
from tasks.read.values.cells import Cell
from tasks.read.values.conventions import Candidate
from tasks.read.values.decimal_mark import settle_numbers
from tasks.read.values.numbers import is_missing, read_numbers
from tasks.text.messages import message

_ZERO = ("", "-", "–", "—")  # in a table whose blanks are zero
_NO_PERIOD = "*%*|*var*|*dif*|*change*|*cambio*|*crecim*|*growth*|*total*|*promedio*|*average*|*acumul*"
_NEARLY_CODE = re.compile(r"[0-9][0-9., ]*")


@dataclass(eq=False)
class Figures:
    """One block of the layout's table `name`, in the workspace's unit.

    `cells` has the grid's labels, amount, is_bad, row and column. Its `line` is a position in `lines`,
    which has each label in order, with its row, its column, and whether it `has_figures`.
    """

    name: str
    table: Table
    grid: Grid
    scale: float
    cells: pd.DataFrame = field(default_factory=pd.DataFrame)
    lines: pd.DataFrame = field(default_factory=pd.DataFrame)
    findings: list[Finding] = field(default_factory=list)
    entities: list[str] = field(default_factory=list)
    group: str | None = None
    undated: Message | None = None

    @property
    def sheet(self) -> Sheet:
        return self.grid.sheet

    @property
    def title(self) -> list[str]:
        return self.grid.reader.first.texts

    @cached_property
    def periods(self) -> list[str]:
        return self.grid.periods

    def note(
        self, severity: Severity, note: Message, row: int | None = None, column: int | None = None
    ) -> None:
        place = (None if row is None else int(row) + 1, None if column is None else column_letters(column))
        self.findings.append(Finding(severity, note, None, self.sheet.name, *place))

    def note_bank(self, severity: Severity, note: Message, cell: pd.Series) -> None:
        """Where the bank of one of `cells` is named."""
        bank = self.grid.labels["bank"]
        if bank.along == "rows":
            self.note(severity, note, cell["row"], bank.columns[-1])
        elif bank.along == "columns":
            self.note(severity, note, self.grid.reader.block.header_row + bank.place.row[-1], cell["column"])
        else:
            self.note(severity, note)


def in_words(table: str) -> str:
    return table.replace("_", " ")


def figures_of(name: str, table: Table, grid: Grid, bases: Sequence[Figures], has_others: bool) -> Figures:
    """`bases` are the blocks of the table that this one continues, which lend it their day and unit.

    If the file `has_others` like it, a bank's own sheet that cannot be dated rejects only that bank.
    """
    unit = unit_of(name, table, grid.reader.block) or unit_of(name, table, grid.reader.first)
    scale = unit or (bases[0].scale if bases and "scale" not in table.model_fields_set else table.scale)
    figures = Figures(name, table, grid, scale)
    try:
        figures.grid = _dated(name, grid, bases)
    except Unreadable as refusal:
        if not (has_others and "bank" in grid.labels and grid.labels["bank"].along == "table"):
            raise
        figures.grid = replace(grid, labels=grid.labels | {"day": constant(None)})
        figures.undated = refusal.finding.message
    if table.units and not unit and not bases:
        figures.note("warning", message("layout.no_unit", scale=scale))
    for header, pattern in table.skip.items():
        if not grid.reader.block.has_column(header):
            figures.note("warning", message("layout.cannot_skip", column=header, rows=pattern))
    if table.line:
        _tell_of_days(figures)
        _fill(figures)
    else:
        rows = grid.rows if "bank" in grid.labels else grid.rows[:0]
        labels = {key: place.at(rows, np.zeros_like(rows)) for key, place in grid.labels.items()}
        figures.cells = pd.DataFrame(labels | {"row": grid.reader.body[rows]})
    if table.event:
        costs = _amounts(figures, grid.reader.body[grid.rows])[:2] if table.amount else (np.nan, False)
        figures.cells["amount"], figures.cells["is_bad"] = (np.squeeze(column) for column in costs)
    return figures


def _dated(name: str, grid: Grid, bases: Sequence[Figures]) -> Grid:
    """A statement that continues another may give its dates as a range, or none."""
    known = sorted({period for base in bases for period in base.periods})
    own = grid.undated.periods if grid.undated else grid.periods
    if known and own and not set(own) & set(known):
        main = in_words(bases[0].name)
        note = message(
            "layout.other_period", table=in_words(name), other=own[-1], main=main, period=known[-1]
        )
        raise Unreadable(note, grid.sheet.name)
    if not grid.undated:
        return grid
    if len(known) != 1:
        raise grid.undated.refusal(name, grid.reader.block)
    day = bases[0].grid.labels["day"].texts.dropna().max()
    return replace(grid, labels=grid.labels | {"day": constant(day)}, undated=None)


def _tell_of_days(figures: Figures) -> None:
    """Where months run across, one whose header cannot be read must not be lost in silence."""
    grid = figures.grid
    days = grid.labels["day"]
    for note in days.notes:
        figures.note("warning", note, *grid.reader.block.corner)
    if days.along != "columns" or days.place.like or days.place.latest:
        return
    row = grid.reader.block.header_row + days.place.row[-1]
    for column, header in days.typed[days.texts.isna()].dropna().loc[grid.columns.min() :].items():
        if not matches(_NO_PERIOD, header):
            amounts = read_numbers(figures.sheet.cells[grid.reader.body, column]).values(True)
            if np.nan_to_num(amounts).any():
                figures.note("warning", message("layout.undated_column", cell=quoted(header)), row, column)


def _fill(figures: Figures) -> None:
    table = figures.table
    grid = figures.grid
    line = grid.labels["line"]
    named = grid.rows[_is_named(figures)]
    amounts, is_bad, is_filled = _amounts(figures, grid.reader.body[named])
    is_figure = (~np.isnan(amounts) & is_filled) | is_bad
    # A row of blanks is a heading or a note, unless it has a code.
    is_row = np.asarray(is_figure.any(axis=1)) | bool(line.along == "rows" and line.place.like)
    if table.headings and line.along == "rows":
        is_heading = np.array([matches(table.headings, text) for text in line.texts.iloc[named]], bool)
        is_row &= ~is_heading | np.nan_to_num(amounts).any(axis=1) | is_bad.any(axis=1)
    at_column, at_row = np.nonzero(((~np.isnan(amounts) | is_bad) & is_row[:, np.newaxis]).T)
    rows, columns = named[at_row], grid.columns[at_column]
    lines, positions = _lines(grid, rows, columns)
    cells = pd.DataFrame(
        {key: place.at(rows, columns) for key, place in grid.labels.items() if key != "line"}
    )
    cells = cells.assign(
        line=positions,
        amount=amounts[at_row, at_column],
        is_bad=is_bad[at_row, at_column],
        row=grid.reader.body[rows].astype(np.int32),
        column=columns.astype(np.int32),
    )
    if currency := grid.labels.get("currency"):
        cells["currency_as_typed"] = currency.at(rows, columns, "typed")
    figures.cells = cells
    figures.entities = cells["bank"].dropna().unique().tolist() if "bank" in cells else []
    figures.lines = lines.assign(
        has_figures=np.bincount(positions[is_figure[at_row, at_column]], minlength=len(lines)) > 0
    )


def _is_named(figures: Figures) -> Flags:
    """The rows with a line, and a bank and day that the layout wants. A nearly right code gets a warning."""
    grid = figures.grid
    is_named = np.ones(len(grid.rows), bool)
    for key in ("line", "bank", "day"):
        if (labels := grid.labels.get(key)) and labels.along == "rows":
            is_blank = (labels.typed.isna() & labels.texts.isna()).to_numpy()[grid.rows]
            is_refused = labels.texts.isna().to_numpy()[grid.rows] & ~is_blank
            if key == "line":
                is_named &= ~is_blank & ~is_refused
                _warn_of_codes(figures, labels, grid.rows[is_refused])
            elif key == "bank" or labels.place.latest or labels.place.like:
                is_named &= ~is_refused
    return is_named


def _warn_of_codes(figures: Figures, line: Labels, rows: Positions) -> None:
    for row in rows if "#" in (line.place.like or "") else ():
        if is_error(code := line.typed.iloc[row]) or _NEARLY_CODE.fullmatch(code):
            note = message("layout.not_an_account", code=quoted(code), like=line.place.like)
            figures.note("warning", note, figures.grid.reader.body[row], line.columns[-1])


def _amounts(figures: Figures, rows: Positions) -> tuple[Amounts, Flags, Flags]:
    """NaN where there is none; which cells are bad; and which are filled.

    Unless the layout names it as the amount's, a column with words and no number holds labels.
    """
    table = figures.table
    grid = figures.grid
    cells = figures.sheet.cells[np.ix_(rows, grid.columns)]
    candidates = [
        Candidate(column_letters(column), of_column := cells[:, at], rows + 1, read_numbers(of_column))
        for at, column in enumerate(grid.columns)
    ]
    values, findings = settle_numbers(candidates, figures.sheet, grid.reader.options)
    figures.findings += findings
    amounts = np.array(values).reshape(len(grid.columns), len(rows)).T * figures.scale
    if table.percent:
        amounts /= np.where(cells.each(lambda cell: isinstance(cell, str) and "%" in cell), 1, 100)

    def sort_of(cell: Cell) -> str:
        if table.blank == "zero" and cell in _ZERO:
            return "zero"
        if matches_any(table.missing, as_text(cell)) or (table.blank == "missing" and is_missing(cell)):
            return "missing"
        return "bad" if is_error(cell) or is_missing(cell) else "words"

    if table.missing:  # a mark may be a number, such as 99999
        amounts[cells.each(lambda cell: matches_any(table.missing, as_text(cell)))] = np.nan
    is_other = np.isnan(amounts)

    def those(*sorts: str) -> Flags:
        flags = np.zeros_like(is_other)
        flags[is_other] = others.each(lambda cell: sort_of(cell) in sorts)
        return flags

    others = cells[is_other]
    has_amounts = ~(is_other.all(axis=0) & those("words").any(axis=0)) | bool(table.amount)
    amounts[those("zero") & has_amounts] = 0.0
    return amounts, those("bad", "words") & has_amounts, cells.filled


def _lines(grid: Grid, rows: Positions, columns: Positions) -> tuple[pd.DataFrame, Positions]:
    """The block's labels, and each cell's position among them.

    Where only they run down, each row is a line, and the title's words above them are headings.
    """
    line = grid.labels["line"]
    block = grid.reader.block
    if line.along != "rows":
        frame = pd.DataFrame(
            {"label": line.texts.fillna(""), "row": block.corner[0], "column": line.texts.index}
        )
        return frame, columns if line.along == "columns" else np.zeros_like(rows)
    frame = pd.DataFrame({"label": line.texts, "row": grid.reader.body, "column": line.columns[-1]})
    others = [place for key, place in grid.labels.items() if key in ("bank", "day", "currency")]
    if any(place.along == "rows" and (place.columns != line.columns or place.place.fill) for place in others):
        return frame.dropna().drop_duplicates("label").reset_index(drop=True), pd.factorize(line.texts)[0][
            rows
        ]
    headings = [(as_text(cell), *place) for place, cell in block.title.items() if place[1] in line.columns]
    above = pd.DataFrame(headings, columns=frame.columns).astype(frame.dtypes)
    return pd.concat([above, frame.fillna({"label": ""})], ignore_index=True), rows + len(above)
