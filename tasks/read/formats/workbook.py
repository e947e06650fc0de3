"""Workbooks, through calamine."""

import io
import os
import pickle
import struct
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from tasks.read.formats import workbook_process
from tasks.read.formats.archive import unpacked_size
from tasks.read.formats.book import Book
from tasks.read.formats.limits import MOST_CELLS, check_cells
from tasks.read.formats.ods import ods_book
from tasks.read.formats.rows import sheet_of_rows
from tasks.read.formats.workbook_process import RawSheet
from tasks.read.formats.xls import xls_book
from tasks.read.formats.xlsx import xlsx_book
from tasks.read.formats.xml_stream import MALFORMED
from tasks.read.marks import Marks, Place
from tasks.read.sheet import UNSAVED_FORMULA, Sheet, Unreadable
from tasks.text.messages import Text, message

_LEAST_MEMORY = 1_900_000_000  # bytes that the reader may take
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    *MALFORMED,
    EOFError,
    OSError,
    LookupError,
    ValueError,
    OverflowError,
    RuntimeError,
)


def workbook_sheets(content: bytes) -> list[Sheet]:
    try:
        size = unpacked_size(content) if content.startswith(b"PK") else len(content)
        raw = _raw_sheets(content, memory=max(_LEAST_MEMORY, 20 * size))
        book = _book(content, [name for name, *_ in raw])
    except _DAMAGE as error:
        raise _damaged(str(error)) from None
    _refuse_placeholders(list(book.marks.values()))
    sheets = []
    for name, is_hidden, end, rows in raw:
        if rows is not None:
            marks = book.marks.get(name, Marks())
            sheet = sheet_of_rows(name, _with_errors(name, end, rows, marks.errors), marks)
            if name in book.put_off:
                sheet = replace(sheet, read_marks=partial(_read_late, book.put_off[name]))
            sheets.append(replace(sheet, is_hidden=is_hidden, counts_from_1904=book.counts_from_1904))
    return sheets


def _book(content: bytes, sheets: list[str]) -> Book:
    if not content.startswith(b"PK"):
        return xls_book(content, sheets)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return ods_book(content) if "content.xml" in archive.namelist() else xlsx_book(content)


def _read_late(read: Callable[[], Marks]) -> Marks:
    try:
        return read()
    except _DAMAGE as error:
        raise _damaged(str(error)) from None


def _refuse_placeholders(sheets: list[Marks]) -> None:
    """If no formula has a result, none was calculated. Otherwise a zero may be true, and is only doubted."""
    if not any(marks.has_results for marks in sheets):
        for marks in sheets:
            marks.errors |= dict.fromkeys(marks.placeholders, UNSAVED_FORMULA)
            marks.placeholders = []


def _damaged(error: Text) -> Unreadable:
    return Unreadable(message("read.damaged_workbook", error=error))


def _raw_sheets(content: bytes, memory: int) -> list[RawSheet]:
    # -P keeps the program's folder off its import path.
    command = [sys.executable, "-P", workbook_process.__file__, str(MOST_CELLS), str(memory)]
    environment = os.environ | {"RUST_BACKTRACE": "0"}
    process = subprocess.run(command, input=content, capture_output=True, env=environment, check=False)
    if process.returncode:
        raise _damaged(message("read.reader_gave_up"))
    if isinstance(answer := pickle.loads(process.stdout), str):
        raise _damaged(answer)
    return answer


def _with_errors(
    name: str, end: tuple[int, int], rows: list[list[object]], errors: dict[Place, str]
) -> list[list[object]]:
    last_row, last_column = (max(axis) for axis in zip(end, (0, 0), *errors, strict=True))
    check_cells(last_row + 1, last_column + 1, name)
    for (row, column), text in errors.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text
    return rows
