"""A file's bytes as sheets of cells. The format is told by content, not by the file's name."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from tasks.read.formats.delimited import delimited_sheet
from tasks.read.formats.limits import (
    LARGEST_FILE,
    LONGEST_CELL,
    MOST_CELLS,
    check_cells,
    too_long,
    too_many_cells,
)
from tasks.read.formats.workbook import workbook_rows
from tasks.read.formats.zips import is_plain_zip, zipped_files
from tasks.read.sheet import Sheet, Unreadable
from tasks.read.values.cells import Cell, Cells, Codes
from tasks.text.messages import message

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet", ".zip")
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Member:
    """A file, or one in a ZIP, with its sheets. If it has none, `problem` says why."""

    name: str | None
    content: bytes
    sheets: list[Sheet]
    problem: Unreadable | None = None

    def has(self, sheet: Sheet) -> bool:
        return any(sheet is own for own in self.sheets)


def members_of(content: bytes) -> list[Member]:
    """A ZIP is the tables in it, and each of their sheets bears the member's name."""
    if not is_plain_zip(content):
        return [Member(None, content, sheets_of(content))]
    members = []
    cells = 0
    for name, packed in zipped_files(content, SUFFIXES[:-1]):
        try:
            sheets = [
                replace(sheet, name=f"{name}: {sheet.name}" if sheet.name else name)
                for sheet in sheets_of(packed)
            ]
        except Unreadable as problem:
            members.append(Member(name, b"", [], problem))
            continue
        members.append(Member(name, packed, sheets))
        if (cells := cells + sum(sheet.cells.codes.size for sheet in sheets)) > MOST_CELLS:
            raise too_many_cells(message("read.file_spans", cells=cells))
    if not members:
        raise Unreadable(message("read.empty_zip", suffixes=SUFFIXES[:-1]))
    return members


def file_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise Unreadable(message("read.file_too_large"))
        return path.read_bytes()
    except OSError as error:
        raise Unreadable(message("read.cannot_open", error=error.strerror)) from None


def sheets_of(content: bytes) -> list[Sheet]:
    if not content or content.isspace():
        raise Unreadable(message("read.empty_file"))
    if content.startswith(b"PAR1"):
        return [_parquet_sheet(content)]
    if content.startswith(_WORKBOOK_MARKS):
        return [_worksheet(*sheet) for sheet in workbook_rows(content)]
    return [delimited_sheet(content)]


def _parquet_sheet(content: bytes) -> Sheet:
    try:
        file = pq.ParquetFile(io.BytesIO(content))
        check_cells(file.metadata.num_rows, file.metadata.num_columns)
        if (
            sum(file.metadata.row_group(at).total_byte_size for at in range(file.num_row_groups))
            > LARGEST_FILE
        ):
            raise Unreadable(message("read.unpacks_too_large"))
        table = pq.read_table(io.BytesIO(content), read_dictionary=file.schema.names)
        headers = {position: _header(field, table) for position, field in enumerate(table.schema)}
        kept = {position: header for position, header in headers.items() if header is not None}
        parts = (
            (np.s_[:, place], *_coded(header, table.column(position)))
            for place, (position, header) in enumerate(kept.items())
        )
        cells = Cells.joined(table.num_rows + 1, len(kept), parts)
    except (pa.ArrowException, OSError, ValueError, KeyError, OverflowError) as error:
        raise Unreadable(message("read.damaged_parquet", error=error)) from None
    return Sheet(None, cells, machine_written=True)


def _header(field: pa.Field, table: pa.Table) -> str | None:
    """An index that pandas saved without a name is no column, unless it has the table's only dates."""
    if not field.name.startswith("__index_level_"):
        return field.name.strip()
    dated = [column.name for column in table.schema if pa.types.is_temporal(column.type)]
    return "date" if dated == [field.name] else None


def _coded(header: str, column: pa.ChunkedArray) -> tuple[Codes, NDArray[np.object_]]:
    """The codes of a column under its header, and their values."""
    if pa.types.is_float32(column.type):  # so that 0.1 does not become 0.10000000149
        column = column.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_temporal(column.type) or pa.types.is_integer(column.type):
        column = pa.chunked_array([column.combine_chunks().dictionary_encode()])
    codes = [np.zeros(1, np.int64)]
    values = [header, None]
    for chunk in column.chunks:
        if pa.types.is_dictionary(chunk.type):
            indices = chunk.indices.cast(pa.int64()).fill_null(-1).to_numpy()
            distinct = chunk.dictionary
        else:
            indices = np.arange(len(chunk))
            distinct = chunk
        codes.append(np.where(indices < 0, 1, indices + len(values)))
        values += distinct.to_pylist()
    if any(isinstance(value, str | bytes) and len(value) > LONGEST_CELL for value in values):
        raise too_long()
    return np.concatenate(codes), np.array(list(map(_cell, values)), object)


def _worksheet(name: str, is_hidden: bool, rows: Sequence[Sequence[object]]) -> Sheet:
    for number, row in enumerate(rows, start=1):
        if any(isinstance(value, str) and len(value) > LONGEST_CELL for value in row):
            raise too_long(name, number)
    return Sheet(name, Cells.of([list(map(_cell, row)) for row in rows]), is_hidden=is_hidden)


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if value is None or value != value:
        return ""
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, int | float | date):
        return value
    return float(value) if isinstance(value, Decimal) else str(value)
