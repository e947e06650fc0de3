"""Numbers in either convention, 1,234.56 or 1.234,56. The whole table settles which."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aguante.arrays import Amounts, Flags
from tasks.read.values.cells import Cell, Cells, Codes

LARGEST = 1e18
_FEWEST_AT_ONCE = 30  # fewer numbers are quicker one by one
_MISSING = re.compile(
    r"[-–—.…]*|:( [a-z]{1,2})?|n[./]? ?[ade]\.?|[ns][./] ?[cdi]\.?|null|nan|none|#n/?[ad]( .{1,40})?"
    r"|<na>|\(na\)|no disponible|not available|no data|sin datos?|missing"
)

_CURRENCY = r"(?:(?:US\$|USD|\$|€)\s*)?"
_DRESSED = re.compile(
    rf"{_CURRENCY}(?P<open>\()?\s*(?P<sign>[-+−]?)\s*{_CURRENCY}(?P<late_sign>[-−]?)"
    rf"(?P<digits>[0-9.,](?:[0-9.,'’ ]*[0-9.,])?)(?P<exponent>[eE][-+]?[0-9]{{1,3}})?"
    rf"(?P<end_sign>-?)\s*(?P<percent>%?)\s*{_CURRENCY}(?(open)\))"
)
_SHAPES = {
    decimal: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([\{group} '’])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:\{decimal}[0-9]*)?"
    )
    for decimal, group in (".,", ",.")
}


@dataclass(frozen=True)
class Readings:
    """Cells read two ways, each NaN where that way fails. `blank` marks those that say "no figure"."""

    first: Amounts
    second: Amounts
    blank: Flags

    @property
    def only_first(self) -> Flags:
        return ~np.isnan(self.first) & np.isnan(self.second)

    @property
    def only_second(self) -> Flags:
        return np.isnan(self.first) & ~np.isnan(self.second)

    @property
    def either(self) -> Flags:
        """The cells whose value depends on the way."""
        return np.abs(self.first - self.second) > 0

    def take(self, rows: Codes) -> "Readings":
        return Readings(self.first[rows], self.second[rows], self.blank[rows])

    def values(self, prefer_first: Flags | bool) -> Amounts:
        return np.where(
            (prefer_first & ~np.isnan(self.first)) | np.isnan(self.second), self.first, self.second
        )


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell[:60].lower().strip("$€ \xa0")))


def read_numbers(cells: Cells) -> Readings:
    """First with a decimal point, second with a decimal comma."""
    codes, values = cells.distinct
    if len(values) < _FEWEST_AT_ONCE:
        each = values.tolist()
        point, comma = np.array(list(map(read_number, each)), float).reshape(-1, 2).T
        return Readings(point, comma, np.array(list(map(is_missing, each)), bool)).take(codes)
    texts = values
    if not isinstance(texts, pa.Array):
        texts = pa.array([cell if isinstance(cell, str) else "" for cell in values], pa.string())
    point, comma = _undressed(texts, ".", ","), _undressed(texts, ",", ".")
    blank = np.zeros(len(values), bool)
    if not isinstance(values, pa.Array):
        is_number = np.array([isinstance(cell, int | float) for cell in values], bool)
        numbers = values[is_number].astype(float)
        point[is_number] = comma[is_number] = np.where(np.abs(numbers) <= LARGEST, numbers, np.nan)
    others = np.flatnonzero(np.isnan(point) & np.isnan(comma))
    for position, cell in zip(others.tolist(), values.take(others).tolist(), strict=True):
        point[position], comma[position] = read_number(cell)
        blank[position] = is_missing(cell)
    return Readings(point, comma, blank).take(codes)


def _undressed(texts: pa.Array, decimal: str, group: str) -> Amounts:
    """What `read_number` makes of texts that have only a minus, digits and marks; NaN for the others."""
    whole = rf"[0-9]{{1,18}}|[1-9][0-9]{{0,2}}(\{group}[0-9]{{3}}){{1,5}}"
    fits = pc.match_substring_regex(texts, rf"^-?({whole})(\{decimal}[0-9]{{1,30}})?$")
    digits = pc.replace_substring(pc.replace_substring(texts.filter(fits), group, ""), decimal, ".")
    numbers = np.full(len(texts), np.nan)
    numbers[np.asarray(fits)] = np.asarray(digits.cast(pa.float64())) + 0.0
    return numbers


def read_number(cell: Cell) -> tuple[float, float]:
    if isinstance(cell, int | float):
        return _bounded(cell), _bounded(cell)
    parts = _DRESSED.fullmatch(" ".join(cell.split())) if isinstance(cell, str) and len(cell) < 80 else None
    if not parts:
        return np.nan, np.nan
    signs = [parts[name] for name in ("open", "sign", "late_sign", "end_sign") if parts[name]]
    if len(signs) > 1:
        return np.nan, np.nan
    sign = -1 if signs and signs != ["+"] else 1
    exponent = int((parts["exponent"] or "e0")[1:]) - 2 * len(parts["percent"])
    point, comma = (_unsigned(parts["digits"], decimal, exponent) for decimal in ".,")
    return sign * point + 0.0, sign * comma + 0.0


def _unsigned(digits: str, decimal: str, exponent: int) -> float:
    if digits == decimal or not _SHAPES[decimal].fullmatch(digits):
        return np.nan
    whole, _, fraction = digits.partition(decimal)
    return _bounded(float(f"0{re.sub('[^0-9]', '', whole)}.{fraction}e{exponent}"))


def _bounded(number: float) -> float:
    return float(number) if abs(number) <= LARGEST else np.nan
