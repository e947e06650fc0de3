"""The marks of an XLSX workbook."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element

from tasks.read.formats.book import BUILT_IN_PERCENTAGES, UNKNOWN_ERROR, Book, shows_percentage
from tasks.read.formats.xml_stream import attributes, elements, is_true, local
from tasks.read.marks import Marks, Merge, Place
from tasks.read.sheet import UNSAVED_FORMULA, column_position

_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")
_ERROR_SIGNS = (rb'"e"', rb"'e'", rb"\0")
_FORMULA_SIGNS = (rb"<f[\s/>]", rb":f[\s/>]")
_RESULTLESS_SIGNS = (rb":f[\s/>]", rb"</f(?!><v>[^<\s])", rb"<f\b[^>]*/>(?!<v>[^<\s])")
_PIECE = 1 << 22


def xlsx_book(content: bytes) -> Book:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        settings: dict[str, str] = {}
        links = {}
        for name, element in _in_part(archive, "xl/workbook.xml", "workbookPr", "calcPr", "sheet"):
            if name == "sheet":
                links[element.get("name", "")] = attributes(element).get("id")
            else:
                settings |= element.attrib
        parts = {
            link.get("Id"): posixpath.join("xl", link.get("Target", ""))
            for _, link in _in_part(archive, "xl/_rels/workbook.xml.rels", "Relationship")
        }
        book = Book(counts_from_1904=is_true(settings.get("date1904")))
        is_calculated = _is_calculated(settings)
        signs = _ERROR_SIGNS + (_RESULTLESS_SIGNS if is_calculated else _FORMULA_SIGNS)
        for name, link in links.items():
            if part := _spelled(archive, parts.get(link, "")):
                read = partial(_sheet_marks, content, part, is_calculated)
                if _has_any(archive, part, signs):
                    book.marks[name] = read()
                else:
                    book.put_off[name] = read
    return book


def _is_calculated(settings: dict[str, str]) -> bool:
    """A program that cannot calculate asks the spreadsheet to, on opening. That then drops the request."""
    is_left = any(settings.get(name) in ("0", "false") for name in ("calcOnSave", "calcCompleted"))
    return not (is_true(settings.get("fullCalcOnLoad")) or is_left)


def _spelled(archive: zipfile.ZipFile, part: str) -> str | None:
    """The part's name as the archive has it, in whatever case."""
    wanted = posixpath.normpath(part).lstrip("/").lower()
    return next((name for name in archive.namelist() if name.replace("\\", "/").lower() == wanted), None)


def _in_part(archive: zipfile.ZipFile, part: str, *names: str) -> Iterator[tuple[str, Element]]:
    if spelled := _spelled(archive, part):
        with archive.open(spelled) as stream:
            yield from elements(stream, *names)


def _has_any(archive: zipfile.ZipFile, part: str, signs: tuple[bytes, ...]) -> bool:
    """Far quicker than parsing. A sign that proves to be nothing costs only time."""
    with archive.open(part) as stream:
        overlap = b""
        while piece := stream.read(_PIECE):
            piece = overlap + piece
            if any(re.search(sign, piece) for sign in signs):
                return True
            overlap = piece[max(piece.rfind(b"<"), 0) :]
    return False


def _sheet_marks(content: bytes, part: str, is_calculated: bool) -> Marks:
    marks = Marks()
    row = -1
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        percent_styles = _percent_styles(archive)
        for name, element in _in_part(archive, part, "row", "col", "mergeCell"):
            if name == "row":
                row = int(element.get("r", row + 2)) - 1
                if _is_hidden(element, "ht"):
                    marks.hidden_rows.append(range(row, row + 1))
                _mark_cells(marks, element, row, percent_styles, is_calculated)
            elif name == "mergeCell":
                first, _, last = element.get("ref", "").partition(":")
                (top, left), (bottom, right) = _place(first), _place(last or first)
                marks.merges.append(Merge(top, left, bottom - top + 1, right - left + 1))
            elif _is_hidden(element, "width"):
                marks.hidden_columns.append(range(int(element.get("min", 1)) - 1, int(element.get("max", 0))))
    return marks


def _is_hidden(element: Element, size: str) -> bool:
    return is_true(element.get("hidden")) or element.get(size) in ("0", "0.0")


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    formats = dict.fromkeys(map(str, BUILT_IN_PERCENTAGES), "%")
    styles: list[str] = []
    for name, element in _in_part(archive, "xl/styles.xml", "numFmts", "cellXfs"):
        if name == "numFmts":
            formats |= {each.get("numFmtId", ""): each.get("formatCode", "") for each in element}
        else:
            styles = [style.get("numFmtId", "") for style in element]
    return {str(at) for at, number in enumerate(styles) if shows_percentage(formats.get(number, ""))}


def _mark_cells(
    marks: Marks, cells: Element, row: int, percent_styles: set[str], is_calculated: bool
) -> None:
    """A cell with no reference follows the one before it."""
    reference = None
    since = 0
    formula = cells.tag.removesuffix("row") + "f"
    for cell in cells:
        since += 1
        if own := cell.get("r"):
            reference, since = own, 0
        is_percentage = cell.get("s") in percent_styles
        is_computed = cell.get("t") == "e" or cell.find(formula) is not None
        if is_percentage or is_computed:
            top, left = _place(reference) if reference else (row, -1)
            place = (top if own else row, left + since)
            if is_percentage:
                marks.percentages.append(place)
            if is_computed:
                _mark_result(marks, cell, place, is_calculated)


def _mark_result(marks: Marks, cell: Element, place: Place, is_calculated: bool) -> None:
    """A formula may truly give an empty text, but no other kind of result is ever empty."""
    saved = ("".join(child.itertext()).strip() for child in cell if local(child.tag) in ("v", "is"))
    result = next(saved, None)
    if cell.get("t") == "e":
        marks.errors[place] = result or UNKNOWN_ERROR
    elif result is None or (not result and cell.get("t") not in ("str", "inlineStr")):
        marks.errors[place] = UNSAVED_FORMULA
    elif result not in ("", "0", "0.0"):
        marks.has_results = True
    elif not is_calculated:
        marks.placeholders.append(place)


def _place(reference: str) -> Place:
    if not (parts := _REFERENCE.fullmatch(reference)):
        raise ValueError("a cell's reference is malformed")
    return max(int(parts[2]), 1) - 1, column_position(parts[1].upper().encode())
