"""The task `read inputs`."""

from prefect import task
from prefect.cache_policies import NO_CACHE

from schemas.settings.history import SettingsHistory
from tasks.inputs.in_force import InForce, read_in_force
from warehouse.connection import Connection


@task(name="read inputs", task_run_name="read inputs", cache_policy=NO_CACHE, persist_result=False)
def read_inputs(connection: Connection, settings_history: SettingsHistory) -> InForce:
    """Reads the forms as they stand after corrections, and derives from the accounts those not filed."""
    return read_in_force(connection, settings_history)
