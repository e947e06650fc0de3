"""The audit that rows pass before they are stored: every check that their mart declares, and finite values.

Types, NULLs, the key and the six commonest rules of a column are applied to Arrow columns, since pandera
takes longer over them than the models take to compute the rows. Any other check is run by pandera itself.
"""

import math
import operator
import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandera.errors import SchemaError, SchemaErrors
from pandera.pandas import Check, DataFrameModel, DataFrameSchema

from aguante.arrays import Amounts, sum_by
from schemas.marts.base import ENTITY_KEY
from schemas.tables import Column, Table, table_of, validating
from tasks.inputs.roster import Roster

_TYPES = {
    "VARCHAR": pa.string(),
    "DOUBLE": pa.float64(),
    "BIGINT": pa.int64(),
    "BOOLEAN": pa.bool_(),
    "DATE": pa.date32(),
    "TIMESTAMP": pa.timestamp("us"),
}
_RULES: dict[str, Callable[[Any, Any], object]] = {
    "greater_than": operator.gt,
    "greater_than_or_equal_to": operator.ge,
    "less_than": operator.lt,
    "less_than_or_equal_to": operator.le,
    "isin": lambda value, allowed: value in allowed,
    "str_matches": lambda value, pattern: re.match(pattern, value),
}


class AuditError(Exception):
    """Results contradict their mart's declaration."""


def audited(mart: type[DataFrameModel], rows: pa.Table, stamp: Mapping[str, object]) -> pa.Table:
    """The rows as they are stored. `stamp` has the columns that are the same in all."""
    table = table_of(mart)
    quick_rules, remainder = _checks_of(mart)
    columns = {}
    for column in table.columns:
        kind = _TYPES[column.sql_type]
        if column.name in stamp:
            values = pa.repeat(pa.scalar(stamp[column.name], kind), len(rows))
        else:
            values = rows[column.name] if rows[column.name].type == kind else rows[column.name].cast(kind)
        _check(f"{table.name}.{column.name}", column, quick_rules[column.name], values)
        columns[column.name] = values
    stored = pa.table(columns)
    key = [name for name in table.key if name not in stamp]
    if table.key and len(stored.group_by(key, use_threads=False).aggregate([])) < len(stored):
        raise AuditError(f"{table.name} has two rows with the same {', '.join(table.key)}")
    if remainder is not None:
        _validate(remainder, stored)
    return stored


def audit_frame(mart: type[DataFrameModel], rows: pd.DataFrame) -> None:
    if len(rows):
        audited(mart, pa.Table.from_pandas(rows[table_of(mart).column_names], preserve_index=False), {})


@cache
def _checks_of(mart: type[DataFrameModel]) -> tuple[dict[str, list[Check]], DataFrameSchema | None]:
    """Each column's quick rules, and the schema that pandera must apply if the mart declares any other."""
    schema = mart.to_schema()
    quick = {name: list(filter(_is_quick, column.checks)) for name, column in schema.columns.items()}
    is_plain = all(
        len(quick[name]) == len(column.checks) and not column.unique
        for name, column in schema.columns.items()
    )
    if not is_plain or any(check.groupby for check in schema.checks):
        return quick, schema
    return quick, DataFrameSchema(checks=schema.checks, name=schema.name) if schema.checks else None


def _is_quick(check: Check) -> bool:
    is_ordinary = check.ignore_na and not (check.raise_warning or check.groupby)
    return check.name in _RULES and len(check.statistics or ()) == 1 and is_ordinary


def _validate(schema: DataFrameSchema, rows: pa.Table) -> None:
    """The error names the check alone: pandera's own would quote other banks' rows."""
    try:
        with validating():
            schema.validate(rows.to_pandas(date_as_object=False), inplace=True)
    except (SchemaError, SchemaErrors) as errors:
        error = errors.schema_errors[0] if isinstance(errors, SchemaErrors) else errors
        check = (error.check.error or error.check.name) if isinstance(error.check, Check) else error.check
        raise AuditError(f"{schema.name} fails its check: {check}") from None


def _check(name: str, column: Column, checks: list[Check], values: pa.Array) -> None:
    if values.null_count and not column.nullable:
        raise AuditError(f"{name} is missing in {values.null_count} rows")
    is_number = column.sql_type in ("DOUBLE", "BIGINT")
    extremes = [end for end in pc.min_max(values).as_py().values() if end is not None] if is_number else []
    if any(map(math.isinf, extremes)) or (column.sql_type == "DOUBLE" and pc.any(pc.is_nan(values)).as_py()):
        raise AuditError(f"{name} is not finite")
    for check in checks:
        [limit] = (check.statistics or {}).values()
        telling = extremes if is_number and check.name != "isin" else values.unique().drop_null().to_pylist()
        for value in telling:
            if not _RULES[str(check.name)](value, limit):
                raise AuditError(f"{name} is {value!r}, which fails {check.name}({limit})")


def check_sums(table: Table, rows: pa.Table, roster: Roster) -> None:
    """That each group's and the system's figures are its banks' sum, where the mart says that they add up."""
    summed_columns = [column for column in table.columns if column.adds_up]
    if not summed_columns:
        return
    labels = ["level", "entity", *(name for name in table.key if name not in ENTITY_KEY)]
    keys = list(zip(*rows.select(labels).to_pydict().values(), strict=True))
    aggregates = {key: row for row, key in enumerate(keys) if key[0] != "bank"}
    pairs = []
    for row, (level, bank, *case) in enumerate(keys):
        if level == "bank":
            owners = [("group", roster[bank].group, *case)]
            if roster[bank].in_system:
                owners.append(("system", "system", *case))
            pairs += [(row, aggregates[owner]) for owner in owners if owner in aggregates]
    member, owner = np.array(pairs, np.intp).reshape(-1, 2).T
    stated = np.column_stack([_addends(column, rows) for column in summed_columns])
    summed = sum_by(owner, stated[member], len(keys))
    is_wrong = ~np.isclose(stated, summed, rtol=1e-9, atol=1e-12 * np.abs(stated[member]).sum())
    for key, row in aggregates.items():
        if is_wrong[row].any():
            name = summed_columns[is_wrong[row].argmax()].name
            raise AuditError(f"{table.name}.{name} of {key} is not the sum of its banks")


def _addends(column: Column, rows: pa.Table) -> Amounts:
    """Zero where it has no figure, or does not add up."""
    figures = np.nan_to_num(rows[column.name].to_numpy())
    if isinstance(column.adds_up, tuple):
        label, values = column.adds_up
        return np.where(pc.is_in(rows[label], pa.array(values)), figures, 0)
    return figures
