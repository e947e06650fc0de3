"""Several periods' work with the rows that it reads: what a worker is sent, and all that it needs."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from tasks.inputs.form_index import FormIndexes
from tasks.inputs.indexes import Indexes
from tasks.models.base.model_log import Outcome
from tasks.stress.plan import PeriodPlan
from tasks.stress.runner import run_model
from warehouse.results import ModelResults

_MOST_PERIODS = 12
_MOST_BANK_PERIODS = 1000


@dataclass(frozen=True)
class Batch:
    plans: Sequence[PeriodPlan]
    indexes: FormIndexes


@dataclass(frozen=True)
class BatchResults:
    """`seconds` is what the worker took."""

    results: list[ModelResults]
    seconds: float


def batches(plans: Sequence[PeriodPlan], indexes: Indexes, workers: int) -> Iterator[Batch]:
    """They shrink towards the end, so that the workers finish together."""
    banks = max((len(job.roster.members) for plan in plans for job in plan.jobs), default=0)
    while plans:
        size = max(1, min(_MOST_PERIODS, _MOST_BANK_PERIODS // max(banks, 1), len(plans) // (workers + 1)))
        first, plans = plans[:size], plans[size:]
        selections = {selection for plan in first for job in plan.jobs for selection in job.selections}
        yield Batch(first, indexes.narrowed(selections))


def is_full(plans: Sequence[PeriodPlan]) -> bool:
    banks = sum(len(plan.jobs[0].roster.members) for plan in plans if plan.jobs)
    return len(plans) >= _MOST_PERIODS or 2 * banks >= _MOST_BANK_PERIODS


def run_batch(batch: Batch) -> BatchResults:
    started = time.perf_counter()
    results = []
    for plan in batch.plans:
        outcomes: dict[str, Outcome[Any]] = {}
        for job in plan.jobs:
            rows, outcomes[job.model.name] = run_model(job, batch.indexes, plan.run_id, outcomes)
            if job.model.name in plan.due:
                results.append(rows)
    return BatchResults(results, time.perf_counter() - started)
