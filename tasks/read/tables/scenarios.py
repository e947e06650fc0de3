"""A table of scenarios: long or with a column a variable, and with numbered or calendar quarters."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from schemas.forms import FORMS
from schemas.names import plain
from schemas.periods import period_of
from schemas.scenarios import MOST_QUARTERS, VARIABLES
from schemas.vocabulary import header_words, term
from tasks.read.sheet import Fault, Options, Parsed, Sheet, Unreadable, as_text, quoted
from tasks.read.tables.headers import Arrangement, find_form, header_key, without_repeats
from tasks.read.tables.table import read_table
from tasks.read.values.cells import Cell
from tasks.read.values.dates import read_date
from tasks.read.values.numbers import is_missing
from tasks.text.messages import message

_FORM = FORMS["scenarios"]
_CALENDAR = (4 * 1900, 4 * 2200)  # quarters since the year 0
_NUMBERED = re.compile(r"[QTqt] ?\+?([0-9]{1,2})")
_NEVER_OBSERVED = {"growth_gap", "outflow", "no_rollover"}
_HISTORY = {"actual", "observed", "history", "historical", "observado", "historico", "real"}


def read_scenarios(sheet: Sheet, options: Options, default_name: str) -> Parsed | None:
    """None if the sheet holds something else, such as quarterly series."""
    if options.form not in (None, _FORM.name) or options.bank or options.series:
        return None
    found = (_arranged(sheet, number, default_name) for number in range(len(sheet.top)))
    if not (arrangement := next(filter(None, found), None)):
        return None
    if not options.form and (find_form(sheet, options) or not _looks_ahead(sheet, arrangement)):
        return None
    if options.patch:
        raise Unreadable(message("read.scenario_patch"), sheet.name)
    without_repeats(sheet, arrangement, list(map(header_key, sheet.top[arrangement.header_row])))
    place = np.s_[arrangement.header_row + 1 :, arrangement.positions["quarter"]]
    cells = sheet.cells[place].array()
    sheet = replace(sheet, cells=sheet.cells.replaced(place, _counted(cells, options)))
    parsed = read_table(sheet, arrangement, options)
    parsed.takes_default_name = arrangement.takes_default_name
    for at, fault in enumerate(parsed.faults):
        if fault.column == "quarter":
            cell = cells[parsed.rows.at[fault.index, "row"] - arrangement.header_row - 2]
            parsed.faults[at] = Fault(
                fault.index, "quarter", message("read.not_a_quarter", cell=quoted(cell))
            )
    parsed.rows = from_first_quarter(parsed.rows)
    if arrangement.wide:
        _drop_blank_ends(parsed)
        parsed.findings = [
            note for note in parsed.findings if note.message.key != "read.unused_columns"
        ]  # all blank
    return parsed


def _arranged(sheet: Sheet, number: int, default_name: str) -> Arrangement | None:
    header = sheet.top[number]
    keys = list(map(header_key, header))

    def column(*names: str) -> int | None:
        return next((keys.index(word) for name in names for word in header_words(name) if word in keys), None)

    if (quarter := column("quarter", "date")) is None or column("bank") is not None:
        return None
    found = {name: column(name) for name in ("scenario", "variable", "value")} | {"quarter": quarter}
    positions = {name: at for name, at in found.items() if at is not None}
    if periods := [at for at, key in enumerate(keys) if key in ("period", "periodo") and at != quarter]:
        positions["period"] = periods[0]
    wide = {}
    if not {"variable", "value"} <= positions.keys():
        positions = {name: at for name, at in positions.items() if name not in ("variable", "value")}
        others = (at for at, key in enumerate(keys) if key and at not in positions.values())
        wide = {at: _variable(header[at]) for at in others if sheet.cells[number + 1 :, at].filled.any()}
        if not wide:
            return None
    given = {} if "scenario" in positions else {"scenario": default_name}
    return Arrangement(_FORM, number, positions, given, wide, takes_default_name=bool(given))


def _variable(header: Cell) -> str:
    return term("variable", as_text(header).partition("(")[0])


def _looks_ahead(sheet: Sheet, arrangement: Arrangement) -> bool:
    """With no column of scenarios, calendar quarters are history unless the variables are a scenario's."""

    def cells(name: str) -> list[Cell]:
        of_column = sheet.cells[arrangement.header_row + 1 :, arrangement.positions[name]]
        return [cell for cell in of_column.distinct[1].tolist() if not is_missing(cell)]

    if "scenario" in arrangement.positions:
        return not {plain(as_text(cell)) for cell in cells("scenario")} & _HISTORY
    header = sheet.top[arrangement.header_row]
    if header_key(header[arrangement.positions["quarter"]]) not in header_words("quarter"):
        return False
    variables = set(arrangement.wide.values()) or set(map(_variable, cells("variable")))
    quarters = cells("quarter")
    if variables & _NEVER_OBSERVED or {"1", "Q1", "T1"} & set(map(as_text, quarters)):
        return not any(header_key(cell) in header_words("year") for cell in header)
    return len(quarters) <= MOST_QUARTERS and 2 * len(variables & VARIABLES.keys()) > len(variables)


def _counted(cells: Sequence[Cell] | np.ndarray, options: Options) -> list[Cell]:
    """Each calendar quarter as a number. Of the two ways to read a date, the one that tells more apart."""
    days = [read_date(cell) for cell in cells]
    ways = [
        [day and 4 * day.year + (day.month - 1) // 3 for day in (own[way] or own[1 - way] for own in days)]
        for way in (0, 1)
    ]
    numbers = max(ways[::-1] if options.dates == "mdy" else ways, key=lambda numbers: len(set(numbers)))
    bare = (found[1] if (found := _NUMBERED.fullmatch(as_text(cell))) else cell for cell in cells)
    return [str(number) if number else cell for number, cell in zip(numbers, bare, strict=True)]


def from_first_quarter(rows: pd.DataFrame) -> pd.DataFrame:
    """Quarters since the year 0 become 1, 2 and so on, with the `period` before them."""
    calendar = rows["quarter"].where(rows["quarter"].between(*_CALENDAR))
    first = calendar.groupby(rows["scenario"]).transform("min")
    is_dated = first.notna() & ~(rows["quarter"] < _CALENDAR[0]).groupby(rows["scenario"]).transform(
        "any"
    ).eq(True)
    before = first[is_dated].map(lambda quarter: period_of(3 * int(quarter) - 1))
    stated = rows["period"].dropna().map(lambda period: f"{period[:5]}{-(-int(period[5:]) // 3) * 3:02d}")
    return rows.assign(
        quarter=rows["quarter"].mask(is_dated, rows["quarter"] - first + 1),
        period=before.astype("str").combine_first(stated.astype("str")).reindex(rows.index),
    )


def _drop_blank_ends(parsed: Parsed) -> None:
    """One variable's path may be shorter than another's. A blank before its end stays, to be refused."""
    rows = parsed.rows
    is_given = rows["value"].notna() | rows.index.isin([fault.index for fault in parsed.faults])
    last = rows["quarter"].where(is_given).groupby([rows["scenario"], rows["header"]]).transform("max")
    parsed.rows = rows[is_given | (rows["quarter"] < last)]
