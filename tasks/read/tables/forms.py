"""The product's own forms and market downloads: a table a sheet, known by its header."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from schemas.findings import Finding
from tasks.read.sheet import FileParts, Options, Parsed, Sheet, Unreadable, UnreadableSheets
from tasks.read.tables.headers import Arrangement, find_arrangement, find_form
from tasks.read.tables.scenarios import read_scenarios
from tasks.read.tables.shapes.contents import names
from tasks.read.tables.shapes.dates_across import LongTable, made_long
from tasks.read.tables.shapes.dates_down import dated_blocks
from tasks.read.tables.shapes.tickers import by_ticker
from tasks.read.tables.shapes.year_and_month import with_whole_dates
from tasks.read.tables.table import read_table
from tasks.read.values.cells import Cell
from tasks.read.values.dates import read_date
from tasks.text.messages import listed, message


def read_tables(sheets: Sequence[Sheet], options: Options, file_name: str) -> FileParts | None:
    """A table that does not say whose it is takes the file's name or, if there are several, its sheet's."""
    found = []
    findings = []
    errors = []
    for sheet in sheets:
        try:
            found.append((sheet, tables := _of_sheet(sheet, options, file_name)))
        except Unreadable as error:
            errors.append(error)
            continue
        if tables and sheet.is_hidden:
            note = message("read.hidden_sheet")
            findings.append(Finding("warning", note, sheet=sheet.name))
        elif not tables and sheet.cells.filled.any():
            findings.append(Finding("info", message("read.sheet_without_form"), sheet=sheet.name))
    if errors:
        raise UnreadableSheets(*errors)
    unnamed = [at for at, (_, tables) in enumerate(found) if any(part.takes_default_name for part in tables)]
    for at in unnamed if len(unnamed) > 1 else ():
        sheet = found[at][0]
        found[at] = sheet, _of_sheet(sheet, options, str(sheet.name))
        note = message("read.named_after_sheet")
        findings.append(Finding("info", note, sheet=sheet.name))
    parts = [part for _, tables in found for part in tables]
    return (parts, findings) if parts else None


def _of_sheet(sheet: Sheet, options: Options, default_name: str) -> list[Parsed]:
    if tickers := by_ticker(sheet):
        if len(tickers) > 1 and (options.bank or options.series):
            raise Unreadable(message("read.several_tickers", tickers=listed(tickers)), sheet.name)
        return _of_named(list(tickers.items()), options, default_name)
    sheet = with_whole_dates(sheet)
    if scenarios := read_scenarios(sheet, options, default_name):
        return [scenarios]
    whole = find_form(sheet, options)
    if whole and (whole.form.has_periods or _has_one_date(sheet, whole)):
        return _of_named([("", sheet)], options, default_name)
    blocks = dated_blocks(sheet)
    if blocks and all(_may_be_dated(block, options) for _, block in blocks):
        if parts := _of_named(blocks, options, default_name):
            return parts
    elif not whole and (long := made_long(sheet, options, default_name)):
        return _of_long(long, options, default_name)
    return _of_named([("", sheet)], options, default_name)


def _has_one_date(sheet: Sheet, arrangement: Arrangement) -> bool:
    return sum(names("date", cell) for cell in sheet.top[arrangement.header_row]) == 1


def _may_be_dated(block: Sheet, options: Options) -> bool:
    """A bank's form takes a column of an unknown name for its period only if that has month-ends."""
    found = find_form(block, options)
    if not (found and found.form.has_periods):
        return not any(sum(map(_is_of_banks_form, row)) > 1 for row in block.top)
    days = (
        read_date(cell)
        for cell in block.cells[found.header_row + 1 :, found.positions["period"]].distinct[1].tolist()
    )
    return all(any(day and (day + timedelta(1)).day == 1 for day in ways) for ways in days if any(ways))


def _is_of_banks_form(cell: Cell) -> bool:
    return any(names(column, cell) for column in ("name", "bank_group", "until", "aliases"))


def _of_named(tables: Sequence[tuple[str, Sheet]], options: Options, default_name: str) -> list[Parsed]:
    parts = []
    for name, table in tables:
        if arrangement := find_arrangement(table, options, name or default_name):
            parts.append(read_table(table, arrangement, options))
            parts[-1].takes_default_name = arrangement.takes_default_name and not name
    return parts


def _of_long(long: LongTable, options: Options, default_name: str) -> list[Parsed]:
    """With each row and finding placed as in the sheet."""

    def placed(finding: Finding) -> Finding:
        return replace(finding, row=finding.row and int(long.rows[finding.row - 1]))

    try:
        parts = _of_named([("", long.sheet)], options, default_name)
    except Unreadable as error:
        error.finding = placed(error.finding)
        raise
    for part in parts:
        at = part.rows["row"].to_numpy() - 1
        part.rows = part.rows.assign(row=long.rows[at], header=np.array(long.headers, object)[at])
        part.headers = {
            name: head for name, head in part.headers.items() if head not in ("date", "value", "price")
        }
        part.findings = list(map(placed, part.findings))
    return parts
