"""Setting up a what-if or a projection on a copy of the warehouse, for a flow or a notebook to run."""

from dataclasses import dataclass

import pandas as pd

from schemas.settings.history import Overlay, SettingsHistory, name_of, read_settings, with_what_if
from tasks.ingest.outcomes import ingest_inbox
from tasks.ingest.scenario_file import ScenarioFile
from tasks.inputs.in_force import read_in_force
from tasks.models.catalogue import chosen_models, result_tables, with_followed
from tasks.publish.marts import WhatIf
from tasks.store.differences import headline_figures
from tasks.stress.plan import Planner, no_filings
from tasks.text.console import print_notice
from tasks.text.parameters import changed_settings
from warehouse.migrate import open_warehouse
from warehouse.results import create_result_tables, read_stored
from warehouse.scratch import forget_runs
from warehouse.workspace import Workspace


@dataclass(frozen=True)
class Trial:
    settings_history: SettingsHistory
    what_if: WhatIf


def what_if_on(
    copy: Workspace, original: Workspace, settings: Overlay, period: str | None, only: str | None = None
) -> Trial:
    official_settings = read_settings(original.settings_file)
    period, official = _set_aside_official(original, copy, official_settings, period)
    tried = with_what_if(official_settings, settings, period)
    models = with_followed(chosen_models(only), tried.at(period).settings)
    changes = changed_settings(
        *(own.at(period).settings.model_dump(mode="json") for own in (official_settings, tried))
    )
    return Trial(tried, WhatIf(name_of(settings), period, models, official, changes))


def projection_on(
    copy: Workspace, original: Workspace, file: ScenarioFile, period: str | None, quarters: int | None = None
) -> Trial:
    settings_history = read_settings(original.settings_file)
    with open_warehouse(copy) as connection:
        ingest_inbox(connection, settings_history, original)
        create_result_tables(connection, result_tables())
        planner = Planner.of(connection, read_in_force(connection, settings_history))
        last = _checked(planner, original, period)
        earlier = [] if period else planner.in_force.register.periods()
        chosen = file.period_among([*(other for other in earlier if other < last), last])
        forget_runs(connection)
        file.store(connection, settings_history)
    return Trial(
        file.laid_on(settings_history, chosen, quarters), WhatIf(file.name, chosen, {"projection"}, None)
    )


def _checked(planner: Planner, workspace: Workspace, period: str | None) -> str:
    """By default, the latest."""
    period = period or planner.in_force.register.latest_period() or ""
    if period not in planner.in_force.register.periods():
        raise no_filings(planner, workspace, period)
    return period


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
