"""A Parquet file, as a sheet with a header."""

import io

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from tasks.read.formats.limits import LARGEST_FILE, LONGEST_CELL, check_cells, too_long
from tasks.read.formats.rows import as_cell
from tasks.read.sheet import Sheet, Unreadable
from tasks.read.values.cells import Cells, Codes
from tasks.text.messages import message


def parquet_sheet(content: bytes) -> Sheet:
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
    if (
        pa.types.is_temporal(column.type)
        or pa.types.is_integer(column.type)
        or pa.types.is_float64(column.type)
    ):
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
    return np.concatenate(codes), np.array(list(map(as_cell, values)), object)
