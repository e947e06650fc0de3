"""Settling a table's decimal mark."""

from collections.abc import Sequence

from aguante.arrays import Amounts
from schemas.findings import Finding
from tasks.read.sheet import Options, Sheet, as_text
from tasks.read.values.conventions import Candidate, Convention, settle
from tasks.text.messages import message

_DECIMAL = Convention(
    (message("read.decimal_point"), message("read.decimal_comma")), ('--decimal "."', '--decimal ","')
)


def settle_numbers(
    columns: Sequence[Candidate], sheet: Sheet, options: Options
) -> tuple[list[Amounts], list[Finding]]:
    stated = None if options.decimal is None else options.decimal == "."
    doubtful = (cell for column in columns for cell in column.cells[column.readings.either])
    only_points = sheet.machine_written and not any("," in as_text(cell) for cell in doubtful)
    return settle(columns, _DECIMAL, stated, True if only_points else None, sheet.name)
