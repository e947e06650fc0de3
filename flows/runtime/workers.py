"""Where a backfill's batches run: this machine's processes, or a Dask cluster.

Workers get frames and return frames. They open no database, and never talk to Prefect's server.
"""

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from multiprocessing import connection, forkserver
from multiprocessing.process import BaseProcess
from typing import Any

from aguante import __version__
from schemas.errors import AguanteError, TransientError, UsageError
from tasks.stress.batches import Batch, BatchResults, run_batch
from warehouse.temporary import temporary_folder

Pending = Callable[[], BatchResults]
_PATIENCE_SECONDS = 30
_DIED = "A worker died, perhaps for want of memory. What was computed is stored: run the same command again."
_WORKER_ENVIRONMENT = {
    "PYTHONSAFEPATH": "1",
    **{f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")},
}


@dataclass(frozen=True)
class Workers:
    """`submit` starts a batch, and returns a function that waits for its results."""

    count: int
    submit: Callable[[Batch], Pending]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def prepare_processes() -> None:
    """Returns at once, while what the workers need loads in the background."""
    os.environ.update(_WORKER_ENVIRONMENT)
    forkserver.set_forkserver_preload(["flows.runtime.worker_preload"])
    forkserver.ensure_running()


@contextmanager
def processes(most: int, spare_cores: int = 0) -> Iterator[Workers]:
    prepare_processes()
    context = multiprocessing.get_context("forkserver")
    count = min(most, max(_cores() - spare_cores, 1))
    pool = ProcessPoolExecutor(count, context, _start_worker)
    others = set(multiprocessing.active_children())
    own: set[BaseProcess] = set()
    results_pipe = pool._result_queue._writer  # type: ignore[attr-defined]

    def submit(batch: Batch) -> Pending:
        future = pool.submit(run_batch, batch)
        own.update(set(multiprocessing.active_children()) - others)
        return partial(_result_unless_one_dies, future, own)

    try:
        yield Workers(count, submit)
    except (BrokenExecutor, BrokenPipeError):
        raise TransientError(_DIED) from None
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        results_pipe.close()  # or the pool's thread could wait for ever for the rest of a result


def _result_unless_one_dies(future: "Future[BatchResults]", workers: set[BaseProcess]) -> BatchResults:
    """The pool does not notice a worker that dies halfway through sending its result."""
    while True:
        try:
            return future.result(timeout=1)
        except TimeoutError:
            if _has_one_ended(workers):
                raise BrokenExecutor from None


def _has_one_ended(workers: set[BaseProcess]) -> bool:
    return bool(connection.wait([worker.sentinel for worker in workers], timeout=0))


def _start_worker() -> None:
    """No worker outlives the flow."""

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def dask_cluster(address: str) -> Iterator[Workers]:
    """`address` is a scheduler's, or "local" for a cluster that lasts as long as the command."""
    try:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise UsageError("--dask needs an extra. Install aguante again as: pip install '.[dask]'") from None
    with ExitStack() as stack:
        if address == "local":
            os.environ.update(_WORKER_ENVIRONMENT)
            scratch = str(stack.enter_context(temporary_folder()))
            loopback = {
                "host": "127.0.0.1",
                "dashboard_address": "127.0.0.1:0",
                "scheduler_kwargs": {"dashboard": False},
            }
            size = {"n_workers": _cores(), "threads_per_worker": 1, "local_directory": scratch}
            runner = DaskTaskRunner(cluster_kwargs=loopback | size)
        else:
            runner = DaskTaskRunner(address=address, client_kwargs={"timeout": 10})
        try:
            client = stack.enter_context(runner).client
        except (OSError, ValueError) as error:
            cure = "Start it, or correct the address, as in tcp://127.0.0.1:8786."
            raise AguanteError(f"The Dask scheduler at {address} does not answer ({error}). {cure}") from None
        try:
            _wait_for_a_worker(client)
            _check_versions(client)
            count = sum(client.nthreads().values())
            yield Workers(max(count, 1), lambda batch: _submitted(client, batch))
        except (KilledWorker, FutureCancelledError, CancelledError, ConnectionError):
            raise TransientError(_DIED) from None


def _wait_for_a_worker(client: Any) -> None:
    try:
        client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
    except TimeoutError:
        raise TransientError(
            "The Dask cluster has no worker. Start one, and run the same command again."
        ) from None


def _check_versions(client: Any) -> None:
    def version() -> str:
        try:
            import aguante
        except ImportError:
            return "no aguante"
        return f"aguante {aguante.__version__}"

    for worker, found in client.run(version).items():
        if found != f"aguante {__version__}":
            raise AguanteError(f"The Dask worker {worker} has {found}. Install aguante {__version__} there.")


def _submitted(client: Any, batch: Batch) -> Pending:
    future = client.submit(run_batch, batch, pure=False)

    def wait() -> BatchResults:
        while True:
            try:
                return future.result(timeout=_PATIENCE_SECONDS)
            except TimeoutError:
                _wait_for_a_worker(client)

    return wait
