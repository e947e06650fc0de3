"""Measuring an XLSX or ODS workbook a piece at a time, so that one beyond the limits is never held whole."""

import io
import re
import zipfile
from collections.abc import Iterator

from tasks.read.formats.limits import LARGEST_FILE, LONGEST_CELL, MOST_CELLS, too_long, too_many_cells
from tasks.read.sheet import Unreadable, column_position
from tasks.text.messages import message

_PIECE = 1 << 22
_LONGEST_TEXT = re.compile(rb">[^<]{%d}" % (12 * LONGEST_CELL))  # a character may be written as an entity
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,3})([0-9]{1,7})"[^<>]*(?<!/)>')
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*|/)?>")
_REPEATS = re.compile(rb'-repeated="([0-9]{1,12})"')


def unpacked_size(content: bytes) -> int:
    """Refuses a workbook that is beyond the limits."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > LARGEST_FILE:
            raise Unreadable(message("read.workbook_too_large"))
        if "xl/workbook.bin" in archive.namelist():
            raise Unreadable(message("read.xlsb"))
        cells = 0
        for name in archive.namelist():
            if name == "content.xml" or re.fullmatch(r"xl/(worksheets/[^/]+|sharedStrings)\.xml", name):
                spans = _ods_spans if name == "content.xml" else _xlsx_spans
                before = cells
                for spanned in spans(_pieces(archive, name)):
                    if (cells := before + spanned) > MOST_CELLS:
                        raise too_many_cells(message("read.workbook_spans", cells=cells))
    return size


def _pieces(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """None ends inside a tag or its text."""
    with archive.open(name) as part:
        rest = b""
        while more := part.read(_PIECE):
            whole, mark, last = (rest + more).rpartition(b"<")
            rest = mark + last
            if len(rest) > _PIECE or _LONGEST_TEXT.search(whole):
                raise too_long()
            yield whole
        yield rest


def _xlsx_spans(pieces: Iterator[bytes]) -> Iterator[int]:
    rows = columns = 0
    for piece in pieces:
        if found := _FILLED_CELL.findall(piece):
            letters, numbers = map(set, zip(*found, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, max(map(column_position, letters)) + 1)
            yield rows * columns


def _ods_spans(pieces: Iterator[bytes]) -> Iterator[int]:
    """Blank cells repeated to the sheet's edge span nothing."""
    earlier = rows = columns = row = column = 0
    for piece in pieces:
        for tag, attributes in _ODS_TAG.findall(piece):
            repeats = int(match[1]) if (match := _REPEATS.search(attributes)) else 1
            if tag == b"table":
                earlier = earlier + rows * columns
                rows = 0
                columns = 0
                row = 0
            elif tag == b"table-row":
                row = row + repeats
                column = 0
            else:
                column += repeats
                if b"value-type" in attributes:
                    rows = row
                    columns = max(columns, column)
        yield earlier + rows * columns
