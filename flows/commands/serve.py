"""`serve`: the monthly schedule, until it is stopped."""

import asyncio
import hashlib
import os
from datetime import UTC, datetime
from itertools import islice

from cronsim import CronSim

from flows.runtime.connect import orchestrator
from flows.runtime.own_settings import away_from_stray_files, load_prefect
from schemas.errors import UsageError
from schemas.settings.history import read_settings
from tasks.text.console import print_result
from warehouse.workspace import Workspace

_DATES_COMPARED = 36


def serve(workspace: Workspace) -> None:
    schedule = read_settings(workspace.settings_file).latest.schedule
    root = workspace.root.resolve()
    with orchestrator(schedules=True) as wait_for_server, away_from_stray_files():
        os.environ["PYTHONSAFEPATH"] = "1"
        load_prefect()
        from prefect import serve as serve_deployments
        from prefect.types.entrypoint import EntrypointType

        from flows.scheduled import scheduled

        first = next_date(schedule, datetime.now(UTC))
        wait_for_server()
        deployment = scheduled.to_deployment(
            f"monthly-{hashlib.sha256(os.fsencode(root)).hexdigest()[:8]}",  # workspaces can share a server
            cron=schedule,
            parameters={"workspace": str(root)},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        print_result(
            f'Serving {root} on the schedule "{schedule}" (UTC), through '
            f"{os.environ['PREFECT_API_URL'].rpartition('@')[2]}."
        )
        print_result(f"Its next date is {first:%Y-%m-%d %H:%M}. Stop with Ctrl-C.")
        # Pausing would delete the scheduled runs, and so a date that passes meanwhile would not be made up.
        serve_deployments(deployment, print_starting_message=False, limit=1, pause_on_shutdown=False)  # type: ignore[arg-type]


def next_date(schedule: str, after: datetime) -> datetime:
    """Prefect has its own dialect of cron, so it must find the dates that the settings' check does."""
    from prefect.server.schemas.schedules import CronSchedule

    after = after.replace(second=1, microsecond=0)
    meant = list(islice(CronSim(schedule, after), _DATES_COMPARED))
    try:
        found = asyncio.run(CronSchedule(cron=schedule, timezone="UTC").get_dates(_DATES_COMPARED, after))
    except ValueError:
        found = []
    if not meant or found != meant:
        raise UsageError(
            f'Prefect would not run schedule = "{schedule}" on the dates that cron does. Give five plain '
            'fields, as in "0 6 20 * *".'
        )
    return meant[0]
