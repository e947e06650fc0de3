"""The task `plan`, a task for each model and for each of its steps, and `collect`, which awaits a worker."""

import inspect
import threading
from collections.abc import Callable
from contextlib import nullcontext
from datetime import datetime
from typing import Any

from prefect import State, Task, task
from prefect.cache_policies import NO_CACHE
from prefect.states import Completed, Failed

from schemas.names import counted
from tasks.inputs.in_force import InForce
from tasks.inputs.indexes import Indexes
from tasks.models.base.inputs import RunStep
from tasks.models.catalogue import MODELS, stored_tables
from tasks.stress.batches import BatchResults
from tasks.stress.jobs import ModelJob
from tasks.stress.memory import release_memory
from tasks.stress.plan import Agenda, Planner
from tasks.stress.runner import ModelAnswer, run_model
from tasks.text.language import Language
from warehouse.connection import Connection
from warehouse.results import ModelResults, create_result_tables

# With more banks, models side by side are no quicker, and would take their memory all at once.
_MOST_BANKS_AT_ONCE = 1000
_ONE_AT_A_TIME = threading.Lock()


@task(name="plan", task_run_name="plan", cache_policy=NO_CACHE, persist_result=False)
def plan(
    connection: Connection, in_force: InForce, choose: Callable[[Planner], Agenda], started_at: datetime
) -> tuple[Planner, Agenda]:
    """Finds the models that have never run, are stale or have failed, in the flow's chosen periods."""
    create_result_tables(connection, stored_tables())
    planner = Planner.of(connection, in_force, started_at)
    agenda = choose(planner)
    in_force.cache.save()
    return planner, agenda


@task(name="collect", task_run_name="collect {periods}", cache_policy=NO_CACHE, persist_result=False)
def collect(periods: str, wait: Callable[[], BatchResults]) -> State[list[ModelResults]]:
    """Waits for a worker, which runs the models of several periods outside Prefect."""
    batch = wait()
    every = batch.results()
    failed = sum(results.failed for results in every)
    runs = counted(len(every), "model run")
    message = f"The worker took {batch.seconds:.1f} s; a bank failed in {failed} of {runs}"
    return Completed(name="Partial" if failed else "Completed", message=message, data=every)


def _run_model(
    job: ModelJob, indexes: Indexes, run_id: str, run_step: RunStep, *earlier: ModelAnswer
) -> State[ModelAnswer]:
    outcomes = {results.model: outcome for results, outcome in earlier}
    with _ONE_AT_A_TIME if len(job.roster.members) > _MOST_BANKS_AT_ONCE else nullcontext():
        forms = indexes.narrowed(job.selections)
        release_memory()  # reading a long history leaves as much again behind
        results, outcome = run_model(job, forms, run_id, outcomes, run_step)
        del forms
        outcome.log.traces.clear()  # only explain reads them
        release_memory()
    if failed := sum(status == "failed" for status, _ in outcome.log.set_aside.values()):
        message = f"{failed:,} of {counted(len(job.roster.members), 'bank')} failed"
        return Completed(name="Partial", message=message, data=(results, outcome))
    return Completed(data=(results, outcome))


def _run_step(period: str, call: Callable[[], Any]) -> State[Any]:
    try:
        return Completed(data=call())
    except Exception as error:  # noqa: BLE001 - the runner gets it; its text, which may name a bank, stays here
        return Failed(message=type(error).__name__, data=error)


def _task_of(body: Callable[..., Any], name: str, period: str, description: str) -> Task[..., Any]:
    declared = Task(
        body,
        name=name,
        task_run_name=f"{name} {period}",
        description=description,
        cache_policy=NO_CACHE,
        persist_result=False,
    )
    declared.task_key = name  # or Prefect would take all that share a body for one task
    return declared


MODEL_TASKS = {
    model.name: _task_of(_run_model, model.name, "{job.period}", Language("en").name("about", model.name))
    for model in MODELS
}
STEP_TASKS = {
    (model.name, name): _task_of(_run_step, f"{model.name}: {name}", "{period}", inspect.getdoc(step) or name)
    for model in MODELS
    for name, step in model.steps.items()
}
