"""The backtest flow: a backfill, and then each period's results beside what followed."""

from dataclasses import replace
from pathlib import Path

from prefect import State, flow

from flows.backfill import backfill_agenda
from flows.outcome import RunOutcome
from flows.stages import run_stages
from schemas.errors import UsageError
from schemas.periods import checked_period
from tasks.models.catalogue import chosen_models
from tasks.stress.plan import Agenda, Planner
from warehouse.workspace import Workspace


@flow(name="aguante-backtest", persist_result=False)
def backtest(
    workspace: str, first: str, last: str, horizon: int = 24, report: bool = True
) -> State[RunOutcome]:
    """Judges each period from `first` to `last` by the `horizon` months after it, and reports the last."""
    first, last = checked_period(first), checked_period(last)
    if horizon < 1:
        raise UsageError(f"A horizon of {horizon} months is too short. Give at least 1.")
    existing = Workspace.existing(Path(workspace))

    def choose(planner: Planner) -> Agenda:
        agenda = backfill_agenda(planner, existing, first, last, chosen_models(None))
        reported = [period for period in agenda.periods if period not in planner.withdrawn()][-1:]
        return replace(agenda, reported=reported if report else [], horizon=horizon)

    return run_stages(existing, choose).as_state()
