"""An entity's stored result and, for a bank, its own part of the model, run again on what it saw."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from schemas.forms import FORMS
from schemas.marts.base import ENTITY_KEY, EntityResult, SystemResult
from schemas.marts.solvency import Indicators
from schemas.names import series_key
from schemas.periods import month_number
from schemas.settings.history import DatedSettings, settings_history_of, with_what_if
from schemas.settings.packs import Pack
from schemas.tables import Table, table_of
from tasks.explain.accounts import accounts_behind
from tasks.explain.currencies import with_currencies
from tasks.inputs.form_index import Selection
from tasks.inputs.in_force import InForce, read_in_force
from tasks.inputs.indexes import CACHED_FORMS
from tasks.models.base.declaration import Model
from tasks.models.base.model_log import Outcome
from tasks.report.published import banks_of, members_of
from tasks.stress.jobs import ModelJob, jobs_of
from tasks.stress.runner import outcomes_of
from tasks.text.bank_labels import BankLabels
from tasks.text.parameters import in_use
from warehouse.connection import Connection
from warehouse.results import read_results
from warehouse.runs import read_run


@dataclass(frozen=True)
class Question:
    """Whose result, of which model. `labels` are how banks are shown."""

    model: Model[Any]
    period: str
    level: str
    entity: str
    labels: BankLabels


@dataclass(frozen=True)
class Evidence(Question):
    """`rows` has, by mart, those of the entity and of its banks. Only a bank has inputs and steps.

    `steps` is empty unless the stored figures could be reproduced. The period's `indicators` tell which
    figures can be compared, and are never shown.
    """

    run_id: str
    version: str
    settings: dict[str, Any]
    rows: dict[str, pd.DataFrame]
    indicators: pd.DataFrame
    inputs: dict[str, pd.DataFrame] = field(default_factory=dict)
    accounts: pd.DataFrame = field(default_factory=pd.DataFrame)
    parameters: pd.DataFrame = field(default_factory=pd.DataFrame)
    pack: Pack | None = None
    steps: dict[str, pd.DataFrame] = field(default_factory=dict)
    is_reproduced: bool = True
    is_tried: bool = False

    @property
    def unit(self) -> str:
        return self.settings["unit"]

    @cached_property
    def published(self) -> dict[str, pd.DataFrame]:
        """The entity's own rows, of the marts in which it has any."""
        tables = _tables(self.model, self.level)
        own = {table.name: _own(table, self.rows[table.name], self.level, self.entity) for table in tables}
        return {name: rows for name, rows in own.items() if len(rows)}

    @cached_property
    def banks(self) -> set[str]:
        return {bank for rows in self.rows.values() if "entity" in rows for bank in banks_of(rows)["entity"]}


def _tables(model: Model[Any], level: str) -> list[Table]:
    return [
        table_of(mart) for mart in model.writes if level == "system" or not issubclass(mart, SystemResult)
    ]


def rows_for(
    question: Question, read: Callable[[Table], pd.DataFrame], settings: Mapping[str, Any]
) -> dict[str, pd.DataFrame]:
    """`read` gives a mart's rows for the period. A pool's banks stay where it has headline figures."""
    kept = {}
    for table in _tables(question.model, question.level):
        rows = read(table)
        if "entity" in rows:
            is_kept = (rows["level"] == question.level) & (rows["entity"] == question.entity)
            if table.headlines:
                members = members_of(rows, question.level, question.entity, settings["outside_system"])
                is_kept |= rows.index.isin(members.index)
            rows = rows[is_kept]
        kept[table.name] = rows
    return kept


def evidence_of(
    connection: Connection,
    question: Question,
    run_id: str,
    what_if: Path | None = None,
    with_steps: bool = True,
) -> Evidence:
    """A `what_if` is laid on the settings and the inputs that the stored run had."""
    model, period, bank = question.model, question.period, question.entity
    run = read_run(connection, run_id)
    settings_history = settings_history_of(run.document)
    if what_if:
        settings_history = with_what_if(settings_history, what_if, period)
    in_force = read_in_force(connection, settings_history, run.warehouse_version)
    jobs = jobs_of(period, in_force, [model.name])
    dated_settings = jobs[-1].dated_settings
    settings = dated_settings.settings.model_dump(mode="json") if what_if else run.settings
    has_steps = with_steps and question.level == "bank"
    outcomes = outcomes_of(jobs, in_force.indexes, run_id) if what_if or has_steps else {}

    def read(table: Table) -> pd.DataFrame:
        if not what_if:
            return read_results(connection, table, model.name, [period])
        found = (rows for mart, rows in outcomes[model.name].tables.items() if table_of(mart) == table)
        return next((rows.to_pandas() for rows in found), pd.DataFrame(columns=table.column_names))

    inputs = _inputs(jobs, in_force, bank) if question.level == "bank" else {}
    parameters = _parameters(jobs, dated_settings, settings, inputs)
    evidence = Evidence(
        **vars(question),
        run_id=run_id,
        version=run.version,
        settings=settings,
        rows=rows_for(question, read, settings),
        indicators=read_results(connection, table_of(Indicators), "indicators", [period]),
        inputs=inputs,
        parameters=pd.DataFrame(parameters, columns=["parameter", "value", "is_own"]),
        pack=settings_history.pack,
        is_tried=bool(what_if),
    )
    if not has_steps:
        return evidence
    again = _marts(outcomes[model.name], bank)
    published = evidence.published
    is_reproduced = published.keys() == again.keys() and all(
        _agree(published[name], again[name]) for name in again
    )
    steps: dict[str, pd.DataFrame] = {}
    for name, outcome in outcomes.items() if is_reproduced else ():
        steps |= _traces(outcome, bank) | ({} if name == model.name else _marts(outcome, bank))
    accounts = accounts_behind(connection, in_force, bank, inputs)
    inputs = with_currencies(connection, bank, inputs)
    return replace(evidence, inputs=inputs, accounts=accounts, steps=steps, is_reproduced=is_reproduced)


def _own(table: Table, rows: pd.DataFrame, level: str, entity: str) -> pd.DataFrame:
    """A mart with no entity describes the economy, and is kept whole."""
    if "entity" in rows:
        rows = rows[(rows["level"] == level) & (rows["entity"] == entity)]
    key = [name for name in table.key if name not in ENTITY_KEY]
    figures = [
        name for name in table.column_names if name not in (*table_of(EntityResult).column_names, *key)
    ]
    return rows.sort_values(key)[[*key, *figures, "basis"]].reset_index(drop=True)


def _marts(outcome: Outcome, bank: str) -> dict[str, pd.DataFrame]:
    tables = {
        table_of(mart).name: _own(table_of(mart), rows.to_pandas(), "bank", bank)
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
        is_line = path[:2] == ["liquidity", "lines"]
        is_idle = is_line and (path[-1] == "meaning" or (bool(inputs) and path[2] not in lines))
        if f"{key}.".startswith(sections) and not is_idle:
            is_own = key in dated_settings.in_file
            yield key, ", ".join(map(str, value)) if isinstance(value, list) else value, is_own
