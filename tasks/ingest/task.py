"""The task `ingest`."""

from prefect import State, task
from prefect.cache_policies import NO_CACHE
from prefect.states import Completed

from schemas.names import counted
from schemas.settings.history import SettingsHistory
from tasks.ingest.outcomes import ingest_inbox
from tasks.validate.files import ReadFile
from warehouse.connection import Connection
from warehouse.workspace import Workspace


@task(name="ingest", task_run_name="ingest", cache_policy=NO_CACHE, persist_result=False)
def ingest(
    connection: Connection, settings_history: SettingsHistory, workspace: Workspace, read: ReadFile
) -> State[bool]:
    """Loads the inbox's new files into the warehouse. Its result is whether any filing was newly rejected."""
    outcomes = ingest_inbox(connection, settings_history, workspace, read)
    if rejecting := sum(bool(outcome.new_rejections) for outcome in outcomes):
        message = f"Rejections in {rejecting:,} of {counted(len(outcomes), 'file')}"
        return Completed(name="Partial", message=message, data=True)
    return Completed(data=False)
