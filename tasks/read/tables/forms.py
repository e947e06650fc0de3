"""The product's own forms and market downloads: a table a sheet, known by its header."""

from collections.abc import Sequence

from schemas.findings import Finding
from tasks.read.sheet import FileParts, Options, Parsed, Sheet, Unreadable, UnreadableSheets
from tasks.read.tables.headers import find_arrangement
from tasks.read.tables.table import read_table
from tasks.read.tables.tickers import by_ticker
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
    tickers = by_ticker(sheet)
    if len(tickers) > 1 and (options.bank or options.series):
        raise Unreadable(message("read.several_tickers", tickers=listed(tickers)), sheet.name)
    parts = []
    for name, table in (tickers or {default_name: sheet}).items():
        if arrangement := find_arrangement(table, options, name):
            parts.append(read_table(table, arrangement, options))
            parts[-1].takes_default_name = arrangement.takes_default_name and not tickers
    return parts
