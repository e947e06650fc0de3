"""How large a file may be."""

from schemas.messages import Message
from tasks.read.sheet import Unreadable
from tasks.text.messages import message

LARGEST_FILE = 1024**3
MOST_CELLS = 50_000_000
LONGEST_CELL = 10_000


def check_cells(rows: int, columns: int, sheet: str | None = None) -> None:
    if rows * columns > MOST_CELLS:
        raise too_many_cells(message("read.table_spans", rows=rows, columns=columns), sheet)


def too_many_cells(size: Message, sheet: str | None = None) -> Unreadable:
    return Unreadable(message("read.too_many_cells", size=size, most=MOST_CELLS), sheet)


def too_long(sheet: str | None = None, row: int | None = None) -> Unreadable:
    return Unreadable(message("read.cell_too_long", most=LONGEST_CELL), sheet, row)
