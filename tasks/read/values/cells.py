"""A sheet's cells as numbers that point at their values, so that a repeated value is examined once."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from aguante.arrays import Flags

# Text is stripped, and "" is a blank. A workbook's numbers and dates keep their types.
Cell = str | int | float | date
Codes = NDArray[np.integer[Any]]
Values: TypeAlias = pa.Array | NDArray[np.object_]  # in Arrow where all are text


@dataclass(frozen=True)
class Cells:
    """Sliced as an array is. Code 0 is the blank, and any other value may have several codes."""

    codes: Codes
    values: Values

    @classmethod
    def of(cls, rows: Sequence[Sequence[Cell]]) -> "Cells":
        """Short rows end in blanks."""
        codes = np.zeros((len(rows), max(map(len, rows), default=0)), np.int32)
        numbers: dict[Cell, int] = {"": 0}
        for position, row in enumerate(rows):
            codes[position, : len(row)] = [numbers.setdefault(cell, len(numbers)) for cell in row]
        return cls(codes, np.array(list(numbers), object))

    @classmethod
    def joined(cls, rows: int, columns: int, parts: Iterable[tuple[Any, Codes, Values]]) -> "Cells":
        """Each part is a place in the table, and the codes there of its own values. The rest is blank."""
        codes = np.zeros((rows, columns), np.int32, order="F")
        every = []
        count = 1
        for place, part_codes, values in parts:
            is_blank = pc.equal(values, "") if isinstance(values, pa.Array) else values == ""
            codes[place] = np.where(is_blank, 0, np.arange(count, count + len(values), dtype=np.int32))[
                part_codes
            ]
            every.append(values)
            count += len(values)
        if every and isinstance(every[0], pa.Array):
            return cls(codes, pa.concat_arrays([pa.array([""], every[0].type), *every]))
        return cls(codes, np.concatenate([np.array([""], object), *every]))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, place: Any) -> "Cells":
        return Cells(self.codes[place], self.values)

    def __iter__(self) -> Iterator[Cell]:
        return iter(self.array())

    def at(self, *place: Any) -> Cell:
        code = int(self.codes[place])
        return self.values[code : code + 1].tolist()[0]

    def replaced(self, place: Any, cells: Sequence[Cell] | Cell = "") -> "Cells":
        """With other cells, or blanks, in one row or column."""
        new = np.array(cells, object)
        codes = self.codes.copy()
        if not (new != "").any():
            codes[place] = 0
            return Cells(codes, self.values)
        numbers, distinct = pd.factorize(new.ravel())
        codes[place] = np.where(new == "", 0, numbers.reshape(new.shape) + len(self.values))
        if isinstance(self.values, pa.Array) and all(isinstance(cell, str) for cell in distinct):
            return Cells(codes, pa.concat_arrays([self.values, pa.array(distinct, self.values.type)]))
        return Cells(codes, np.concatenate([np.asarray(self.values, object), distinct]))

    def flattened(self) -> "Cells":
        return Cells(self.codes.ravel(), self.values)

    @property
    def filled(self) -> Flags:
        return self.codes != 0

    @cached_property
    def distinct(self) -> tuple[Codes, Values]:
        """Codes into only the values that these cells have, and those."""
        if len(self.values) > 16 * self.codes.size:
            codes, used = pd.factorize(self.codes.ravel())
            return codes.reshape(self.codes.shape), self.values.take(used)
        is_used = np.zeros(len(self.values), bool)  # quicker than hashing, if the cells are many
        is_used[self.codes] = True
        return (is_used.cumsum(dtype=np.int32) - 1)[self.codes], self.values.take(np.flatnonzero(is_used))

    def array(self) -> NDArray[np.object_]:
        return self.each(lambda cell: cell, object)

    def each(self, function: Callable[[Cell], object], dtype: type = bool) -> np.ndarray:
        codes, values = self.distinct
        return np.array(list(map(function, values.tolist())), dtype)[codes]

    def containing(self, text: str) -> Flags:
        codes, values = self.distinct
        if isinstance(values, pa.Array):
            return np.asarray(pc.match_substring(values, text))[codes]
        return self.each(lambda cell: isinstance(cell, str) and text in cell)

    def texts(self, function: Callable[[Cell], str | None]) -> pd.Series:
        """As `each`, for one column."""
        codes, values = self.distinct
        return pd.Series(pd.array(list(map(function, values.tolist())), "str").take(codes))
