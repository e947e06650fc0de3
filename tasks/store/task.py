"""The task `store`."""

from collections.abc import Sequence

from prefect import task
from prefect.cache_policies import NO_CACHE

from tasks.inputs.in_force import InForce
from tasks.store.results import store_periods
from tasks.stress.plan import PeriodPlan
from warehouse.connection import Connection
from warehouse.results import ModelResults


@task(name="store", task_run_name="store {periods}", cache_policy=NO_CACHE, persist_result=False)
def store(
    periods: str,
    connection: Connection,
    in_force: InForce,
    plans: Sequence[PeriodPlan],
    results: Sequence[ModelResults],
    has_rejections: bool,
) -> None:
    """Stores the models' results, the figures that they revise and the watchlist, in one transaction."""
    store_periods(connection, in_force, plans, results, has_rejections)
