"""Settling a table's decimal mark."""

from collections.abc import Sequence

from aguante.arrays import Amounts
from schemas.findings import Finding
from tasks.read.sheet import Options, Sheet, as_text
from tasks.read.values.cells import Cells
from tasks.read.values.conventions import Candidate, Convention, settle
from tasks.read.values.numbers import read_numbers
from tasks.text.messages import message

_DECIMAL = Convention(
    (message("read.decimal_point"), message("read.decimal_comma")), ('--decimal "."', '--decimal ","')
)


def settle_numbers(
    columns: Sequence[Candidate], sheet: Sheet, options: Options, unread: Cells | None = None
) -> tuple[list[Amounts], list[Finding]]:
    """`unread` cells of the same table decide where those that are read do not."""
    stated = None if options.decimal is None else options.decimal == "."
    doubtful = (cell for column in columns for cell in column.cells[column.readings.either])
    only_points = sheet.machine_written and not any("," in as_text(cell) for cell in doubtful)
    otherwise = True if only_points else None
    if unread is not None and any(column.readings.either.any() for column in columns):
        others = read_numbers(unread)
        if others.only_first.any() != others.only_second.any():
            otherwise = bool(others.only_first.any())
    return settle(columns, _DECIMAL, stated, otherwise, sheet.name)
