"""Finding a sheet's header row, and the form that its columns make."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from schemas.forms import EVENT_KINDS, FORMS, SERIES_ROLES, Form
from schemas.names import slug
from schemas.vocabulary import header_words, term, word_key
from tasks.read.sheet import Options, Sheet, Unreadable, as_text, column_letters
from tasks.read.values.cells import Cell
from tasks.read.values.dates import read_date
from tasks.read.values.numbers import is_missing, read_number
from tasks.text.messages import listed, message

_FORMS = [form for form in FORMS.values() if form.name != "scenarios"]  # which has a reader of its own
_SHARED = {"period", "date", "bank"}
_VOLUMES = {"volume", "volumen", "vol"}
_CHANGES = {"var", "change"}
# A quote site's header may carry its own explanation.
_EXPLAINED = re.compile(r"(?i)(adj\.? close|close|cierre ajustado|cerrar|cierre)\b.*(split|divi)")
_QUOTE_WORDS = {"open", "high", "low", "apertura", "maximo", "minimo"} | _VOLUMES


@dataclass(frozen=True)
class Arrangement:
    """Where a form's columns are. `given` has the values of those that the sheet leaves to the user.

    A `wide` sheet has one column for each series, bank or variable, listed here by position with its name. A
    `quote` is a market's download, whose other columns nobody expects to be read.
    """

    form: Form
    header_row: int
    positions: dict[str, int]
    given: dict[str, str] = field(default_factory=dict)
    wide: dict[int, str] = field(default_factory=dict)
    is_quote: bool = False
    takes_default_name: bool = False

    @property
    def missing(self) -> list[str]:
        return [name for name in self.form.required if name not in self.positions and name not in self.given]


@cache
def _all_header_words() -> frozenset[str]:
    return frozenset(word for form in _FORMS for c in form.columns for word in header_words(c.name))


def known_headers(row: Iterable[Cell]) -> int:
    return sum(header_key(cell) in _all_header_words() for cell in row)


def find_form(sheet: Sheet, options: Options) -> Arrangement | None:
    """The first header that has all of a form's columns."""
    for _, keys, arrangements in _possible_headers(sheet, options):
        for arrangement in arrangements:
            if not arrangement.missing and arrangement.form.name != "banks":
                return replace(
                    arrangement, is_quote=arrangement.form.name == "prices" and bool(_QUOTE_WORDS & set(keys))
                )
    return None


def _possible_headers(sheet: Sheet, options: Options) -> Iterator[tuple[int, list[str], list[Arrangement]]]:
    for number, row in enumerate(sheet.top):
        keys = _keys(row, options)
        if _all_header_words().intersection(keys):
            matched = (_matched(form, number, keys, options) for form in _FORMS)
            fit = (one for one in matched if one.form.name != "events" or _lists_events(sheet, one, keys))
            yield number, keys, sorted(fit, key=_demerit)


def _lists_events(sheet: Sheet, arrangement: Arrangement, keys: Sequence[str]) -> bool:
    """Many a table has a bank, a date and a type. So it must name an event, or have no other column."""
    if "kind" not in arrangement.positions:
        return False
    kinds = sheet.top[arrangement.header_row + 1 :, arrangement.positions["kind"]]
    is_bare = not arrangement.missing and len(arrangement.positions) == sum(map(bool, keys))
    return is_bare or any(term("kind", as_text(cell)) in EVENT_KINDS for cell in kinds)


def _keys(row: Iterable[Cell], options: Options) -> list[str]:
    """With `--as`, a long table of series is one of prices, or the reverse."""
    keys = [header_key(cell) for cell in row]
    renamings = {
        "prices": [("series", "bank"), ("value", "price")],
        "series": [("bank", "series"), ("price", "value")],
    }
    for old, new in renamings.get(options.form or "", ()):
        found = [keys.index(word) for word in header_words(old) if word in keys]
        if not found or set(header_words(new)) & set(keys):
            break
        keys[found[0]] = new
    return keys


def find_arrangement(sheet: Sheet, options: Options, default_name: str) -> Arrangement | None:
    """None if nothing in the sheet looks like a form; an error if a header falls just short of one."""
    if whole := find_form(sheet, options):
        return without_repeats(sheet, whole, _keys(sheet.top[whole.header_row], options))
    nearest: Arrangement | None = None
    # A title such as "Fecha: ..." or "Banco" must not be taken for a header while a whole form lies below.
    for number, keys, arrangements in _possible_headers(sheet, options):
        near = [arrangement for arrangement in arrangements if _is_near(arrangement)]
        found = _download(sheet, number, keys, options, default_name, near)
        if found := found or (None if near else _bank_list(sheet, arrangements, keys)):
            return without_repeats(sheet, found, keys)
        nearest = nearest or next(iter(near), None)
    if nearest:
        raise _incomplete(sheet, nearest)
    return None


def header_key(cell: Cell) -> str:
    """A header may carry its unit in brackets: `Monto (USD)`."""
    if not (isinstance(cell, str) and cell):
        return ""
    explained = _EXPLAINED.match(cell[:200])
    return word_key(explained[1] if explained else cell[:200].partition("(")[0])


def _matched(form: Form, number: int, keys: Sequence[str], options: Options) -> Arrangement:
    positions: dict[str, int] = {}
    for column in form.columns:
        found = (keys.index(word) for word in header_words(column.name) if word in keys)
        position = next((position for position in found if position not in positions.values()), None)
        if position is not None:
            positions[column.name] = position
    is_anonymous = options.bank and form.subject not in positions and form.name not in ("banks", "series")
    return Arrangement(form, number, positions, {form.subject: str(options.bank)} if is_anonymous else {})


def _demerit(arrangement: Arrangement) -> tuple[int, int, int]:
    return (
        len(arrangement.missing) - 2 * len(arrangement.positions),
        len(arrangement.missing),
        arrangement.form.name == "accounts",
    )


def _is_near(arrangement: Arrangement) -> bool:
    present = set(arrangement.form.required) - set(arrangement.missing)
    has_own_column = bool(present - _SHARED)
    return bool(arrangement.missing) and has_own_column and len(present) >= max(2, len(arrangement.missing))


def _bank_list(sheet: Sheet, arrangements: Sequence[Arrangement], keys: Sequence[str]) -> Arrangement | None:
    """Only `bank` is required, so a sheet with other columns must also have one that is this form's own."""
    arrangement = next(arrangement for arrangement in arrangements if arrangement.form.name == "banks")
    is_recognised = set(arrangement.positions) - _SHARED or (sheet.name is None and len(keys) == 1)
    return arrangement if not arrangement.missing and is_recognised else None


def _download(
    sheet: Sheet,
    number: int,
    keys: Sequence[str],
    options: Options,
    default_name: str,
    near: Sequence[Arrangement],
) -> Arrangement | None:
    """A table of dates and figures that does not say whose they are: one bank's prices, or series."""
    prices = _matched(FORMS["prices"], number, keys, Options())
    dated = prices.positions.get("date")
    is_broken_form = any(
        len(arrangement.missing) == 1 and len(arrangement.positions) > 2 for arrangement in near[:1]
    )
    is_quote = "price" in prices.positions and (len(prices.positions) > 2 or _QUOTE_WORDS.intersection(keys))
    if dated is None or "bank" in prices.positions or (is_broken_form and not is_quote):
        return None
    header = sheet.top[number]
    below = sheet.cells[number + 1 : number + 6, dated]
    if any(any(read_date(cell)) for cell in header) or not any(any(read_date(cell)) for cell in below):
        return None
    # A quote of a currency or a yield shows its daily change, and no volume.
    is_rate = _CHANGES.intersection(keys) and not any(
        not is_missing(cell)
        for at, key in enumerate(keys)
        if key in _VOLUMES
        for cell in sheet.cells[number + 1 : number + 6, at]
    )
    is_series = options.series or options.form == "series" or (is_rate and not (options.bank or options.form))
    if is_quote and not is_series:
        given = {"bank": options.bank or default_name}
        return replace(prices, given=given, is_quote=True, takes_default_name=not options.bank)
    columns = [prices.positions["price"]] if is_quote else [i for i, cell in enumerate(header) if cell != ""]
    names = {position: series_name(header[position]) for position in columns if position != dated}
    unnamed = [i for i in names if keys[i] in header_words("value") + header_words("price")]
    labels = [i for i in names if _holds_words(sheet.cells[number + 1 : number + 6, i])]
    if unnamed and labels:
        if not options.series:
            return None  # a long table, whose column of banks or series has an unknown header
        names = {position: name for position, name in names.items() if position not in labels}
    if len(names) == 1:
        [(position, name)] = names.items()
        if options.bank or options.form == "prices":
            given = {"bank": options.bank or (default_name if unnamed else as_text(header[position]))}
            is_nameless = bool(unnamed) and not options.bank
            positions = {"date": dated, "price": position}
            return Arrangement(prices.form, number, positions, given, takes_default_name=is_nameless)
        names[position] = series_name(options.series or (default_name if unnamed else name))
    elif options.bank:
        raise Unreadable(message("read.several_series", n=len(names)), sheet.name, number + 1)
    elif options.form == "prices" and names:
        return Arrangement(prices.form, number, {"date": dated}, wide={i: as_text(header[i]) for i in names})
    arrangement = Arrangement(FORMS["series"], number, {"date": dated}, wide=names, is_quote=bool(is_quote))
    is_nameless = len(names) == 1 and bool(unnamed) and not options.series
    return replace(arrangement, takes_default_name=is_nameless) if names else None


def _holds_words(cells: Iterable[Cell]) -> bool:
    filled = [cell for cell in cells if not is_missing(cell)]
    return bool(filled) and bool(np.isnan([read_number(cell) for cell in filled]).all())


def series_name(cell: Cell) -> str:
    """A series with a fixed role is known however it is typed; any other keeps its spelling."""
    name = as_text(cell)
    return slug(name) if slug(name) in SERIES_ROLES else name


def without_repeats(sheet: Sheet, arrangement: Arrangement, keys: Sequence[str]) -> Arrangement:
    for position in arrangement.positions.values():
        if len(same := [column_letters(i) for i, key in enumerate(keys) if key == keys[position]]) > 1:
            raise Unreadable(
                message("read.repeated_header", columns=list(same)),
                sheet.name,
                arrangement.header_row + 1,
                as_text(sheet.top[arrangement.header_row, position]),
            )
    return arrangement


def _incomplete(sheet: Sheet, arrangement: Arrangement) -> Unreadable:
    header = [as_text(cell) for cell in sheet.top[arrangement.header_row] if cell != ""]
    return Unreadable(
        message(
            "read.missing_column",
            header=listed(header, most=14),
            form=arrangement.form.name,
            missing=list(arrangement.missing),
            required=list(arrangement.form.required),
        ),
        sheet.name,
        arrangement.header_row + 1,
    )
