"""The backfill flow: many periods on all cores, stored as they finish and published at the end."""

from pathlib import Path

from prefect import State, flow

from flows.outcome import RunOutcome
from flows.stages import run_stages
from schemas.names import counted
from schemas.periods import checked_period
from tasks.models.catalogue import chosen_models
from tasks.stress.plan import Agenda, Planner, no_filings
from tasks.text.console import print_result
from warehouse.workspace import Workspace


@flow(name="aguante-backfill", persist_result=False)
def backfill(
    workspace: str,
    first: str,
    last: str,
    only: str | None = None,
    force: bool = False,
    dask: str | None = None,
) -> State[RunOutcome]:
    """Runs what is not up to date from `first` to `last`. `dask` is a scheduler's address, or "local"."""
    return backfill_periods(Path(workspace), first, last, only, force, dask).as_state()


def backfill_agenda(
    planner: Planner, workspace: Workspace, first: str, last: str, models: set[str], force: bool = False
) -> Agenda:
    if not (periods := planner.calendar(first, last)):
        raise no_filings(planner, workspace, f"{first} to {last}")
    return Agenda(periods, planner.needed(dict.fromkeys(periods, models), force))


def backfill_periods(
    root: Path, first: str, last: str, only: str | None, force: bool, dask: str | None
) -> RunOutcome:
    models = chosen_models(only)
    first, last = checked_period(first), checked_period(last)
    workspace = Workspace.existing(root)

    outcome = run_stages(
        workspace, lambda planner: backfill_agenda(planner, workspace, first, last, models, force), dask=dask
    )
    outcome.print_failures()
    periods = outcome.periods
    closed = f", {outcome.closed} closed" if outcome.closed else ""
    print_result(
        f"{periods[0]} to {periods[-1]}: {counted(outcome.computed, 'period')} computed, "
        f"{len(periods) - outcome.computed - outcome.closed} up to date{closed}."
    )
    print_result(f"Published: {workspace.marts_file}")
    return outcome
