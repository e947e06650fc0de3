"""The tasks `publish` and `share`."""

from prefect import State, task
from prefect.cache_policies import NO_CACHE
from prefect.states import Completed

from schemas.settings.history import SettingsHistory
from tasks.inputs.in_force import InForce
from tasks.publish.marts import WhatIf, publish_marts
from tasks.publish.share import shared
from tasks.text.console import working
from warehouse.connection import Connection
from warehouse.head_start import HeadStart
from warehouse.next_marts import next_marts
from warehouse.workspace import Workspace


@task(name="publish", task_run_name="publish", cache_policy=NO_CACHE, persist_result=False)
def publish(
    connection: Connection,
    in_force: InForce,
    workspace: Workspace,
    what_if: WhatIf | None,
    take_copy: HeadStart,
) -> None:
    """Replaces what has changed in a copy of the marts file, and renames it over the old one."""
    with working("Publishing the marts"), next_marts(connection, workspace) as draft:
        take_copy(draft.marts_file)
        publish_marts(connection, in_force, draft, workspace, what_if)


@task(name="share", task_run_name="share", cache_policy=NO_CACHE, persist_result=False)
def share(workspace: Workspace, settings_history: SettingsHistory) -> State[bool]:
    """Copies the marts and reports to `publish_to`, if that is set. Its result is whether all went well."""
    if shared(workspace, settings_history):
        return Completed(data=True)
    return Completed(name="Partial", message="The copy to publish_to failed", data=False)
