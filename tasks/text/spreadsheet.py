"""Writing tables to a workbook, with real numbers and dates. Text is never taken for a formula."""

import io
import math
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

import xlsxwriter

from schemas.errors import UsageError
from warehouse.query import Answer

_SHEET_ROWS = 1_048_576
_WIDTHS = (14, 70)


def as_xlsx(sheets: Mapping[str, Sequence[Answer | str]]) -> bytes:
    """Each sheet is tables and titles, top to bottom. One that starts with a table has its header frozen."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "remove_timezone": True}) as workbook:
        styles = {
            "header": workbook.add_format({"bold": True, "bottom": 1}),
            "title": workbook.add_format({"bold": True}),
            "day": workbook.add_format({"num_format": "yyyy-mm-dd"}),
            "moment": workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        for name, parts in sheets.items():
            _fill(workbook.add_worksheet(name), parts, styles)
    return content.getvalue()


def _fill(sheet: Any, parts: Sequence[Answer | str], styles: Mapping[str, Any]) -> None:
    top = 0
    widths = dict[int, int]()
    for part in parts:
        if isinstance(part, str):
            sheet.write_string(top, 0, part, styles["title"])
            top += 1
            continue
        if top + len(part.rows) >= _SHEET_ROWS:
            raise UsageError(
                f"A sheet holds under {_SHEET_ROWS:,} rows. Narrow the query, or use --format csv."
            )
        if not top:
            sheet.freeze_panes(1, 0)
        for column, name in enumerate(part.columns):
            sheet.write_string(top, column, name, styles["header"])
            texts = [name, *(row[column] for row in part.rows[:200] if isinstance(row[column], str))]
            widths[column] = max(widths.get(column, _WIDTHS[0]), *(len(text) + 2 for text in texts))
        for number, row in enumerate(part.rows, start=top + 1):
            for column, value in enumerate(row):
                _write(sheet, number, column, value, styles)
        top += len(part.rows) + 2
    for column, width in widths.items():
        sheet.set_column(column, column, min(width, _WIDTHS[1]))


def _write(sheet: Any, row: int, column: int, value: object, styles: Mapping[str, Any]) -> None:
    if isinstance(value, date) and value.year >= 1900:
        has_time = isinstance(value, datetime) and value.time() != time()
        sheet.write_datetime(row, column, value, styles["moment" if has_time else "day"])
    elif isinstance(value, int | float | Decimal) and math.isfinite(value):
        sheet.write(row, column, value)
    elif value is not None:
        sheet.write_string(row, column, str(value))
