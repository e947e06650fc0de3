"""`serve`: the monthly schedule, until it is stopped."""

import hashlib
import os

from flows.runtime.connect import orchestrator
from schemas.errors import UsageError
from schemas.settings.history import read_settings
from tasks.text.console import print_result
from warehouse.workspace import Workspace


def serve(workspace: Workspace) -> None:
    schedule = read_settings(workspace.settings_file).latest.schedule
    root = workspace.root.resolve()
    with orchestrator(schedules=True) as wait_for_server:
        os.environ["PYTHONSAFEPATH"] = "1"
        from prefect import serve as serve_deployments
        from prefect.types.entrypoint import EntrypointType

        from flows.scheduled import scheduled

        wait_for_server()
        name = f"monthly-{hashlib.sha256(os.fsencode(root)).hexdigest()[:8]}"  # workspaces can share a server
        try:
            deployment = scheduled.to_deployment(
                name,
                cron=schedule,
                parameters={"workspace": str(root)},
                entrypoint_type=EntrypointType.MODULE_PATH,
            )
        except ValueError:
            raise UsageError(
                f'Prefect cannot use schedule = "{schedule}". Give five fields, as in "0 6 20 * *".'
            ) from None
        print_result(
            f'Serving {root} on the schedule "{schedule}" (UTC), through '
            f"{os.environ['PREFECT_API_URL'].rpartition('@')[2]}."
        )
        print_result("Stop with Ctrl-C.")
        serve_deployments(deployment, print_starting_message=False, limit=1)  # type: ignore[arg-type]
