"""The marks of an XLS workbook."""

import struct
from collections.abc import Iterator

from tasks.read.formats.book import BUILT_IN_PERCENTAGES, ERROR_TEXTS, UNKNOWN_ERROR, Book, shows_percentage
from tasks.read.marks import Marks, Merge

# Record types of [MS-XLS].
_BEGIN, _END, _SHEET, _DATE_1904, _FORMAT, _STYLE, _CALCULATED_BY = (
    0x809,
    0x0A,
    0x85,
    0x22,
    0x41E,
    0xE0,
    0x1C1,
)
_ERROR, _FORMULA, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS = 0x205, 0x06, 0x203, 0x27E, 0xBD
_ROW, _COLUMNS, _MERGES = 0x208, 0x7D, 0xE5
_IS_ERROR, _IS_EMPTY = 2, 3  # kinds of a formula's result


def xls_book(content: bytes, sheets: list[str]) -> Book:
    """`sheets` names all of the workbook's sheets, in order."""
    stream = _workbook_stream(content)
    records: dict[int, list[bytes]] = {}
    for kind, body in _records(stream, 0):
        records.setdefault(kind, []).append(body)
    formats = dict.fromkeys(BUILT_IN_PERCENTAGES, "%") | {
        _short(body): body[5:].replace(b"\0", b"").decode("latin-1") for body in records.get(_FORMAT, ())
    }
    percent_styles = {
        at
        for at, body in enumerate(records.get(_STYLE, ()))
        if shows_percentage(formats.get(_short(body, 2), ""))
    }
    marks = {
        name: _sheet_marks(
            stream, struct.unpack_from("<I", body)[0], percent_styles, _CALCULATED_BY in records
        )
        for name, body in zip(sheets, records.get(_SHEET, ()), strict=False)
    }
    return Book(marks, counts_from_1904=any(map(_short, records.get(_DATE_1904, ()))))


def _short(body: bytes, at: int = 0) -> int:
    return struct.unpack_from("<H", body, at)[0]


def _sheet_marks(stream: bytes, start: int, percent_styles: set[int], is_calculated: bool) -> Marks:
    marks = Marks()
    for kind, body in _records(stream, start):
        if kind in (_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA) and percent_styles:
            row, column = struct.unpack_from("<2H", body)
            starts = range(4, len(body) - 2, 6) if kind == _SHORT_NUMBERS else (4,)
            marks.percentages += [
                (row, column + across)
                for across, at in enumerate(starts)
                if _short(body, at) in percent_styles
            ]
        if kind == _FORMULA:
            _mark_result(marks, body, is_calculated)
        elif kind == _ERROR and body[7:8] == b"\1":
            marks.errors[_short(body), _short(body, 2)] = ERROR_TEXTS.get(body[6], UNKNOWN_ERROR)
        elif kind == _ROW and _short(body, 12) & 0x20:
            marks.hidden_rows.append(range(_short(body), _short(body) + 1))
        elif kind == _COLUMNS and (_short(body, 8) & 1 or not _short(body, 4)):
            marks.hidden_columns.append(range(_short(body), _short(body, 2) + 1))
        elif kind == _MERGES:
            marks.merges += [
                Merge(top, left, bottom - top + 1, right - left + 1)
                for top, bottom, left, right in struct.iter_unpack("<4H", body[2 : 2 + 8 * _short(body)])
            ]
    return marks


def _mark_result(marks: Marks, formula: bytes, is_calculated: bool) -> None:
    place = _short(formula), _short(formula, 2)
    result = formula[6:14]
    kind = result[0] if result.endswith(b"\xff\xff") else None
    if kind == _IS_ERROR:
        marks.errors[place] = ERROR_TEXTS.get(result[2], UNKNOWN_ERROR)
    elif kind != _IS_EMPTY and any(result):
        marks.has_results = True
    elif not is_calculated:
        marks.placeholders.append(place)


def _workbook_stream(content: bytes) -> bytes:
    """An XLS file is a small file system, [MS-CFB]: chains of sectors, and a directory of streams."""
    size = 1 << struct.unpack_from("<H", content, 30)[0]
    directory, _, smallest, small_table, _, index = struct.unpack_from("<6I", content, 48)
    sectors = [content[start : start + size] for start in range(size, len(content), size)]
    listed = _numbers(content[76:512])
    for _ in sectors:
        if index >= len(sectors):
            break
        *more, index = _numbers(sectors[index])
        listed += more
    table = _numbers(b"".join(sectors[number] for number in listed if number < len(sectors)))
    entries = _chain(sectors, table, directory)
    for entry in range(0, len(entries), 128):
        if entries[entry : entry + 64].decode("utf-16-le", "replace").split("\0")[0] in ("Workbook", "Book"):
            first, length = struct.unpack_from("<2I", entries, entry + 116)
            if length < smallest:
                store = _chain(sectors, table, struct.unpack_from("<I", entries, 116)[0])
                table = _numbers(_chain(sectors, table, small_table))
                sectors = [store[start : start + 64] for start in range(0, len(store), 64)]
            if len(stream := _chain(sectors, table, first)) < length:
                raise ValueError("its end is missing")
            return stream[:length]
    raise ValueError("it holds no sheets")


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))


def _chain(sectors: list[bytes], following: list[int], number: int) -> bytes:
    found: dict[int, bytes] = {}
    while number < min(len(sectors), len(following)):
        if number in found:
            raise ValueError("its sectors run in a circle")
        found[number], number = sectors[number], following[number]
    return b"".join(found.values())


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """Those of the part that begins at `position`, with any charts inside it."""
    depth = 0
    while position + 4 <= len(stream):
        kind, length = struct.unpack_from("<2H", stream, position)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        yield kind, stream[position + 4 : position + 4 + length]
        position += 4 + length
