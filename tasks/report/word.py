"""Laying out a short document in Word's own styles, so that whoever edits it can restyle it whole."""

import io
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor

from tasks.report.commentary import Block
from tasks.text.export import printable

_WIDTH = 17.6  # centimetres of text, on A4
_INK, _BLUE, _GREY = (RGBColor.from_string(colour) for colour in ("1D2733", "00598C", "55616E"))
# Each style's size, space before and after, colour, and whether it is bold.
_STYLES = {
    "Normal": (10.5, 0, 5, _INK, False),
    "Title": (18, 0, 6, _INK, True),
    "Lead": (12.5, 0, 2, _INK, True),
    "Heading 1": (11.5, 8, 1, _BLUE, True),
    "Heading 2": (10, 4, 1, _INK, True),
    "Caption": (9, 6, 0, _INK, True),
    "Cell": (9, 1.5, 1.5, _INK, False),
    "Note": (8, 0, 1, _GREY, False),
    "Header": (10, 0, 0, _BLUE, True),
}


def _plain(text: str) -> str:
    """XML cannot hold every character."""
    return re.sub("[\ufffe\uffff]", "\ufffd", printable(text))


class WordPages:
    """The `stamp` stands at the top of every page."""

    def __init__(self, title: str, stamp: str, language: str) -> None:
        self._document: Any = docx.Document()
        self._set_styles(language)
        self._set_properties(title, language)
        page = self._document.sections[0]
        page.page_width, page.page_height = Cm(21), Cm(29.7)
        page.left_margin = page.right_margin = Cm((21 - _WIDTH) / 2)
        page.top_margin, page.bottom_margin, page.header_distance = Cm(1.8), Cm(1.5), Cm(0.9)
        page.header.paragraphs[0].text = stamp
        self.text(title, "Title")

    def _set_styles(self, language: str) -> None:
        styles = self._document.styles
        for name, (size, before, after, colour, is_bold) in _STYLES.items():
            if name not in styles:
                styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
            font, spacing = styles[name].font, styles[name].paragraph_format
            font.name, font.size, font.bold, font.color.rgb = "Calibri", Pt(size), is_bold, colour
            spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
        for border in styles["Table Grid"].element.xpath(".//w:tblBorders/*"):
            border.set(qn("w:color"), "D5DBE1")
        for element in styles.element.iter(qn("w:lang")):  # for the spelling checker
            element.set(qn("w:val"), {"en": "en-GB", "es": "es-ES"}[language])

    def _set_properties(self, title: str, language: str) -> None:
        """In place of those of the library's template, which also has a picture of itself."""
        about = self._document.core_properties
        about.title, about.language, about.comments = title, language, ""
        about.author = about.last_modified_by = "aguante"
        about.created = about.modified = datetime.now(UTC)
        links = self._document.part.package.rels
        for name in [name for name, link in links.items() if link.reltype == RELATIONSHIP_TYPE.THUMBNAIL]:
            del links[name]

    def lead(self, text: str) -> None:
        if text:
            self.text(text, "Lead")

    def heading(self, text: str, starts_page: bool = False) -> None:
        self._document.add_heading(_plain(text)).paragraph_format.page_break_before = starts_page

    def text(self, text: str, style: str = "Normal") -> None:
        self._document.add_paragraph(_plain(text), style)

    def blocks(self, blocks: Sequence[Block]) -> None:
        for block in blocks:
            self.text(
                block.text, {"heading": "Heading 2", "bullet": "List Bullet", "text": "Normal"}[block.kind]
            )

    def notes(self, notes: Sequence[str]) -> None:
        for note in ("", *notes):
            self.text(note, "Note")

    def boxes(self, boxes: Sequence[tuple[str, str, str]]) -> None:
        """Side by side, each with a title, a figure and a sentence."""
        for cell, (title, figure, sentence) in zip(self._row(len(boxes)), boxes, strict=True):
            _shade(cell)
            _write(cell, title, "Heading 2")
            cell.add_paragraph(_plain(figure), "Lead")
            cell.add_paragraph(_plain(sentence), "Cell")
        self.text("", "Note")  # or Word would join it to a table that follows

    def pictures(self, pictures: Sequence[tuple[str, str, io.BytesIO]]) -> None:
        for cell, (title, reading, picture) in zip(self._row(2), pictures, strict=False):
            _write(cell, title, "Caption")
            shape = cell.add_paragraph().add_run().add_picture(picture, width=Cm(_WIDTH / 2 - 0.6))
            shape._inline.docPr.set("descr", _plain(title))
            cell.add_paragraph(_plain(reading), "Note")

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]], widths: Sequence[float]) -> None:
        """`widths` are in centimetres."""
        table = self._document.add_table(1 + len(rows), len(header), "Table Grid")
        table.autofit = False
        for column, width, texts in zip(table.columns, widths, zip(header, *rows, strict=True), strict=True):
            column.width = Cm(width)
            for cell, text in zip(column.cells, texts, strict=True):
                cell.width = Cm(width)
                _write(cell, text, "Cell")
        for cell in table.rows[0].cells:
            _shade(cell)

    def _row(self, cells: int) -> Sequence[Any]:
        return self._document.add_table(1, cells).rows[0].cells

    def saved(self) -> bytes:
        content = io.BytesIO()
        self._document.save(content)
        return content.getvalue()


def _write(cell: Any, text: str, style: str) -> None:
    cell.text = _plain(text)
    cell.paragraphs[0].style = style


def _shade(cell: Any) -> None:
    fill = OxmlElement("w:shd", {qn("w:val"): "clear", qn("w:fill"): "F2F5F8"})
    cell._tc.get_or_add_tcPr().append(fill)
