"""Text whose cells are parted by spaces, as statistical programs print it."""

import re
from collections import Counter
from dataclasses import replace

from tasks.read.formats.rows import sheet_of_rows
from tasks.read.marks import Marks
from tasks.read.sheet import HEADER_ROWS, Sheet
from tasks.read.tables.headers import known_headers

# First by two spaces or more, so that a name may hold one.
_CELLS = [re.compile(rf'"[^"]*"|{bare}') for bare in (r"\S+(?: \S+)*", r"\S+")]
_FIGURE = re.compile(r"[-+(]?\d[\d.,]*%?\)?")
_OTHER_SEPARATOR = re.compile(r"[;\t|]|(?<!\d),|,(?!\d)")


def spaced_sheet(text: str) -> Sheet | None:
    """None unless a header stands over lines of figures, most of which have as many cells as it has."""
    top = [line for line in text[:100_000].splitlines()[: 2 * HEADER_ROWS] if line.strip()]
    if not top or known_headers([top[0].strip()]):
        return None
    for cell in _CELLS:
        if width := _width(
            [_split(cell, line) for line in top if not _OTHER_SEPARATOR.search(line)], len(top)
        ):
            rows = [_split(cell, line) for line in text.splitlines()]
            uneven = [at for at, row in enumerate(rows) if len(row) != width and _has_figure(row)]
            for at, line in enumerate(text.splitlines()):
                if len(rows[at]) != width and not _has_figure(rows[at]):
                    rows[at] = [line]  # a title or a note
            last = None if text.endswith(("\n", "\r", '"')) else (len(rows) - 1, len(rows[-1]))
            sheet = sheet_of_rows(None, rows, Marks(uneven_rows=uneven, open_row=last))
            return replace(sheet, machine_written=True)
    return None


def _split(cell: re.Pattern[str], line: str) -> list[str]:
    return [found.strip('"') for found in cell.findall(line)]


def _has_figure(row: list[str]) -> bool:
    return any(map(_FIGURE.fullmatch, row))


def _width(rows: list[list[str]], lines: int) -> int | None:
    widths = Counter(len(row) for row in rows if len(row) > 1 and _has_figure(row))
    for width, count in widths.most_common(1):
        first = next(row for row in rows if len(row) == width)
        if 2 * (count + 1) > lines and not _has_figure(first):
            return width
    return None
