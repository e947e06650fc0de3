"""Settling a table's order of day and month."""

from collections.abc import Sequence

from aguante.arrays import Amounts
from schemas.findings import Finding
from tasks.read.sheet import Options, Sheet, quoted
from tasks.read.values.conventions import Candidate, Convention, settle
from tasks.read.values.dates import as_timestamps, first_of_month_order
from tasks.text.messages import message

_ORDER = Convention((message("read.day_first"), message("read.month_first")), ("--dates dmy", "--dates mdy"))


def settle_dates(
    columns: Sequence[Candidate], sheet: Sheet, options: Options
) -> tuple[list[Amounts], list[Finding]]:
    stated = None if options.dates is None else options.dates == "dmy"
    orders = {
        first_of_month_order(column.cells, column.are_daily)
        for column in columns
        if column.readings.either.any()
    } - {None}
    return settle(columns, _ORDER, stated, orders.pop() if len(orders) == 1 else None, sheet.name)


def taken_for_months(column: Candidate, days: Amounts, sheet: Sheet, options: Options) -> list[Finding]:
    """A series' dates that were read as the months of one year, and could be the days of its January."""
    readings = column.readings
    is_settled = options.dates or readings.only_first.any() or readings.only_second.any()
    if is_settled or not readings.either.any() or as_timestamps(days).dt.year.nunique() > 1:
        return []
    first = int(readings.either.argmax())
    note = message("read.taken_for_months", cell=quoted(column.cells.at(first)))
    return [Finding("warning", note, None, sheet.name, int(column.rows[first]), column.header)]
