"""The marks of an ODS workbook. Its dates are saved as dates, whatever day it counts from."""

import io
import zipfile
from itertools import product
from xml.etree.ElementTree import Element

from tasks.read.formats.book import ERROR_TEXTS, UNKNOWN_ERROR, Book
from tasks.read.formats.xml_stream import attributes, elements
from tasks.read.marks import Marks, Merge
from tasks.read.sheet import UNSAVED_FORMULA

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_MOST_REPEATS = 1000


def ods_book(content: bytes) -> Book:
    book = Book()
    marks = Marks()
    row = column = 0
    with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open("content.xml") as stream:
        for name, element in elements(stream, "table", "table-row", "table-column"):
            is_hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
            if name == "table-row":
                rows = range(row, row := row + _count(element, "rows-repeated"))
                _mark_cells(marks, element, rows)
                if is_hidden:
                    marks.hidden_rows.append(rows)
            elif name == "table-column":
                columns = range(column, column := column + _count(element, "columns-repeated"))
                if is_hidden:
                    marks.hidden_columns.append(columns)
            else:
                book.marks[element.get(f"{_TABLE}name", "")] = marks
                marks = Marks()
                row = column = 0
    return book


def _count(element: Element, of: str) -> int:
    return int(element.get(f"{_TABLE}number-{of}", 1))


def _mark_cells(marks: Marks, cells: Element, rows: range) -> None:
    left = 0
    for cell in cells:
        columns = range(left, left := left + _count(cell, "columns-repeated"))
        height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        error = _error(cell)
        is_percentage = cell.get(f"{_OFFICE}value-type") == "percentage"
        if not (error or is_percentage or height * width > 1):
            continue
        for place in product(rows[:_MOST_REPEATS], columns[:_MOST_REPEATS]):
            if error:
                marks.errors[place] = error
            if is_percentage:
                marks.percentages.append(place)
            if height * width > 1:
                marks.merges.append(Merge(*place, height, width))


def _error(cell: Element) -> str | None:
    """A spreadsheet saves what a formula shows beside its result, even if that is zero or nothing."""
    is_error = cell.get(f"{_CALC}value-type") == "error"
    if not (is_error or cell.get(f"{_TABLE}formula")):
        return None
    shown = "".join(cell.itertext()).strip()
    if is_error or shown in ERROR_TEXTS.values() or shown.startswith("Err:"):
        return shown if shown.startswith("#") else UNKNOWN_ERROR
    saved = attributes(cell)
    has_result = saved.get("value", "") not in ("", "0", "0.0") or any(
        f"{kind}-value" in saved for kind in ("string", "date", "time", "boolean")
    )
    return None if has_result or len(cell) else UNSAVED_FORMULA
