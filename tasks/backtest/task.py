"""The task `compare`."""

from collections.abc import Sequence

from prefect import task
from prefect.cache_policies import NO_CACHE

from tasks.backtest.records import record_backtest
from tasks.inputs.in_force import InForce
from tasks.text.console import print_notice
from warehouse.connection import Connection


@task(name="compare", task_run_name="compare", cache_policy=NO_CACHE, persist_result=False)
def compare(connection: Connection, in_force: InForce, periods: Sequence[str], horizon: int) -> str:
    """Sets each period's results beside what followed, and stores the records. Its result is their run."""
    print_notice("Setting the results beside what followed")
    return record_backtest(connection, in_force, periods, horizon)
