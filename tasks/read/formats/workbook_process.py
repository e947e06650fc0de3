"""Calamine, as a program: a workbook's bytes in, its pickled sheets out.

On some damaged files calamine panics or aborts, which must end only this process. It imports nothing of the
product, so that it starts quickly.
"""

import contextlib
import io
import pickle
import resource
import sys

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

# Each sheet's name, whether it is hidden, its last row and column from 0, and its rows, unless it is a chart.
RawSheet = tuple[str, bool, tuple[int, int], list[list[object]] | None]


def _sheets(content: bytes, most_cells: int) -> list[RawSheet]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets: list[RawSheet] = []
    for metadata in workbook.sheets_metadata:
        if metadata.typ != SheetTypeEnum.WorkSheet:
            sheets.append((metadata.name, False, (0, 0), None))
            continue
        sheet = workbook.get_sheet_by_name(metadata.name)
        row, column = sheet.end or (0, 0)
        is_wanted = sheet.end and (row + 1) * (column + 1) <= most_cells
        is_hidden = metadata.visible != SheetVisibleEnum.Visible
        sheets.append((metadata.name, is_hidden, (row, column), _rows(sheet) if is_wanted else []))
    return sheets


def _rows(sheet: CalamineSheet) -> list[list[object]]:
    """From cell A1. A blank row is empty, so that a stray cell far below costs little."""
    margin: list[object] = [""] * (sheet.start or (0, 0))[1]
    return [[] if row.count("") == len(row) else [*margin, *row] for row in sheet.iter_rows()]


if __name__ == "__main__":
    with contextlib.suppress(ValueError, OSError):  # macOS has no such limit
        resource.setrlimit(resource.RLIMIT_AS, (int(sys.argv[2]),) * 2)
    answer: list[RawSheet] | str
    try:
        answer = _sheets(sys.stdin.buffer.read(), int(sys.argv[1]))
    except CalamineError as error:
        answer = str(error)
    sys.stdout.buffer.write(pickle.dumps(answer))
