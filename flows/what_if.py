"""The what-if flows: one period under other settings or scenarios, on a copy of the warehouse."""

from pathlib import Path

import pandas as pd
from prefect import State, flow

from flows.outcome import RunOutcome
from flows.stages import run_stages
from schemas.settings.history import SettingsHistory, read_settings, with_what_if
from tasks.ingest.outcomes import ingest_inbox
from tasks.ingest.scenario_file import ScenarioFile
from tasks.inputs.in_force import read_in_force
from tasks.models.catalogue import chosen_models, result_tables, with_followed
from tasks.publish.marts import WhatIf
from tasks.store.differences import headline_figures
from tasks.stress.plan import Agenda, Planner, no_filings
from tasks.text.console import print_notice
from warehouse.drafts import copy_file, drafting
from warehouse.migrate import open_warehouse
from warehouse.results import create_result_tables, read_stored
from warehouse.scratch import forget_runs, scratch_copy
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
    settings_history = read_settings(original.settings_file)
    with scratch_copy(original) as copy:
        chosen, official = _set_aside_official(original, copy, settings_history, period)
        settings_history = with_what_if(settings_history, Path(settings), chosen)
        models = with_followed(chosen_models(only), settings_history.at(chosen).settings)
        trial = WhatIf(Path(settings).name, chosen, models, official)
        return _tried(copy, settings_history, trial, Workspace(Path(output)), report)


@flow(name="aguante-project", persist_result=False)
def project(
    workspace: str, scenario: str, output: str, period: str | None = None, quarters: int | None = None
) -> State[RunOutcome]:
    """Projects one period through the scenarios of a file, and publishes it in the folder `output`."""
    original = Workspace.existing(Path(workspace))
    settings_history = read_settings(original.settings_file)
    file = ScenarioFile.read(Path(scenario), settings_history, period)
    with scratch_copy(original) as copy:
        with open_warehouse(copy) as connection:
            ingest_inbox(connection, settings_history, original)
            create_result_tables(connection, result_tables())
            planner = Planner.of(connection, read_in_force(connection, settings_history))
            last = _checked(planner, original, period)
            earlier = [] if period else planner.in_force.register.periods()
            chosen = file.period_among([*(other for other in earlier if other < last), last])
            forget_runs(connection)
            file.store(connection, settings_history)
        trial = WhatIf(file.path.name, chosen, {"projection"}, official=None)
        return _tried(copy, file.laid_on(settings_history, chosen, quarters), trial, Workspace(Path(output)))


def _tried(
    copy: Workspace, settings_history: SettingsHistory, trial: WhatIf, output: Workspace, report: bool = True
) -> State[RunOutcome]:
    def choose(planner: Planner) -> Agenda:
        periods = [trial.period]
        return Agenda(periods, [planner.plan(trial.period, trial.models)], periods if report else [])

    outcome = run_stages(copy, choose, settings_history, what_if=trial)
    outcome.reports = _deliver(copy, outcome.reports, output)
    return outcome.as_state()


def _checked(planner: Planner, workspace: Workspace, period: str | None) -> str:
    """By default, the latest."""
    period = period or planner.in_force.register.latest_period() or ""
    if period not in planner.in_force.register.periods():
        raise no_filings(planner, workspace, period)
    return period


def _deliver(copy: Workspace, reports: list[Path], output: Workspace) -> list[Path]:
    """An earlier what-if's reports go with its marts."""
    with drafting(output.root) as draft:
        for path in (copy.marts_file, *reports):
            copy_file(path, draft / path.relative_to(copy.root))
    for path in output.report_files():
        if copy.reports / path.name not in reports:
            path.unlink()
    return output.report_files()


def _set_aside_official(
    original: Workspace, copy: Workspace, settings_history: SettingsHistory, period: str | None
) -> tuple[str, pd.DataFrame]:
    """The period, and its official headlines. The inbox is read only if it has none to compare with."""
    with open_warehouse(copy) as connection:
        if not read_stored(connection, None if period is None else [period]):
            ingest_inbox(connection, settings_history, original)
        create_result_tables(connection, result_tables())
        planner = Planner.of(connection, read_in_force(connection, settings_history))
        period = _checked(planner, original, period)
        if period not in planner.stored:
            print_notice(
                f"warning: {period} has no official figures to compare with. Run: aguante run --period "
                f"{period}"
            )
        elif stale := planner.stale(period):
            print_notice(
                f"warning: the official figures of {period} are stale ({', '.join(stale)}), so the "
                f"differences also hold what has changed since they were computed."
            )
        official = headline_figures(connection, [period], chosen_models(None))
        forget_runs(connection)
    return period, official
