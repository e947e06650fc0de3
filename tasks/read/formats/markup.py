"""Web pages and Excel 2003's XML, which many sites serve under the name .xls."""

import io
import re
from dataclasses import dataclass, field, replace
from html.parser import HTMLParser
from xml.etree.ElementTree import Element

from tasks.read.formats.limits import check_cells
from tasks.read.formats.rows import sheet_of_rows
from tasks.read.formats.xml_stream import MALFORMED, attributes, elements, is_true, local
from tasks.read.marks import Marks, Merge
from tasks.read.sheet import UNSAVED_FORMULA, Sheet, Unreadable
from tasks.text.messages import message

_SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"
_START = re.compile(r"\s*<(\?xml|!|html|head|body|meta|style|table|div|(\w+:)?workbook)", re.IGNORECASE)
_BREAKS = ("br", "p", "div", "h1", "h2", "h3", "h4", "caption")
_UNSHOWN = ("script", "style", "title", "sup")  # a superscript is a footnote's mark, not a digit


def is_markup(text: str) -> bool:
    return bool(_START.match(text[:1000]))


def markup_sheets(text: str) -> list[Sheet]:
    try:
        is_xml = _SPREADSHEET in text[:5000] and re.search(r"<(\w+:)?Workbook\b", text[:5000])
        sheets = _xml_sheets(text) if is_xml else _html_sheets(text)
    except (*MALFORMED, ValueError, AssertionError) as error:
        raise Unreadable(message("read.damaged_workbook", error=str(error))) from None
    if not sheets:
        raise Unreadable(message("read.page_without_table"))
    return sheets


@dataclass
class _Grid:
    """Cells in reading order. One that spans others leaves them blank, as a merged cell does."""

    rows: list[list[object]] = field(default_factory=list)
    marks: Marks = field(default_factory=Marks)
    column: int = 0
    _taken_until: dict[int, int] = field(default_factory=dict)  # the first free row, by column

    def new_row(self, number: int = 0) -> None:
        check_cells(number, 1)
        self.rows += [[] for _ in range(max(number - len(self.rows), 1))]
        self.column = 0

    def add(self, value: object, height: int = 1, width: int = 1) -> None:
        if not self.rows:
            self.new_row()
        row = len(self.rows) - 1
        while self._taken_until.get(self.column, 0) > row:
            self.column += 1
        check_cells(row + height, self.column + width)
        self.rows[-1] += [""] * (self.column - len(self.rows[-1])) + [value]
        if height * width > 1:
            self.marks.merges.append(Merge(row, self.column, height, width))
            self._taken_until |= dict.fromkeys(range(self.column, self.column + width), row + height)
        self.column += width

    def sheet(self, name: str | None) -> Sheet:
        check_cells(len(self.rows), max(map(len, self.rows), default=0), name)
        return sheet_of_rows(name, self.rows, self.marks)


def _xml_sheets(text: str) -> list[Sheet]:
    undeclared = re.sub(r"^\s*<\?xml[^>]*>", "", text)  # its encoding has been undone
    sheets = []
    grid = _Grid()
    is_hidden = False
    for name, element in elements(io.BytesIO(undeclared.encode()), "Row", "Visible", "Worksheet"):
        given = attributes(element)
        if name == "Row":
            grid.new_row(int(given.get("Index", 0)))
            if is_true(given.get("Hidden")):
                grid.marks.hidden_rows.append(range(len(grid.rows) - 1, len(grid.rows)))
            for cell in element:
                place = attributes(cell)
                grid.column = max(grid.column, int(place.get("Index", 0)) - 1)
                height, width = (1 + int(place.get(span, 0)) for span in ("MergeDown", "MergeAcross"))
                grid.add(_xml_value(cell), height, width)
        elif name == "Visible":
            is_hidden = "Hidden" in (element.text or "")
        else:
            sheets.append(replace(grid.sheet(given.get("Name")), is_hidden=is_hidden))
            grid = _Grid()
            is_hidden = False
    return sheets


def _xml_value(cell: Element) -> object:
    data = next((child for child in cell if local(child.tag) == "Data"), None)
    text = "" if data is None else "".join(data.itertext()).strip()
    if data is None or not text:
        return UNSAVED_FORMULA if data is None and "Formula" in attributes(cell) else ""
    is_number = attributes(data).get("Type") == "Number" and re.fullmatch(r"-?\d*\.?\d+([eE][-+]?\d+)?", text)
    return float(text) if is_number else text


def _html_sheets(text: str) -> list[Sheet]:
    page = _Page()
    page.feed(text)
    page.close()
    if page.open_tables:
        raise ValueError("a table is never closed")
    grids = [grid for grid in page.tables if any(map(any, grid.rows))]
    return [grid.sheet(f"table {at}" if len(grids) > 1 else None) for at, grid in enumerate(grids, start=1)]


class _Page(HTMLParser):
    """Each table is a sheet. The words just before it, which may state its unit, are its title."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Grid] = []
        self.open_tables: list[_Grid] = []
        self._words: list[str] = []
        self._span: tuple[int, int] | None = None  # of the open cell
        self._is_shown = True

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table":
            self.tables.append(_Grid())
            self.open_tables.append(self.tables[-1])
        elif tag == "tr" and self.open_tables:
            grid = self.open_tables[-1]
            if (title := self._taken_words()) and not grid.rows:
                grid.add(title[-500:])
            grid.new_row()
        elif tag in ("td", "th") and self.open_tables:
            spans = {name: max(int(value), 1) for name, value in attrs if value and value.isdecimal()}
            self._span = spans.get("rowspan", 1), spans.get("colspan", 1)
            self._words = []
        elif tag in _BREAKS:
            self._words.append(" ")
        elif tag in _UNSHOWN:
            self._is_shown = False

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table" and self.open_tables:
            self.open_tables.pop()
        elif tag in _UNSHOWN:
            self._is_shown = True

    def handle_data(self, data: str) -> None:
        if self._is_shown:
            self._words.append(data)

    def _end_cell(self) -> None:
        self._is_shown = True
        if self._span:
            self.open_tables[-1].add(self._taken_words(), *self._span)
            self._span = None

    def _taken_words(self) -> str:
        words = " ".join("".join(self._words).split())
        self._words = []
        return words
