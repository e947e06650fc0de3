"""The macro model's monthly variables: those that can be used, and a finding for each that cannot."""

import numpy as np
import pandas as pd

from aguante.arrays import Amounts
from aguante.regression import independent, varies
from schemas.messages import Message
from schemas.names import series_key
from schemas.periods import period_of
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.shared.monthly_series import variable_of
from tasks.text.messages import joined, listed, message, suggested

FEWEST_MONTHS = 36


def macro_variables(inputs: Inputs, log: ModelLog) -> pd.DataFrame:
    """The window's months by variables. If the settings and the series disagree, every bank fails."""
    settings = inputs.settings.macro
    columns = {}
    errors = []
    known = set(map(series_key, inputs.series_names))
    for name, variable in sorted(settings.variables.items()):
        if series_key(name) not in known:
            cure = suggested(name, inputs.series_names) if known else message("macro.no_series")
            errors.append(message("macro.unknown_series", variable=name) + cure)
            continue
        values = variable_of(inputs, name, variable.transform, settings.window)
        if isinstance(values, Message):
            errors.append(message("macro.bad_transform", variable=name, why=values))
        elif problem := _unfit(values, inputs.period):
            _drop(log, name, problem)
        else:
            columns[name] = values
    if errors:
        log.fail_all(joined(errors))
    # Of two that repeat each other the first stays, so those that some scenario moves go first.
    moved = {name for scenario in settings.every_scenario().values() for name in scenario.shocks}
    table = pd.DataFrame(
        {name: columns[name] for name in sorted(columns, key=lambda name: name not in moved)}
    )
    table = _jointly_fit(table, log).sort_index(axis="columns")
    for name, column in table.items():
        _note_gaps(log, name, column.to_numpy(), inputs.month)
    if table.empty:
        log.skip_all(message("macro.no_usable_variable"))
    return table


def _drop(log: ModelLog, name: str, problem: Message) -> None:
    log.note("warning", message("macro.variable_dropped", variable=name, why=problem))


def _unfit(values: Amounts, period: str) -> Message | None:
    if np.isnan(values[-1]):
        return message("macro.late", period=period)
    if (months := int(np.isfinite(values).sum())) < FEWEST_MONTHS:
        return message("macro.short", n=months, fewest=FEWEST_MONTHS)
    return None if varies(values) else message("macro.constant")


def _jointly_fit(table: pd.DataFrame, log: ModelLog) -> pd.DataFrame:
    while table.shape[1] and len(table.dropna()) < FEWEST_MONTHS:
        _drop(
            log,
            name := table.count().idxmin(),
            message("macro.few_shared_months", fewest=FEWEST_MONTHS),
        )
        table = table.drop(columns=name)
    if table.empty:
        return table
    shared = table.dropna().to_numpy()
    keep = independent(np.where(varies(shared), shared - shared.mean(axis=0), 0))
    for position in np.flatnonzero(~keep):
        twins = table.columns[keep][np.abs(table.loc[:, keep].corrwith(table.iloc[:, position])) > 1 - 1e-9]
        twin = twins[0] if len(twins) else message("macro.combination")
        _drop(
            log,
            table.columns[position],
            message("macro.duplicates", other=twin),
        )
    return table.loc[:, keep]


def _note_gaps(log: ModelLog, name: str, values: Amounts, last: int) -> None:
    is_gap = np.isnan(values) & np.logical_or.accumulate(np.isfinite(values))
    if months := [period_of(last + 1 - len(values) + at) for at in np.flatnonzero(is_gap).tolist()]:
        note = message("macro.gap", variable=name, months=listed(months))
        log.note("warning", note)
