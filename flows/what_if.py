"""The what-if flow: one period under other settings, on a copy of the warehouse."""

from pathlib import Path

import pandas as pd
from prefect import State, flow

from flows.outcome import RunOutcome
from flows.stages import run_stages
from schemas.settings.history import SettingsHistory, read_settings, with_what_if
from tasks.ingest.outcomes import ingest_inbox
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

        def choose(planner: Planner) -> Agenda:
            return Agenda([chosen], [planner.plan(chosen, models)], [chosen] if report else [])

        trial = WhatIf(Path(settings).name, chosen, models, official)
        outcome = run_stages(copy, choose, settings_history, what_if=trial)
        outcome.reports = _deliver(copy, outcome.reports, Workspace(Path(output)))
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


def _set_aside_official(
    original: Workspace, copy: Workspace, settings_history: SettingsHistory, period: str | None
) -> tuple[str, pd.DataFrame]:
    """The period, and its official headlines. The inbox is read only if it has none to compare with."""
    with open_warehouse(copy) as connection:
        if not read_stored(connection, None if period is None else [period]):
            ingest_inbox(connection, settings_history, original)
        create_result_tables(connection, result_tables())
        planner = Planner.of(connection, read_in_force(connection, settings_history))
        period = period or planner.in_force.register.latest_period() or ""
        if period not in planner.in_force.register.periods():
            raise no_filings(planner, original, period)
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
