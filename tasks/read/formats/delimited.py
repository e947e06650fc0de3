"""Delimited text, whatever its encoding and separator. Every cell stays text."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from aguante.arrays import Positions
from tasks.read.formats.limits import LONGEST_CELL, MOST_CELLS, check_cells, too_long, too_many_cells
from tasks.read.formats.markup import is_markup, markup_sheets
from tasks.read.formats.spaced import spaced_sheet
from tasks.read.marks import Marks
from tasks.read.sheet import HEADER_ROWS, Sheet, Unreadable
from tasks.read.tables.headers import known_headers
from tasks.read.values.cells import Cells
from tasks.text.messages import message

_SEPARATORS = (";", "\t", ",", "|")
_PIECE = 1 << 20
_BLOCK_BYTES = 1 << 23
_BLOCK_ROWS = 50_000
_FEWEST_FOR_ARROW = 2000  # bytes
_WIDEST_FOR_ARROW = 200  # it has a cost for each column
_CODED = pa.dictionary(pa.int32(), pa.string())
_QUOTED_WITH_QUOTES = re.compile(r'(?<![^\t\n])"([^\t\r\n"]*+"[^\t\r\n]*)"(?![^\t\r\n])')
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)


@dataclass(frozen=True)
class _Block:
    """Some rows: how many cells each has, and those cells, either column by column or all in their order."""

    widths: Positions
    columns: list[pa.DictionaryArray]
    by_column: bool


def text_sheets(content: bytes) -> list[Sheet]:
    _check_size(content)
    text = decoded(content)
    if is_markup(text):
        return markup_sheets(text)
    if spaced := spaced_sheet(text):
        return [spaced]
    declared = _DECLARED.match(text)
    separator = declared[1] if declared and declared[1] != '"' else _separator_of(text)
    text = text[declared.end() :] if declared else text
    content = (_with_doubled_quotes(text) if separator == "\t" else text).encode()
    is_open = not text.endswith(("\n", "\r", '"'))
    del text
    blocks = list(_blocks(content, separator))
    widths = np.concatenate([np.empty(0, np.intp), *(block.widths for block in blocks)])
    check_cells(len(widths), width := int(widths.max(initial=0)))
    cells = Cells.joined(len(widths), width, _placed(blocks))
    marks = Marks(open_row=(len(widths) - 1, int(widths[-1])) if is_open and len(widths) else None)
    sheet = Sheet(None, cells, is_delimited=True, read_marks=partial(copy, marks))
    return [replace(sheet, machine_written=True, widths=widths) if separator == "," else sheet]


def _with_doubled_quotes(text: str) -> str:
    """Some programs quote each text between tabs, and leave the quotation marks inside it single."""

    def doubled(cell: re.Match[str]) -> str:
        return cell[0] if '"' not in cell[1].replace('""', "") else '"' + cell[1].replace('"', '""') + '"'

    return _QUOTED_WITH_QUOTES.sub(doubled, text) if '"' in text else text


def _check_size(content: bytes) -> None:
    """What the bytes alone show to be beyond the limits."""
    for start in range(0, len(content) - _PIECE, _PIECE):
        if all(content.find(mark, start, start + _PIECE) < 0 for mark in b",;\t|\r\n\0"):
            raise too_long()
    if len(content) > MOST_CELLS:
        most = max(map(content.count, b",;\t|")) + max(map(content.count, b"\r\n"))
        if most > MOST_CELLS:
            raise too_many_cells(message("read.file_spans", cells=most))


def decoded(content: bytes) -> str:
    for encoding in _encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").removesuffix("\x1a")
    raise Unreadable(message("read.unknown_format"))


def _encodings(content: bytes) -> tuple[str, ...]:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ("utf-32",)
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ("utf-16",)
    start = content[:200]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return (encoding,)
    return ("utf-8",) if content.startswith(codecs.BOM_UTF8) else ("utf-8", "cp1252", "latin-1")


def _separator_of(text: str) -> str:
    """The one that reveals the most known headers and, among equals, the most rows of one width."""
    lines = text[:100_000].splitlines()[: 2 * HEADER_ROWS]

    def merit(separator: str) -> tuple[int, int]:
        rows = [[cell.strip('" ') for cell in line.split(separator)] for line in lines]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        headers = max((known_headers(row) for row in rows if len(row) > 1), default=0)
        return headers, max(widths.values(), default=0)

    return max(_SEPARATORS, key=merit)


def _blocks(content: bytes, separator: str) -> Iterator[_Block]:
    """Arrow splits the stretches that are regular, several times as fast. `csv` splits, or refuses, the rest.

    Only without quotation marks is every line a row, so that the text can be cut between any two.
    """
    start = rows = 0
    while start < len(content):
        stop = content.find(b"\n", start + _BLOCK_BYTES) + 1 or len(content)
        if content.find(b'"', start, stop) >= 0:
            yield from _split(content[start:], separator, rows)
            return
        lines = content[start:stop]
        start = stop
        regular = _regular(lines, separator) if len(content) >= _FEWEST_FOR_ARROW else None
        for block in regular or _split(lines, separator, rows):
            rows += len(block.widths)
            yield block


def _regular(lines: bytes, separator: str) -> list[_Block] | None:
    width = len(re.split(rb"[\r\n]", lines[:_PIECE], maxsplit=1)[0].split(separator.encode()))
    if separator not in _SEPARATORS or not 1 < width <= _WIDEST_FOR_ARROW:
        return None
    names = list(map(str, range(width)))
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(lines),
            pyarrow.csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES // 2 + _PIECE),
            pyarrow.csv.ParseOptions(delimiter=separator, quote_char=False, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, _CODED)),
        )
    except pa.ArrowInvalid:
        return None
    blocks = [
        _Block(np.full(len(batch), width), batch.columns, True) for batch in table.to_batches() if len(batch)
    ]
    lengths = (
        pc.max(pc.binary_length(column.dictionary)).as_py() for block in blocks for column in block.columns
    )
    return None if max(lengths, default=0) > LONGEST_CELL else blocks


def _split(content: bytes, separator: str, before: int) -> Iterator[_Block]:
    """`before` counts the rows that came earlier."""
    lines = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")
    reader = csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=separator != " ")
    while True:
        rows: list[list[str]] = []
        usual_limit = csv.field_size_limit(LONGEST_CELL)
        try:
            rows.extend(itertools.islice(reader, _BLOCK_ROWS))
        except csv.Error as error:
            if "field limit" in str(error):
                raise too_long(row=before + len(rows) + 1) from None
            raise Unreadable(
                message("read.cannot_split", error=error),
                row=before + len(rows) + 1,
            ) from None
        finally:
            csv.field_size_limit(usual_limit)
        if not rows:
            return
        cells = pa.array(list(itertools.chain.from_iterable(rows)), pa.string()).dictionary_encode()
        yield _Block(np.fromiter(map(len, rows), np.intp), [cells], False)
        before += len(rows)


def _placed(blocks: list[_Block]) -> Iterator[tuple[object, Positions, pa.Array]]:
    top = 0
    for block in blocks:
        widths = block.widths
        bottom = top + len(block.widths)
        for column, cells in enumerate(block.columns):
            if block.by_column:
                place: object = np.s_[top:bottom, column]
            else:
                across = np.arange(len(cells)) - np.repeat(widths.cumsum() - widths, widths)
                place = np.repeat(np.arange(top, bottom), widths), across
            yield place, cells.indices.to_numpy(), pc.utf8_trim_whitespace(cells.dictionary)
        top = bottom
