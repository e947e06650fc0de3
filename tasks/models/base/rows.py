"""A mart's rows, built from arrays. They are Arrow tables, which are cheaper to make than frames."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from aguante.arrays import Flags
from schemas.marts.base import Result

Rows: TypeAlias = pa.Table
Tables = dict[type[Result], Rows]


def cells(values: ArrayLike, keep: Flags) -> pa.Array:
    """The values, broadcast to `keep`, where it is true. NaN becomes NULL."""
    array = np.asarray(values)
    if array.dtype.kind not in "UO":
        return pa.array(np.broadcast_to(array, keep.shape)[keep], from_pandas=True)
    positions = np.broadcast_to(np.arange(array.size).reshape(array.shape), keep.shape)[keep]
    return pa.array(array.ravel().tolist(), from_pandas=True).take(positions)


def rows_from(columns: Mapping[str, ArrayLike]) -> Rows:
    """The columns broadcast together."""
    every = np.ones(np.broadcast_shapes(*map(np.shape, columns.values())), bool)
    return pa.table({name: cells(values, every) for name, values in columns.items()})


def columns_of(names: Sequence[str], records: Iterable[Sequence[object]]) -> dict[str, ArrayLike]:
    columns = list(zip(*records, strict=True)) or [()] * len(names)
    return dict(zip(names, map(np.array, columns), strict=True))


def entities_in(rows: Rows) -> set[tuple[str, str]]:
    """The level and name of each."""
    if not len(rows):
        return set()
    rows = rows.group_by(["level", "entity"], use_threads=False).aggregate([])
    return set(zip(rows["level"].to_pylist(), rows["entity"].to_pylist(), strict=True))


def stacked(tables: Iterable[Rows]) -> Rows:
    return pa.concat_tables(
        [rows for rows in tables if len(rows)] or [pa.table({})], promote_options="permissive"
    )
