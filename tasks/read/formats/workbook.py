"""Workbooks, through calamine."""

import os
import pickle
import struct
import subprocess
import sys
import zipfile
import zlib
from xml.etree import ElementTree

from tasks.read.formats import workbook_process
from tasks.read.formats.archive import unpacked_size
from tasks.read.formats.error_cells import Errors, error_cells
from tasks.read.formats.limits import MOST_CELLS, check_cells
from tasks.read.formats.workbook_process import RawSheet
from tasks.read.sheet import Unreadable
from tasks.text.messages import Text, message

_LEAST_MEMORY = 1_900_000_000  # bytes that the reader may take
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    ElementTree.ParseError,
    EOFError,
    OSError,
    LookupError,
    ValueError,
    OverflowError,
    RuntimeError,
)


def workbook_rows(content: bytes) -> list[tuple[str, bool, list[list[object]]]]:
    """Each sheet's name, whether it is hidden, and its rows."""
    try:
        size = unpacked_size(content) if content.startswith(b"PK") else len(content)
        sheets = _raw_sheets(content, memory=max(_LEAST_MEMORY, 20 * size))
        errors = error_cells(content, [name for name, *_ in sheets])
        return [
            (name, is_hidden, _with_errors(name, end, rows, errors.get(name, {})))
            for name, is_hidden, end, rows in sheets
            if rows is not None
        ]
    except _DAMAGE as error:
        raise _damaged(str(error)) from None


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
    name: str, end: tuple[int, int], rows: list[list[object]], errors: Errors
) -> list[list[object]]:
    last_row, last_column = (max(axis) for axis in zip(end, (0, 0), *errors, strict=True))
    check_cells(last_row + 1, last_column + 1, name)
    for (row, column), text in errors.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text
    return rows
