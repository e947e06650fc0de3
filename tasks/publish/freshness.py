"""Whether the marts need a run at all, told without starting Prefect."""

from schemas.settings.history import SettingsHistory
from tasks.ingest.outcomes import has_news
from tasks.inputs.in_force import read_in_force
from tasks.publish.marts import is_published
from tasks.stress.plan import Planner
from warehouse.migrate import open_warehouse
from warehouse.workspace import Workspace


def is_up_to_date(
    workspace: Workspace, settings_history: SettingsHistory, first: str, last: str, models: set[str]
) -> bool:
    if not workspace.marts_file.exists():
        return False
    with open_warehouse(workspace) as connection:
        if not is_published(connection, settings_history, workspace) or has_news(
            connection, settings_history, workspace
        ):
            return False
        planner = Planner.of(connection, read_in_force(connection, settings_history))
        periods = planner.calendar(first, last)
        return bool(periods) and not any(planner.needed({period: models}) for period in periods)
