"""The middle of a run: the models, as tasks on threads or, for many periods, on workers."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any

from prefect import State
from prefect.futures import PrefectFuture

from flows.runtime.calls import Upstream, run_task, submit_task
from flows.runtime.workers import Workers, dask_cluster, processes
from tasks.inputs.indexes import Indexes
from tasks.models.base.inputs import RunStep
from tasks.models.catalogue import in_display_order
from tasks.stress.batches import Batch, batches, is_full
from tasks.stress.jobs import ModelJob
from tasks.stress.memory import release_memory
from tasks.stress.plan import PeriodPlan
from tasks.stress.task import MODEL_TASKS, STEP_TASKS, collect
from tasks.text.console import counting, working
from warehouse.connection import Connection, one_thread
from warehouse.results import ModelResults

_MOST_ON_THREADS = 2  # periods; processes take a few seconds to start
_LARGE_SYSTEM = 2000  # banks
_FEWEST_MERGED = 24  # periods; a backfill this long ends in small batches, which are stored together


def _steps_as_tasks(job: ModelJob) -> RunStep:
    before: list[State[Any]] = []

    def run_step(name: str, call: Callable[[], Any]) -> Any:
        before[:] = [run_task(STEP_TASKS[job.model.name, name], job.period, call, after=before)]
        return before[0].result()

    return run_step


Computed = Iterator[tuple[Sequence[PeriodPlan], list[ModelResults], list[Upstream]]]


@contextmanager
def fan_out(
    connection: Connection, indexes: Indexes, plans: list[PeriodPlan], planned: Upstream, dask: str | None
) -> Iterator[Computed]:
    """Yields the periods as they finish, each lot with its results and the tasks that gave them."""
    if not plans or (len(plans) <= _MOST_ON_THREADS and not dask):
        yield _on_threads(indexes, plans, planned)
        return
    # Storing a large system keeps most of a core busy. A worker on that one would add up to a gigabyte.
    is_large = any(len(job.roster.members) > _LARGE_SYSTEM for plan in plans for job in plan.jobs)
    with (
        dask_cluster(dask) if dask else processes(len(plans), spare_cores=int(is_large)) as workers,
        counting("Periods", len(plans)) as advance,
        one_thread(connection),
    ):
        yield _on_workers(workers, batches(plans, indexes, workers.count), planned, advance)


def _on_threads(indexes: Indexes, plans: list[PeriodPlan], planned: Upstream) -> Computed:
    """One task a model, each after those that it follows."""
    for period_plan in plans:
        names = in_display_order({job.model.name for job in period_plan.jobs})
        futures: dict[str, PrefectFuture[Any]] = {}
        with working(f"Running {', '.join(names) or 'the watchlist'} for {period_plan.period}"):
            for job in period_plan.jobs:
                earlier = [futures[name] for name in job.follows]
                arguments = (job, indexes, period_plan.run_id, _steps_as_tasks(job), *earlier)
                futures[job.model.name] = submit_task(
                    MODEL_TASKS[job.model.name], *arguments, after=[planned]
                )
            results = {name: future.result()[0] for name, future in futures.items()}
        due = [results[name] for name in names if name in period_plan.due]
        yield [period_plan], due, [*futures.values()] or [planned]
        for future in futures.values():  # Prefect holds their rows until the flow ends
            for answer in future.result():
                answer.tables.clear()
        release_memory()


def _on_workers(
    workers: Workers, every: Iterable[Batch], planned: Upstream, advance: Callable[[int], None]
) -> Computed:
    """Each worker has a batch in hand and one waiting, so that memory does not grow with the periods."""
    started = ((batch.plans, workers.submit(batch)) for batch in every)
    pending = deque(islice(started, 2 * workers.count))
    done = 0
    while pending:
        plans: list[PeriodPlan] = []
        collected: list[State[list[ModelResults]]] = []
        while pending and not (plans and (done < _FEWEST_MERGED or is_full(plans))):
            own, wait = pending.popleft()
            collected.append(run_task(collect, span_of([plan.period for plan in own]), wait, after=[planned]))
            pending.extend(islice(started, 1))
            plans += own
        lot = [results for batch in collected for results in batch.result()]
        yield plans, lot, [*collected]
        for stored in (lot, *(batch.result() for batch in collected)):
            stored.clear()  # or they would be held until the next lot had come
        release_memory()
        done += len(plans)
        advance(done)


def span_of(periods: Sequence[str]) -> str:
    return " to ".join(dict.fromkeys([periods[0], periods[-1]]))
