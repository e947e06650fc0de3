"""The one tolerant table reader: a sheet and its arrangement in, a form's converted rows out."""

import re
from functools import partial

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, Positions
from schemas.findings import Finding
from schemas.forms import Form
from schemas.messages import Message
from schemas.names import plain
from schemas.tables import Column
from schemas.vocabulary import term
from tasks.read.sheet import (
    UNSAVED_FORMULA,
    Fault,
    Options,
    Parsed,
    Sheet,
    as_text,
    is_error,
    quoted,
)
from tasks.read.tables.as_shown import as_shown, columns_read
from tasks.read.tables.body import data_rows
from tasks.read.tables.captions import captions_of
from tasks.read.tables.header_notes import is_scaled, unscaled, unused_columns
from tasks.read.tables.headers import Arrangement, series_name
from tasks.read.tables.histories import drop_blank_ends, move_to_period_ends
from tasks.read.tables.marked import heed_marks
from tasks.read.tables.row_faults import other_days, spilled, split_numbers
from tasks.read.values.cells import Cell, Cells
from tasks.read.values.conventions import Candidate
from tasks.read.values.date_order import settle_dates, taken_for_months
from tasks.read.values.dates import as_periods, as_timestamps, is_january_or_october, read_dates
from tasks.read.values.decimal_mark import settle_numbers
from tasks.read.values.numbers import is_missing, read_numbers
from tasks.read.values.swapped_dates import unswapped
from tasks.read.values.thousands import lost_thousands
from tasks.text.messages import message

_NUMERIC = ("number", "whole")
_DATED = ("date", "period")
_ALL_CURRENCIES = ("total", "todas", "consolidado")


def read_table(sheet: Sheet, arrangement: Arrangement, options: Options) -> Parsed:
    header = [as_text(cell) for cell in sheet.top[arrangement.header_row]]
    sheet = as_shown(sheet, arrangement)
    rows, findings = data_rows(sheet, arrangement)
    columns = columns_read(arrangement)
    unread = [position for position, name in enumerate(header) if name and position not in columns]
    cells = {position: sheet.cells[:, position][rows] for position in columns}
    candidates = {
        position: _candidate(header[position], cells[position], rows, column, arrangement.form)
        for position, column in columns.items()
        if column.cell in _NUMERIC + _DATED
    }
    values: dict[int, Amounts] = {}
    other_quotes = sheet.cells[rows[:1000]][:, unread] if arrangement.is_quote else None
    of_numbers = partial(settle_numbers, unread=None if other_quotes is None else other_quotes.flattened())
    for kinds, settle in ((_NUMERIC, of_numbers), (_DATED, settle_dates)):
        chosen = [position for position in candidates if columns[position].cell in kinds]
        settled, notes = settle([candidates[position] for position in chosen], sheet, options)
        values |= dict(zip(chosen, settled, strict=True))
        findings += notes
    for position in candidates:
        if columns[position].name in ("date", "period"):
            values[position], notes = unswapped(
                candidates[position], values[position], sheet.name, arrangement.form.name != "events"
            )
            findings += notes
    if arrangement.form.name == "series":
        dates = arrangement.positions["date"]
        findings += taken_for_months(candidates[dates], values[dates], sheet, options)

    converted = {}
    faults = {}
    for position, column in columns.items():
        if position in values:
            converted[position], bad = _figures(
                values[position], candidates[position], column, arrangement.form
            )
        else:
            converted[position], bad = _words(cells[position], column)
        problems = cells[position][bad].each(partial(complaint, kind=column.cell), object)
        faults[position] = [
            Fault(int(i), column.name, problem) for i, problem in zip(bad, problems, strict=True)
        ]

    named = {name: converted[position].array for name, position in arrangement.positions.items()}
    parsed = Parsed(
        arrangement.form, sheet.name, pd.DataFrame({"row": rows + 1} | named, copy=False), findings=findings
    )
    for name, position in arrangement.positions.items():
        parsed.headers[name] = header[position]
        parsed.faults += faults[position]
        if columns[position].cell == "term":
            parsed.typed[name] = cells[position]
    if not options.decimal:
        _heed_thousands(parsed, arrangement, candidates, values, faults)
    if not arrangement.form.table.key:
        parsed.unread = {header[position]: sheet.cells[:, position][rows] for position in unread}
    parsed.captions = captions_of(sheet, arrangement, rows)
    parsed.faults += spilled(sheet, arrangement, rows) + split_numbers(sheet, arrangement, rows)
    parsed.findings += unused_columns(sheet, arrangement, header)
    parsed.findings += [
        unscaled(sheet, arrangement, candidate.header)
        for position, candidate in candidates.items()
        if columns[position].cell == "number"
        and (not arrangement.wide or arrangement.form.name == "scenarios")
        and is_scaled(candidate, columns[position], parsed)
    ]
    if not arrangement.form.table.key:
        parsed.faults += other_days(parsed, cells[arrangement.positions["period"]])
    if arrangement.wide:
        _lengthen(parsed, arrangement, header, converted, faults)
    if options.series and len(arrangement.wide) > 1:
        note = message("read.series_option_unused", n=len(arrangement.wide))
        parsed.findings.append(Finding("warning", note, sheet=sheet.name))
    _complete(parsed, arrangement)
    heed_marks(parsed, sheet, arrangement)
    drop_blank_ends(parsed)
    move_to_period_ends(parsed)
    return parsed


def complaint(cell: Cell, kind: str) -> Message:
    if cell == UNSAVED_FORMULA:
        return message("read.unsaved_formula")
    if is_error(cell):
        return message("read.error_cell", cell=quoted(cell))
    if kind == "number":
        return message("read.not_a_number", cell=quoted(cell))
    if kind == "whole":
        return message("read.not_whole", cell=quoted(cell))
    if is_january_or_october(cell):
        return message("read.january_or_october", cell=quoted(cell))
    if kind == "date":
        return message("read.not_a_date", cell=quoted(cell))
    return message("read.not_a_period", cell=quoted(cell))


def _candidate(header: str, cells: Cells, rows: Positions, column: Column, form: Form) -> Candidate:
    readings = read_numbers(cells) if column.cell in _NUMERIC else read_dates(cells, column.cell == "period")
    are_daily = column.cell == "date" and form.name != "series"
    return Candidate(header, cells, rows + 1, readings, are_daily, column.cell == "period")


def _figures(
    values: Amounts, candidate: Candidate, column: Column, form: Form
) -> tuple[pd.Series, Positions]:
    if column.cell == "whole":
        values = np.where(values % 1 == 0, values, np.nan)
    is_gap = candidate.readings.blank.copy()
    if form.has_periods:  # only market data write a gap as #N/A
        is_gap[is_gap] = ~candidate.cells[is_gap].each(is_error)
    bad = np.flatnonzero(np.isnan(values) & ~is_gap)
    convert = {"period": as_periods, "date": as_timestamps}.get(column.cell, pd.Series)
    return convert(values), bad


def _words(cells: Cells, column: Column) -> tuple[pd.Series, Positions]:
    def word(cell: Cell) -> str | None:
        text = as_text(cell)
        if not plain(text).strip("-–—.") or is_error(text) or (column.nullable and is_missing(text)):
            return None
        if column.cell == "code":
            return re.sub(r"(?<=\d{3})[.,]0+$|(?<=^\d\d)[.,]0$|(?<=^\d)[.,]0$", "", text)
        if column.name == "currency" and plain(text) in _ALL_CURRENCIES:
            return None
        if column.name in ("series", "instrument"):
            return series_name(text)
        return term(column.name, text) if column.cell == "term" else text

    return cells.texts(word), np.flatnonzero(cells.each(is_error))


def _heed_thousands(
    parsed: Parsed,
    arrangement: Arrangement,
    candidates: dict[int, Candidate],
    values: dict[int, Amounts],
    faults: dict[int, list[Fault]],
) -> None:
    subject = parsed.form.subject
    for position, column in columns_read(arrangement).items():
        if column.cell != "number" or not candidates[position].readings.either.any():
            continue
        owners = parsed.rows[subject] if subject in parsed.rows else pd.Series(0, parsed.rows.index)
        for index, is_sure in lost_thousands(candidates[position], values[position], owners):
            cell = quoted(candidates[position].cells.at(index))
            fault = Fault(index, column.name, message("read.lost_thousands", cell=cell))
            if arrangement.wide:
                faults[position].append(fault)
            else:
                (parsed.faults if is_sure or not parsed.form.has_periods else parsed.doubts).append(fault)


def _lengthen(
    parsed: Parsed,
    arrangement: Arrangement,
    header: list[str],
    converted: dict[int, pd.Series],
    faults: dict[int, list[Fault]],
) -> None:
    """One block of rows for each series, bank or variable. A column with no number at all is none."""
    subject, figure = parsed.form.required[-2:]
    blocks: list[pd.DataFrame] = []
    size = len(parsed.rows)
    shared = parsed.faults
    parsed.faults = []
    for position, name in arrangement.wide.items():
        if converted[position].isna().all() and len(arrangement.wide) > 1:
            note = message("read.column_without_numbers")
            parsed.findings.append(Finding("warning", note, sheet=parsed.sheet, column_name=header[position]))
            continue
        offset = len(blocks) * size
        parsed.faults += [Fault(f.index + offset, f.column, f.message) for f in shared + faults[position]]
        blocks.append(
            parsed.rows.assign(**{subject: name, figure: converted[position]}, header=header[position])
        )
    empty = parsed.rows.iloc[:0].assign(**{subject: "", figure: np.nan})
    parsed.rows = pd.concat(blocks, ignore_index=True) if blocks else empty


def _complete(parsed: Parsed, arrangement: Arrangement) -> None:
    """Adds the columns that the sheet lacks, and drops the days on which a market has no figure."""
    firsts = np.zeros(len(parsed.rows), np.intp)
    for column in arrangement.form.columns:
        if column.name not in parsed.rows:
            given = [arrangement.given.get(column.name)]
            filler = np.array(given, float) if column.cell in _NUMERIC else pd.array(given, "str")
            parsed.rows[column.name] = filler.take(firsts)
    if not arrangement.form.has_periods and arrangement.form.name != "events":
        is_faulty = parsed.rows.index.isin([fault.index for fault in parsed.faults])
        parsed.rows = parsed.rows[parsed.rows[arrangement.form.required[-1]].notna() | is_faulty]
