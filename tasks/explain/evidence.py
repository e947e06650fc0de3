"""Running a model again on what its stored run saw, and keeping what belongs to one bank."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from schemas.forms import FORMS
from schemas.marts.base import ENTITY_KEY, EntityResult, SystemResult
from schemas.names import series_key
from schemas.periods import month_number
from schemas.settings.history import DatedSettings, settings_history_of
from schemas.settings.packs import Pack
from schemas.tables import Table, table_of
from tasks.explain.accounts import accounts_behind
from tasks.explain.currencies import with_currencies
from tasks.inputs.form_index import Selection
from tasks.inputs.in_force import InForce, read_in_force
from tasks.inputs.indexes import CACHED_FORMS
from tasks.models.base.declaration import Model
from tasks.models.base.model_log import Outcome
from tasks.stress.jobs import ModelJob, jobs_of
from tasks.stress.runner import outcomes_of
from tasks.text.parameters import in_use
from warehouse.connection import Connection
from warehouse.results import read_results
from warehouse.runs import read_run


@dataclass(frozen=True)
class Evidence:
    """`steps` is empty unless the stored figures could be reproduced."""

    run_id: str
    version: str
    unit: str
    inputs: dict[str, pd.DataFrame]
    accounts: pd.DataFrame
    parameters: pd.DataFrame
    pack: Pack
    steps: dict[str, pd.DataFrame]
    published: dict[str, pd.DataFrame]
    is_reproduced: bool


def evidence_of(connection: Connection, model: Model[Any], period: str, bank: str, run_id: str) -> Evidence:
    run = read_run(connection, run_id)
    in_force = read_in_force(connection, settings_history_of(run.document), run.warehouse_version)
    jobs = jobs_of(period, in_force, [model.name])
    outcomes = outcomes_of(jobs, in_force.indexes, run_id)
    stored = {
        table.name: _own(table, read_results(connection, table, model.name, [period]), bank)
        for table in (table_of(mart) for mart in model.writes if not issubclass(mart, SystemResult))
    }
    published = {name: rows for name, rows in stored.items() if len(rows)}
    again = _marts(outcomes[model.name], bank)
    is_reproduced = published.keys() == again.keys() and all(
        _agree(published[name], again[name]) for name in again
    )
    steps: dict[str, pd.DataFrame] = {}
    for name, outcome in outcomes.items() if is_reproduced else ():
        steps |= _traces(outcome, bank) | ({} if name == model.name else _marts(outcome, bank))
    inputs = _inputs(jobs, in_force, bank)
    dated_settings = jobs[-1].dated_settings
    parameters = pd.DataFrame(
        _parameters(jobs, dated_settings, run.settings, inputs),
        columns=["parameter", "value", "is_own"],
    )
    accounts = accounts_behind(connection, in_force, bank, inputs)
    inputs = with_currencies(connection, bank, inputs)
    return Evidence(
        run_id,
        run.version,
        dated_settings.settings.unit,
        inputs,
        accounts,
        parameters,
        in_force.settings_history.pack,
        steps,
        published,
        is_reproduced,
    )


def _own(table: Table, rows: pd.DataFrame, bank: str) -> pd.DataFrame:
    """A mart with no entity describes the economy, and is kept whole."""
    if "entity" in rows:
        rows = rows[(rows["level"] == "bank") & (rows["entity"] == bank)]
    key = [name for name in table.key if name not in ENTITY_KEY]
    figures = [
        name for name in table.column_names if name not in (*table_of(EntityResult).column_names, *key)
    ]
    return rows.sort_values(key)[[*key, *figures, "basis"]].reset_index(drop=True)


def _marts(outcome: Outcome, bank: str) -> dict[str, pd.DataFrame]:
    tables = {
        table_of(mart).name: _own(table_of(mart), rows.to_pandas(), bank)
        for mart, rows in outcome.tables.items()
        if not issubclass(mart, SystemResult)
    }
    return {name: rows for name, rows in tables.items() if len(rows)}


def _agree(stored: pd.DataFrame, again: pd.DataFrame) -> bool:
    figures = again.select_dtypes("number").columns
    return len(stored) == len(again) and np.allclose(
        stored[figures].astype(float), again[figures].astype(float), rtol=1e-7, equal_nan=True
    )


def _traces(outcome: Outcome, bank: str) -> dict[str, pd.DataFrame]:
    parts: dict[str, list[pd.DataFrame]] = {}
    for trace in outcome.log.traces:
        if len(rows := trace.of(bank)):
            parts.setdefault(trace.name, []).append(rows)
    return {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}


def _inputs(jobs: Sequence[ModelJob], in_force: InForce, bank: str) -> dict[str, pd.DataFrame]:
    selections = {selection for job in jobs for selection in job.selections}
    inputs = {}
    for name, form_index in in_force.indexes.narrowed(
        sorted(selections, key=lambda selection: selection.form)
    ).items():
        rows = form_index.plain_rows()
        inputs[name] = rows[rows[form_index.form.subject] == bank] if form_index.form.bank_columns else rows
    if "positions" in inputs:  # the other series would tell what other banks hold
        held = set(inputs["positions"]["instrument"].map(series_key))
        inputs["series"] = inputs["series"][inputs["series"]["series"].map(series_key).isin(held)]
    if "balance" in inputs:
        own = Selection("ratios", 0, month_number(jobs[-1].period), frozenset([bank]))
        cited = _implying_assets(in_force.indexes.narrowed([own])["ratios"].plain_rows(), inputs["balance"])
        inputs["ratios"] = pd.concat([inputs.get("ratios"), cited]).drop_duplicates()
    shown = ["basis", "derived", "file", "sheet", "row"]
    return {
        name: rows[[*(CACHED_FORMS | FORMS)[name].table.column_names, *shown]]
        for name, rows in inputs.items()
        if len(rows)
    }


def _implying_assets(ratios: pd.DataFrame, balance: pd.DataFrame) -> pd.DataFrame:
    """The capital ratio from which a bank's risk-weighted assets were estimated, if they were."""
    assets = balance[(balance["item"] == "risk_weighted_assets") & (balance["basis"] == "estimated")]
    capital = balance[balance["item"] == "regulatory_capital"]
    if assets.empty or capital.empty:
        return ratios.iloc[:0]
    is_its_own = np.isclose(ratios["value"] * assets["amount"].iloc[-1], capital["amount"].iloc[-1], 1e-12, 0)
    is_earlier = ratios["month"] <= assets["month"].iloc[-1]
    return ratios[(ratios["ratio"] == "capital_ratio") & is_its_own & is_earlier].tail(1)


def _parameters(
    jobs: Sequence[ModelJob],
    dated_settings: DatedSettings,
    used: Mapping[str, object],
    inputs: Mapping[str, pd.DataFrame],
) -> Iterator[tuple[str, object, bool]]:
    sections = tuple(f"{name}." for job in jobs for name in job.model.settings)
    lines = set(inputs["liquidity"]["line"]) if "liquidity" in inputs else set()
    for key, value in in_use(used).items():
        path = key.split(".")
        is_idle = path[:2] == ["liquidity", "lines"] and (path[2] not in lines or path[-1] == "meaning")
        if f"{key}.".startswith(sections) and not is_idle:
            is_own = key in dated_settings.in_file
            yield key, ", ".join(map(str, value)) if isinstance(value, list) else value, is_own
