"""Several periods' work with the rows that it reads: what a worker is sent, and all that it needs."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa

from schemas.tables import Table
from tasks.inputs.form_index import FormIndexes
from tasks.inputs.indexes import Indexes
from tasks.models.base.model_log import Outcome
from tasks.stress.memory import release_memory
from tasks.stress.plan import PeriodPlan
from tasks.stress.runner import run_model
from warehouse.results import ModelResults

_MOST_PERIODS = 12
_MOST_BANK_PERIODS = 1000
_MOST_LOOSE_ROWS = 20_000


@dataclass(frozen=True)
class Batch:
    plans: Sequence[PeriodPlan]
    indexes: FormIndexes


@dataclass(frozen=True)
class _Packed:
    """A model's results with their `large` tables compressed, since several batches wait to be stored."""

    rest: ModelResults
    large: dict[Table, pa.Buffer]

    @classmethod
    def of(cls, results: ModelResults) -> "_Packed":
        large = {}
        for table, rows in results.tables.items():
            if len(rows) > _MOST_LOOSE_ROWS:
                sink = pa.BufferOutputStream()
                options = pa.ipc.IpcWriteOptions(compression="zstd", use_threads=False)
                with pa.ipc.new_stream(sink, rows.schema, options=options) as stream:
                    stream.write_table(rows)
                large[table] = sink.getvalue()
        small = {table: rows for table, rows in results.tables.items() if table not in large}
        return cls(replace(results, tables=small), large)

    def unpacked(self) -> ModelResults:
        large = {table: pa.ipc.open_stream(buffer).read_all() for table, buffer in self.large.items()}
        return replace(self.rest, tables={**self.rest.tables, **large})


@dataclass(frozen=True)
class BatchResults:
    """`seconds` is what the worker took."""

    packed: list[_Packed]
    seconds: float

    def results(self) -> list[ModelResults]:
        return [model.unpacked() for model in self.packed]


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
        for at, job in enumerate(plan.jobs):
            rows, outcome = run_model(job, batch.indexes, plan.run_id, outcomes)
            outcome.log.traces.clear()  # only explain reads them
            outcomes[job.model.name] = outcome
            awaited = {name for later in plan.jobs[at + 1 :] for name in later.follows}
            outcomes = {name: outcomes[name] for name in awaited & outcomes.keys()}
            if job.model.name in plan.due:
                results.append(_Packed.of(rows))
                if results[-1].large:
                    del rows, outcome
                    release_memory(always=True)
    return BatchResults(results, time.perf_counter() - started)
