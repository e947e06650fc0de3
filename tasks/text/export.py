"""A query's answer as text or Parquet. Users' text stays text: never a formula or a terminal's command."""

import csv
import io
import json
import math
import re
from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len

from schemas.errors import UsageError

if TYPE_CHECKING:
    import pyarrow as pa

    from warehouse.query import Answer

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def printable(text: str) -> str:
    return _CONTROLS.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def aligned(header: Sequence[str], rows: Sequence[Sequence[str]], right: Collection[int]) -> str:
    """No cell is ever cut or wrapped."""
    table = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]
    table.insert(1, ["-" * width for width in widths])

    def padded(position: int, cell: str) -> str:
        gap = " " * (widths[position] - cell_len(cell))
        return gap + cell if position in right else cell + gap

    return "\n".join("  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in table)


def as_table(answer: "Answer", null: str = "NULL") -> str:
    numeric = {i for row in answer.rows for i, value in enumerate(row) if _is_number(value)}
    return (
        aligned(
            answer.columns,
            [[null if value is None else _shown(value) for value in row] for row in answer.rows],
            numeric,
        )
        + "\n"
    )


def as_csv(answer: "Answer", for_terminal: bool = False) -> str:
    def cell(value: object) -> object:
        if not isinstance(value, str):
            return str(value).lower() if isinstance(value, bool) else value
        text = f"'{value}" if value.startswith(_FORMULA_STARTS) else value
        return printable(text) if for_terminal else text

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(cell, row) for row in (answer.columns, *answer.rows))
    return text.getvalue()


def as_json(answer: "Answer") -> str:
    names = _distinct(answer.columns)
    records = [dict(zip(names, map(_plain, row), strict=True)) for row in answer.rows]
    text = json.dumps(records, indent=1, ensure_ascii=False, default=str)
    return (
        _CONTROLS.sub(lambda match: match[0] if match[0] == "\n" else f"\\u{ord(match[0]):04x}", text) + "\n"
    )


def as_parquet(table: "pa.Table") -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    content = io.BytesIO()
    try:
        pq.write_table(table.rename_columns(_distinct(table.column_names)), content)
    except pa.ArrowNotImplementedError as error:
        raise UsageError(f"Parquet cannot hold a column ({error}). Cast it, as in x::VARCHAR.") from None
    return content.getvalue()


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.2f}" if abs(value) >= 10_000 else f"{value:.6g}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value.isoformat() if isinstance(value, date) else value


def _distinct(names: Sequence[str]) -> list[str]:
    """A join may give two columns one name."""
    distinct: list[str] = []
    for name in names:
        candidates = (f"{name}_{number}" if number else name for number in range(len(names) + 1))
        distinct.append(next(candidate for candidate in candidates if candidate not in distinct))
    return distinct
