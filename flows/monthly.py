"""The monthly flow: ingest the inbox, fan out the models, store, publish, report."""

from pathlib import Path

from prefect import State, flow

from flows.outcome import RunOutcome
from flows.stages import run_stages
from schemas.names import counted
from tasks.models.catalogue import chosen_models
from tasks.stress.plan import Agenda, Planner, no_filings
from tasks.text.console import print_notice
from warehouse.workspace import Workspace


@flow(name="aguante-monthly", persist_result=False)
def monthly(
    workspace: str,
    period: str | None = None,
    only: str | None = None,
    force: bool = False,
    report: bool = True,
) -> State[RunOutcome]:
    """Stress-tests one period of a workspace; by default, the latest with bank data."""
    models = chosen_models(only)
    existing = Workspace.existing(Path(workspace))

    def choose(planner: Planner) -> Agenda:
        register = planner.in_force.register
        chosen = period or register.latest_period() or max(planner.stored, default="")
        if chosen not in planner.periods():
            raise no_filings(planner, existing, chosen)
        # A period whose files were all retracted is never the latest, and its results must still go.
        emptied = planner.withdrawn() - {chosen}
        plans = planner.needed({other: planner.stale(other) for other in emptied})
        if chosen in planner.closed:
            cure = f"To change them: aguante reopen {chosen} --reason TEXT"
            print_notice(f"{chosen} is closed, so its figures stand. {cure}")
        else:
            plans.append(planner.plan(chosen, models, force))
            if current := len(models - plans[-1].due):
                print_notice(f"{counted(current, 'model')} up to date for {chosen}; --force runs them again.")
        return Agenda([chosen], plans, [chosen] if report and chosen not in planner.withdrawn() else [])

    return run_stages(existing, choose).as_state()
