"""The what-if flows: one period under other settings or scenarios, on a copy of the warehouse."""

from pathlib import Path

from prefect import State, flow

from flows.outcome import RunOutcome
from flows.stages import run_stages
from flows.trials import Trial, projection_on, what_if_on
from schemas.settings.history import read_settings
from tasks.ingest.scenario_file import ScenarioFile
from tasks.stress.plan import Agenda, Planner
from warehouse.drafts import copy_file, drafting
from warehouse.scratch import scratch_copy
from warehouse.workspace import Workspace


@flow(name="aguante-what-if", persist_result=False)
def what_if(
    workspace: str,
    settings: str,
    output: str,
    period: str | None = None,
    only: str | None = None,
    report: bool = True,
) -> State[RunOutcome]:
    """Runs one period with the file `settings` laid on top, and publishes it in the folder `output`."""
    original = Workspace.existing(Path(workspace))
    with scratch_copy(original) as copy:
        trial = what_if_on(copy, original, Path(settings), period, only)
        return _tried(copy, trial, Workspace(Path(output)), report)


@flow(name="aguante-project", persist_result=False)
def project(
    workspace: str, scenario: str, output: str, period: str | None = None, quarters: int | None = None
) -> State[RunOutcome]:
    """Projects one period through the scenarios of a file, and publishes it in the folder `output`."""
    original = Workspace.existing(Path(workspace))
    file = ScenarioFile.read(Path(scenario), read_settings(original.settings_file), period)
    with scratch_copy(original) as copy:
        return _tried(copy, projection_on(copy, original, file, period, quarters), Workspace(Path(output)))


def _tried(copy: Workspace, trial: Trial, output: Workspace, report: bool = True) -> State[RunOutcome]:
    def choose(planner: Planner) -> Agenda:
        periods = [trial.what_if.period]
        return Agenda(periods, [planner.plan(periods[0], trial.what_if.models)], periods if report else [])

    outcome = run_stages(copy, choose, trial.settings_history, what_if=trial.what_if)
    outcome.reports = _deliver(copy, outcome.reports, output)
    return outcome.as_state()


def _deliver(copy: Workspace, reports: list[Path], output: Workspace) -> list[Path]:
    """An earlier what-if's reports go with its marts."""
    with drafting(output.root) as draft:
        for path in (copy.marts_file, *reports):
            copy_file(path, draft / path.relative_to(copy.root))
    for path in output.report_files():
        if copy.reports / path.name not in reports:
            path.unlink()
    return output.report_files()
