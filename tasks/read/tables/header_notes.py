"""What a header says that the reader does not follow: a unit, or a column that no form has."""

import re

from schemas.findings import Finding
from schemas.names import plain
from schemas.tables import Column
from schemas.vocabulary import header_words, word_key
from tasks.read.sheet import (
    Parsed,
    Sheet,
)
from tasks.read.tables.headers import Arrangement
from tasks.read.values.conventions import Candidate
from tasks.read.values.magnitudes import magnitude
from tasks.text.messages import listed, message

_SCALE = re.compile(r"%|\b(percent|porcentajes?|por ciento|bps?|pb)\b")


def is_scaled(candidate: Candidate, column: Column, parsed: Parsed) -> bool:
    """Cells that carry their own percent sign have been divided already. An amount's unit is a caption."""
    if column.name not in parsed.form.sums and magnitude(candidate.header):
        return True
    return bool(_SCALE.search(plain(candidate.header))) and not any(
        "%" in str(cell) for cell in candidate.cells
    )


def unscaled(sheet: Sheet, arrangement: Arrangement, header: str) -> Finding:
    note = message("read.unit_in_header")
    return Finding("warning", note, sheet=sheet.name, row=arrangement.header_row + 1, column_name=header)


def unused_columns(sheet: Sheet, arrangement: Arrangement, header: list[str]) -> list[Finding]:
    used = {*arrangement.positions.values(), *arrangement.wide}
    unused = [name for position, name in enumerate(header) if name and position not in used]
    optional = [c.name for c in arrangement.form.columns if c.nullable and c.name != "currency"]
    absent = [name for name in optional if name not in arrangement.positions]
    if arrangement.is_quote:
        column = header[next(iter(arrangement.wide)) if arrangement.wide else arrangement.positions["price"]]
        whom = arrangement.given.get("bank") or message("read.its_banks")
        whose = (
            message("read.the_series", names=listed(arrangement.wide.values()))
            if arrangement.wide
            else message("read.prices_of", bank=whom)
        )
        note = message("read.download", column=column, whose=whose)
        return [Finding("info", note, sheet=sheet.name, row=arrangement.header_row + 1)]
    if not unused:
        return []
    note = message("read.unused_columns", n=len(unused), names=listed(unused))
    if absent:
        note += message("read.optional_columns", form=arrangement.form.name, names=list(absent))
    if has_currency := any(word_key(name) in header_words("currency") for name in unused):
        note += message("read.no_currency_column", form=arrangement.form.name)
    is_doubtful = absent or has_currency
    return [
        Finding("warning" if is_doubtful else "info", note, sheet=sheet.name, row=arrangement.header_row + 1)
    ]
