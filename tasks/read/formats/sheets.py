"""A file's bytes as sheets of cells. The format is told by content, not by the file's name."""

from dataclasses import dataclass, replace
from pathlib import Path

from tasks.read.formats.delimited import text_sheets
from tasks.read.formats.limits import (
    LARGEST_FILE,
    MOST_CELLS,
    too_many_cells,
)
from tasks.read.formats.parquet import parquet_sheet
from tasks.read.formats.workbook import workbook_sheets
from tasks.read.formats.zips import is_plain_zip, zipped_files
from tasks.read.sheet import Sheet, Unreadable
from tasks.text.messages import message

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet", ".zip")
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Member:
    """A file, or one in a ZIP, with its sheets. If it has none, `problem` says why."""

    name: str | None
    content: bytes
    sheets: list[Sheet]
    problem: Unreadable | None = None

    def has(self, sheet: Sheet) -> bool:
        return any(sheet is own for own in self.sheets)


def members_of(content: bytes) -> list[Member]:
    """A ZIP is the tables in it, and each of their sheets bears the member's name."""
    if not is_plain_zip(content):
        return [Member(None, content, sheets_of(content))]
    members = []
    cells = 0
    for name, packed in zipped_files(content, SUFFIXES[:-1]):
        try:
            sheets = [
                replace(sheet, name=f"{name}: {sheet.name}" if sheet.name else name)
                for sheet in sheets_of(packed)
            ]
        except Unreadable as problem:
            members.append(Member(name, b"", [], problem))
            continue
        members.append(Member(name, packed, sheets))
        if (cells := cells + sum(sheet.cells.codes.size for sheet in sheets)) > MOST_CELLS:
            raise too_many_cells(message("read.file_spans", cells=cells))
    if not members:
        raise Unreadable(message("read.empty_zip", suffixes=SUFFIXES[:-1]))
    return members


def file_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise Unreadable(message("read.file_too_large"))
        return path.read_bytes()
    except OSError as error:
        raise Unreadable(message("read.cannot_open", error=error.strerror)) from None


def sheets_of(content: bytes) -> list[Sheet]:
    if not content or content.isspace():
        raise Unreadable(message("read.empty_file"))
    if content.startswith(b"PAR1"):
        return [parquet_sheet(content)]
    if content.startswith(_WORKBOOK_MARKS):
        return workbook_sheets(content)
    return text_sheets(content)
