"""Running one model for one period, so that no bank's failure stops the others."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from schemas.marts.base import ModelStatus
from schemas.messages import Message
from schemas.tables import table_of
from tasks.inputs.form_index import FormIndexes
from tasks.inputs.indexes import Indexes
from tasks.inputs.roster import Roster
from tasks.models.base.declaration import Model, TablesAndView
from tasks.models.base.inputs import Inputs, RunStep, at_once
from tasks.models.base.model_log import ModelLog, Outcome
from tasks.models.base.rows import Tables
from tasks.stress.audit import audited, check_sums
from tasks.stress.jobs import ModelJob
from tasks.stress.status import status_rows
from tasks.text.messages import message
from warehouse.results import ModelResults

ModelAnswer = tuple[ModelResults, Outcome[Any]]


def run_model(
    job: ModelJob,
    indexes: FormIndexes,
    run_id: str,
    earlier: Mapping[str, Outcome[Any]],
    run_step: RunStep = at_once,
) -> ModelAnswer:
    """The rows to store, and what the models that follow this one may read."""
    inputs = replace(
        job.inputs(indexes), earlier={name: earlier[name] for name in job.follows}, run_step=run_step
    )
    outcome = outcome_of(job.model, inputs, run_id)
    status = status_rows(job.model.name, outcome.log, outcome.tables)
    tables = outcome.tables | _audited({ModelStatus: status}, inputs, run_id)
    read = frozenset(int(file_id) for rows in inputs.forms.values() for file_id in rows["file_id"].unique())
    results = ModelResults(
        run_id=run_id,
        model=job.model.name,
        period=job.period,
        fingerprint=job.fingerprint,
        tables={table_of(mart): rows for mart, rows in tables.items()},
        findings=[replace(finding, period=job.period) for finding in outcome.log.findings],
        file_ids=read.union(
            job.roster.file_ids, *(followed.file_ids for followed in inputs.earlier.values())
        ),
        failed="failed" in status["status"].to_pylist(),
    )
    return results, replace(outcome, file_ids=results.file_ids)


def outcomes_of(jobs: Iterable[ModelJob], indexes: Indexes, run_id: str) -> dict[str, Outcome[Any]]:
    """By model, for a command that only looks at them."""
    outcomes: dict[str, Outcome[Any]] = {}
    for job in jobs:
        outcomes[job.model.name] = run_model(job, indexes.narrowed(job.selections), run_id, outcomes)[1]
    return outcomes


def opened_log(model: Model[Any], inputs: Inputs) -> ModelLog:
    """Without the banks that have not filed, unless the model answers for those too."""
    log = ModelLog(inputs.roster)
    for bank in () if model.includes_delisted else inputs.roster.members:
        if reason := log.unfiled(bank, inputs.period):
            log.skip(bank, reason)
    return log


def outcome_of(model: Model[Any], inputs: Inputs, run_id: str) -> Outcome[Any]:
    """All banks at once; if that breaks, each alone, and then all those that did not break."""
    log = opened_log(model, inputs)
    outcome = _attempt(model, inputs, run_id, log.copy())
    if isinstance(outcome, Message) and not model.is_system_wide:
        unwatched = replace(inputs, run_step=at_once)  # a task for each bank would stall the server
        for bank in log.banks:
            alone = ModelLog(Roster({bank: inputs.roster[bank]}))
            if isinstance(failure := _attempt(model, unwatched, run_id, alone), Message):
                log.fail(bank, failure)
        outcome = _attempt(model, inputs, run_id, log.copy())
    if isinstance(outcome, Message):
        log.fail_all(outcome)
        return Outcome({}, log)
    return outcome


def _attempt(model: Model[Any], inputs: Inputs, run_id: str, log: ModelLog) -> Outcome[Any] | Message:
    try:
        # An overflow is no warning for the terminal: the audit refuses what it leaves.
        with np.errstate(all="ignore"):
            result = model.run(inputs, log) if log.banks else {}
            if isinstance(result, TablesAndView):
                return Outcome(_audited(result.tables, inputs, run_id), log, result.view)
            return Outcome(_audited(result, inputs, run_id), log)
    except Exception as error:  # noqa: BLE001 - the one place where any failure becomes a status
        return message(
            "stress.model_broke", kind=type(error).__name__, error=" ".join(str(error).split())[:300]
        )


def _audited(tables: Tables, inputs: Inputs, run_id: str) -> Tables:
    stamp = {"period": inputs.period, "date": inputs.closing, "run_id": run_id}
    stored = {mart: audited(mart, rows, stamp) for mart, rows in tables.items() if len(rows)}
    for mart, rows in stored.items():
        check_sums(table_of(mart), rows, inputs.roster)
    return stored
