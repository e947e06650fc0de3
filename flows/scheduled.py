"""The flows that run unattended. Each ends in a failed state unless it is wholly done."""

import os
from pathlib import Path
from typing import Any

from prefect import flow, runtime
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.states import Completed
from prefect.tasks import Task, task

from flows.backfill import backfill_periods
from flows.runtime.calls import run_task
from flows.stages import run_stages
from schemas.errors import DONE, AguanteError, TransientError
from schemas.periods import checked_period, latest_due, shift
from schemas.settings.history import read_settings
from tasks.models.catalogue import chosen_models
from tasks.stress.plan import Agenda, Planner, no_filings
from tasks.text.console import print_result
from warehouse.workspace import Workspace

RETRY_SECONDS = [15.0, 120.0, 900.0]
_IN_PART = (
    "Done in part: a filing was rejected, or a model, a report or a copy failed. See aguante status and "
    "model_status."
)


def _is_transient(task: "Task[..., Any]", run: object, state: State[Any]) -> bool:
    return isinstance(state.data, TransientError | OSError)


def _root(workspace: str | None) -> Path:
    return Path(workspace or os.environ.get("AGUANTE_WORKSPACE") or ".").expanduser()


@task(
    name="refresh",
    task_run_name="refresh {period}",
    retries=len(RETRY_SECONDS),
    retry_delay_seconds=RETRY_SECONDS,
    retry_condition_fn=_is_transient,
    cache_policy=NO_CACHE,
    persist_result=False,
)
def refresh(workspace: Workspace, period: str, problems: list[str]) -> State[list[str]]:
    """Runs the period and whatever else is stale, and returns what kept that from being wholly done.

    `problems` is shared by its tries, since a later one would not meet a rejection again.
    """

    def choose(planner: Planner) -> Agenda:
        wanted = {stored: stale for stored in planner.stored if (stale := set(planner.stale(stored)))}
        if period in planner.in_force.register.periods():
            wanted[period] = chosen_models(None)
        else:
            problems.append(str(no_filings(planner, workspace, period)))
        plans = planner.needed(wanted)
        reported = {plan.period for plan in plans if workspace.report_files(plan.period)}
        return Agenda([period], plans, sorted(reported.union(planner.periods(period, period))))

    outcome = run_stages(workspace, choose, on_rejection=lambda: problems.append(_IN_PART))
    outcome.print_failures()
    if outcome.failures:
        problems.append(_IN_PART)
    return Completed(name="Partial" if problems else "Completed", data=list(dict.fromkeys(problems)))


@flow(name="aguante-scheduled", persist_result=False)
def scheduled(workspace: str | None = None, period: str | None = None) -> None:
    """Runs the last period that ended before the scheduled date, or `period`, and whatever else is stale."""
    existing = Workspace.existing(_root(workspace))
    if not period:
        month = shift(f"{runtime.flow_run.scheduled_start_time:%Y-%m}", -1)
        period = latest_due(month, read_settings(existing.settings_file).at(month).settings.frequency)
    period = checked_period(period)
    if problems := run_task(refresh, existing, period, []).result():
        raise AguanteError(" ".join(problems))
    print_result(f"Published {period}: {existing.marts_file}")


@flow(name="aguante-on-demand", persist_result=False)
def on_demand(
    first: str,
    last: str,
    workspace: str | None = None,
    only: str | None = None,
    force: bool = False,
    dask: str | None = None,
) -> None:
    """A backfill from the period `first` to the period `last`."""
    if backfill_periods(_root(workspace), first, last, only, force, dask).exit_status != DONE:
        raise AguanteError(_IN_PART)
