"""A workbook's error cells. Calamine reads them as blanks, and in a bulletin a blank is zero."""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from tasks.read.sheet import UNSAVED_FORMULA, column_position

Errors = dict[tuple[int, int], str]  # by row and column, from 0

_ERROR_CELL = re.compile(rb'<c\b(?=[^>]*\bt="e")([^>]*[^/>])>(?:<f\b[^>]*>(?:[^<]*</f>)?)?<v>([^<]*)')
_UNSAVED_CELL = re.compile(
    rb'<c\b(?![^>]*\bt="str")([^>]*[^/>])><f\b[^>]*>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_REFERENCE = re.compile(rb'\br="([A-Z]{1,3})([0-9]{1,7})"')

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_MOST_REPEATS = 1000

# Record types and error codes of [MS-XLS].
_SHEET, _VALUE, _FORMULA, _BEGIN, _END = 0x85, 0x205, 0x06, 0x809, 0x0A
_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_UNKNOWN = "#ERROR"


def error_cells(content: bytes, sheets: list[str]) -> dict[str, Errors]:
    """`sheets` names all of the workbook's sheets, in order."""
    if not content.startswith(b"PK"):
        return dict(zip(sheets, _in_xls(_workbook_stream(content)), strict=False))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            tables = ElementTree.fromstring(archive.read("content.xml")).iter(f"{_TABLE}table")
            return {table.get(f"{_TABLE}name", ""): dict(_in_ods(table)) for table in tables}
        return {name: dict(_in_xlsx(archive.read(part))) for name, part in _sheet_parts(archive)}


def _sheet_parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    members = set(archive.namelist())
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= members:
        return
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): posixpath.join("xl", link.get("Target", "")).lstrip("/") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        part = next((parts.get(value) for key, value in sheet.items() if key.endswith("}id")), None)
        if part in members:
            yield sheet.get("name", ""), str(part)


def _in_xlsx(xml: bytes) -> Iterator[tuple[tuple[int, int], str]]:
    found = _ERROR_CELL.findall(xml) if b't="e"' in xml else []
    if b"<f" in xml:
        found += [(attributes, UNSAVED_FORMULA.encode()) for attributes in _UNSAVED_CELL.findall(xml)]
    for attributes, text in found:
        if reference := _REFERENCE.search(attributes):
            yield (
                (max(int(reference[2]), 1) - 1, column_position(reference[1])),
                text.decode(errors="replace") or _UNKNOWN,
            )


def _in_ods(table: ElementTree.Element) -> Iterator[tuple[tuple[int, int], str]]:
    top = 0
    for row in table.iter(f"{_TABLE}table-row"):
        left = 0
        height = int(row.get(f"{_TABLE}number-rows-repeated", 1))
        for cell in row:
            width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if text := _ods_error(cell):
                for down in range(min(height, _MOST_REPEATS)):
                    yield from (((top + down, left + i), text) for i in range(min(width, _MOST_REPEATS)))
            left += width
        top += height


def _ods_error(cell: ElementTree.Element) -> str | None:
    shown = "".join(cell.itertext()).strip()
    has_formula = cell.get(f"{_TABLE}formula")
    if cell.get(f"{_CALC}value-type") == "error" or (has_formula and shown in _CODES.values()):
        return shown if shown.startswith("#") else _UNKNOWN
    return UNSAVED_FORMULA if has_formula and not len(cell) and not cell.get(f"{_OFFICE}value-type") else None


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


def _in_xls(stream: bytes) -> Iterator[Errors]:
    for start in (struct.unpack_from("<I", body)[0] for kind, body in _records(stream, 0) if kind == _SHEET):
        errors = {}
        for kind, body in _records(stream, start):
            is_formula_error = kind == _FORMULA and body[6:7] == b"\2" and body[12:14] == b"\xff\xff"
            if is_formula_error or (kind == _VALUE and body[7:8] == b"\1"):
                row, column = struct.unpack_from("<2H", body)
                errors[row, column] = _CODES.get(body[8 if is_formula_error else 6], _UNKNOWN)
        yield errors
