"""A form's rules, checked by pandera and against the settings, as faults that a person can act on."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from pandera.errors import SchemaErrorReason, SchemaErrors

from schemas.forms import Form
from schemas.identity import split_aliases
from schemas.messages import Message
from schemas.names import name_key
from schemas.settings.history import SettingsHistory
from schemas.tables import validating
from tasks.read.sheet import Fault, quoted
from tasks.text.messages import Text, message, suggested
from tasks.validate.scenarios import broken_scenarios


def broken_rules(form: Form, rows: pd.DataFrame, settings_history: SettingsHistory) -> Iterator[Fault]:
    """`rows` has the form's columns, with each bank under its one identifier, and `sheet` and `row`.

    A term is also there as it was typed, as in `typed_line`.
    """
    if form.name == "liquidity":
        yield from _unknown_lines(rows, settings_history)
        yield from _copied_filings(form, rows)
    if form.has_currency:
        yield from _whole_and_by_currency(form, rows)
    if form.name == "scenarios":
        yield from broken_scenarios(rows, settings_history)
    if form.name == "banks":
        yield from _shared_aliases(rows)
    try:
        with validating():
            form.model.validate(rows[form.table.column_names], lazy=True)
    except SchemaErrors as errors:
        for error in errors.schema_errors:
            is_key = error.reason_code == SchemaErrorReason.DUPLICATES
            yield from _repeated_keys(form, rows) if is_key else _faults_of(error, rows)


def _shown(value: Any) -> Text:
    if pd.isna(value):
        return quoted("")
    return quoted(value.date() if isinstance(value, pd.Timestamp) else value)


def _cell(rows: pd.DataFrame, index: int, column: str) -> Text:
    typed = rows.at[index, f"typed_{column}"] if f"typed_{column}" in rows else None
    return _shown(rows.at[index, column] if pd.isna(typed) else typed)


def _faults_of(error: Any, rows: pd.DataFrame) -> Iterator[Fault]:
    column = error.column_name or error.check.title
    for index in pd.unique(error.failure_cases["index"]):
        value = rows.at[index, column]
        if error.reason_code == SchemaErrorReason.SERIES_CONTAINS_NULLS:
            missing = message("validate.missing", column=column)
            is_figure = rows[column].dtype == float
            yield Fault(index, column, missing + message("validate.write_zero") if is_figure else missing)
        else:
            yield Fault(index, column, _problem(error.check, column, value, _cell(rows, index, column)))


def _problem(check: Any, column: str, value: Any, cell: Text) -> Message:
    limits = check.statistics or {}
    if column == "currency":
        return message("validate.unknown_currency", cell=cell)
    if "allowed_values" in limits:
        cure = suggested(str(value), limits["allowed_values"])
        return message("validate.unknown_term", cell=cell, column=column) + cure
    if limits.get("min_value") == 0:
        return message("validate.negative", cell=cell)
    if "min_value" in limits:
        return message("validate.too_low", cell=cell, limit=limits["min_value"])
    if "max_value" in limits:
        return message("validate.too_high", cell=cell, limit=limits["max_value"])
    return message(check.error, cell=cell, **limits)


def _repeated_keys(form: Form, rows: pd.DataFrame) -> Iterator[Fault]:
    key = list(form.table.key)
    whole = rows.dropna(subset=[name for name in key if name in form.required])
    repeated = whole[whole.duplicated(key, keep=False)]
    first = repeated.groupby(key, dropna=False)[["sheet", "row"]].transform("first")
    if "kind_of_bank" in rows and form.name != "banks":
        cure = message("validate.keep_one_by_layout")
    else:
        adds_up = form.replaced_whole and form.bank_columns
        cure = message("validate.keep_one_or_add") if adds_up else message("validate.keep_one")
    column = "bank" if form.name == "banks" else form.row_key[-1]
    for index in repeated.index[repeated.duplicated(key)]:
        where = _other_row(rows, index, *first.loc[index])
        shared = form.row_key if form.has_currency and pd.isna(rows.at[index, "currency"]) else key
        problem = message("validate.duplicate", cell=_cell(rows, index, column), where=where, key=shared)
        yield Fault(index, column, problem + cure)


def _other_row(rows: pd.DataFrame, index: int, sheet: str, row: int) -> Message:
    if pd.notna(sheet) and sheet != rows.at[index, "sheet"]:
        return message("validate.row_of_sheet", sheet=sheet, row=row)
    return message("validate.row", row=row)


def _whole_and_by_currency(form: Form, rows: pd.DataFrame) -> Iterator[Fault]:
    """Rows that differ in currency add up, so a figure that is also there whole would count twice."""
    is_part = rows["currency"].notna()
    if not is_part.any():
        return

    def beside_a_part(is_whole: pd.Series, key: list[str]) -> Iterator[tuple[int, Message]]:
        named = [name for name in key if name in form.required]
        parts = rows.loc[is_part, [*key, "sheet", "row"]].dropna(subset=named).drop_duplicates(key)
        both = rows.loc[is_whole, key].reset_index(names="index").merge(parts)
        for index, sheet, row in both[["index", "sheet", "row"]].itertuples(index=False):
            yield index, _other_row(rows, index, sheet, row)

    key = form.row_key if form.table.key else [*form.filing_key, "from_day", "to_day", "line"]
    for index, where in beside_a_part(~is_part, key):
        problem = message("validate.whole_and_by_currency", cell=_cell(rows, index, key[-1]), where=where)
        yield Fault(index, "currency", problem)
    if form.name == "liquidity" and "typed_currency" in rows:  # its blanks are taken for the home currency
        says_total = ~is_part & (rows["typed_currency"].fillna("") != "")
        for index, where in beside_a_part(says_total, form.filing_key):
            yield Fault(index, "currency", message("validate.total_among_currencies", where=where))


def _shared_aliases(rows: pd.DataFrame) -> Iterator[Fault]:
    claims: dict[str, tuple[str, int]] = {}
    for index, bank, aliases, row in rows.dropna(subset="bank")[["bank", "aliases", "row"]].itertuples():
        for alias in split_aliases(aliases):
            first, above = claims.setdefault(name_key(alias), (bank, row))
            if first != bank:
                problem = message("validate.shared_alias", alias=quoted(alias), bank=first, row=above)
                yield Fault(index, "aliases", problem)


def _unknown_lines(rows: pd.DataFrame, settings_history: SettingsHistory) -> Iterator[Fault]:
    # A row whose period cannot be read is held to the latest settings.
    for (period, line), indexes in rows.groupby([rows["period"].fillna("9999"), "line"]).groups.items():
        lines = settings_history.at(period).settings.liquidity.lines
        if line not in lines:
            cure = suggested(line, lines) + message("validate.new_line")
            for index in indexes:
                yield Fault(
                    index, "line", message("validate.unknown_line", cell=_cell(rows, index, "line")) + cure
                )


def _copied_filings(form: Form, rows: pd.DataFrame) -> Iterator[Fault]:
    """Rows add up, so a filing that a second sheet repeats would count twice."""
    if rows["sheet"].nunique() < 2:
        return
    hashes = pd.util.hash_pandas_object(rows[form.table.column_names], index=False)
    seen: dict[tuple[int, ...], str] = {}
    for (_, _, sheet), of_sheet in hashes.groupby([rows["period"], rows["bank"], rows["sheet"]], sort=False):
        if (first := seen.setdefault(tuple(sorted(of_sheet)), sheet)) != sheet:
            problem = message(
                "validate.copied_filing", bank=_cell(rows, of_sheet.index[0], "bank"), sheet=first
            )
            yield Fault(of_sheet.index[0], "bank", problem)
