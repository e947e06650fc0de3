"""Which of the rows below a header hold data: not blanks, repeated headers, notes or totals."""

import re

import numpy as np
from numpy.typing import NDArray

from aguante.arrays import Flags, Positions
from schemas.findings import Finding
from schemas.forms import BALANCE_ITEMS
from schemas.names import plain
from schemas.vocabulary import header_words, term
from tasks.read.sheet import Sheet, Unreadable, as_text, is_error
from tasks.read.tables.headers import Arrangement, header_key, known_headers
from tasks.read.values.cells import Cell
from tasks.read.values.dates import read_date
from tasks.read.values.numbers import read_number
from tasks.text.messages import listed, message

_TOTAL = re.compile(
    r"((sub|gran |grand )?total(es)?( (general|global|del? .*|sistema.*|system|bancos.*|banca .*|banks"
    r"|cartera|cartera bruta|creditos|loans|portfolio))?|cartera total|suma|sistema|system) ?[:.]?"
)
# Among banks, nearly anything that starts or ends with "total" is one; but Total Bank and Banco Total exist.
_ALL_BANKS = re.compile(
    r"(sub[ -]?|gran |grand )?total(es)?\b(?! (bank|banco|s\.? ?a)\b).*|(?!banco |bank ).* (sub[ -]?)?total"
    r"|sistema (financiero|bancario)( .*)?|(banking|financial) system|all banks|todos los bancos"
)
_EVENT = re.compile(r"[\d.,:/ ]+(dividendos?|dividends?|stock splits?|splits?|capital gains?)")
_NOTE = re.compile(
    r"(fuentes?|sources?|notas?|notes?|elaboracion|elaborado|definition)\b.*:|[*(#]|\d\d?[/)] "
)


def data_rows(sheet: Sheet, arrangement: Arrangement) -> tuple[Positions, list[Finding]]:
    start = arrangement.header_row + 1
    body = sheet.cells[start:]
    filled = body.filled.sum(axis=1)
    is_data = (filled > 0) & ~_repeated_headers(sheet, arrangement)

    is_note = np.zeros(len(body), bool)
    is_lone = is_data & (filled == 1)
    is_note[is_lone] = [_is_note(row, arrangement) for row in body[is_lone].array()]
    for position in np.flatnonzero(is_data & ~is_note)[::-1]:
        if not _is_note(body[position].array(), arrangement):
            break
        is_note[position] = True
    if arrangement.is_quote:
        is_note |= body.each(_is_event).any(axis=1)
    is_total = np.zeros(len(body), bool)
    # Nothing adds series or ratios up, so one of them may well be called a total.
    for name in (set(arrangement.form.row_key) & set(arrangement.positions)) - {"series", "ratio"}:
        test = _is_all_banks if name in arrangement.form.bank_columns else _is_total
        is_total |= body[:, arrangement.positions[name]].each(test) & ~is_note

    findings = []
    if notes := (np.flatnonzero(is_note) + start + 1).tolist():
        note = message("read.note_rows", n=len(notes), rows=listed(notes))
        findings.append(Finding("info", note, sheet=sheet.name, row=notes[0]))
    if totals := (np.flatnonzero(is_total) + start + 1).tolist():
        note = message("read.total_rows", n=len(totals), rows=listed(totals))
        findings.append(Finding("warning", note, sheet=sheet.name, row=totals[0]))
    return np.flatnonzero(is_data & ~is_note & ~is_total) + start, findings


def _repeated_headers(sheet: Sheet, arrangement: Arrangement) -> Flags:
    """A header that comes again must put the columns in the same places."""
    header = sheet.top[arrangement.header_row]
    body = sheet.cells[arrangement.header_row + 1 :]
    first = min(arrangement.positions.values())
    is_header = body[:, first].each(lambda cell: bool(known_headers([cell])))
    for position, row in zip(np.flatnonzero(is_header), body[is_header].array(), strict=True):
        is_same = all(header_key(row[i]) in header_words(name) for name, i in arrangement.positions.items())
        is_same &= all(header_key(row[i]) == header_key(header[i]) for i in arrangement.wide)
        is_header[position] = is_same
        if not is_same and (
            known_headers(row) >= 3 or (arrangement.wide and header_key(row[first]) in header_words("date"))
        ):
            raise Unreadable(
                message("read.second_table", row=arrangement.header_row + 1),
                sheet.name,
                arrangement.header_row + int(position) + 2,
            )
    return is_header


def _is_event(cell: Cell) -> bool:
    """A quote site lists dividends and splits among the prices."""
    return isinstance(cell, str) and cell[-1:].isalpha() and bool(_EVENT.fullmatch(cell.lower()))


def _is_total(cell: Cell) -> bool:
    is_worded = isinstance(cell, str) and bool(_TOTAL.fullmatch(plain(cell[:100])))
    return is_worded and term("item", str(cell)) not in BALANCE_ITEMS


def _is_all_banks(cell: Cell) -> bool:
    return isinstance(cell, str) and (_is_total(cell) or bool(_ALL_BANKS.fullmatch(plain(cell[:100]))))


def _is_note(row: NDArray[np.object_], arrangement: Arrangement) -> bool:
    """Words that fill too little of the row to be a filing gone wrong."""
    cells = [cell for cell in row if cell != ""]
    if isinstance(cells[0], str) and _NOTE.match(plain(cells[0][:200])) and not is_error(cells[0]):
        has_figure = any(not np.isnan(read_number(cell)).all() for cell in cells[1:])
        return len(cells) < len(arrangement.form.required) or not (
            has_figure or any(any(read_date(cell)) for cell in cells)
        )
    if arrangement.form.name == "banks" or as_text(cells[0])[:1].isdigit() or is_error(cells[0]):
        return False
    has_figure = any(any(read_date(cell)) or not np.isnan(read_number(cell)).all() for cell in cells)
    return not has_figure and len(cells) == 1
