"""A Dask scheduler on loopback with two worker processes, which tell what they are sent. One of them dies."""

import contextlib
import json
import os
import pickle
import signal
import subprocess
import sys
import time
from multiprocessing.connection import Connection
from pathlib import Path

_DASK = Path(sys.executable).with_name("dask")
_ROOT = Path(__file__).parents[2]


def dask_setup(worker):
    """Runs in each worker. The first to be sent a second batch is killed with it in hand."""
    from schemas.periods import period_of
    from tasks.stress import batches

    run_batch, count = batches.run_batch, 0

    def watched(batch):
        nonlocal count
        months = {name: index.rows["month"].unique().tolist() for name, index in batch.indexes.items()}
        sent = {
            "worker": os.getpid(),
            "periods": [plan.period for plan in batch.plans],
            "forms": {name: sorted(map(period_of, own)) for name, own in months.items()},
            "bytes": len(pickle.dumps(batch)),
        }
        with Path("sent.jsonl").open("a") as log:
            log.write(json.dumps(sent) + "\n")
        if (count := count + 1) == 2:
            with contextlib.suppress(FileExistsError):
                Path("killed").touch(exist_ok=False)
                os.kill(os.getpid(), signal.SIGKILL)
        return run_batch(batch)

    batches.run_batch = watched


class Cluster:
    def __init__(self, folder):
        self._folder = folder

    def __enter__(self):
        record = self._folder / "scheduler.json"
        environment = os.environ | {"PYTHONPATH": str(_ROOT)}
        quiet = {
            "cwd": self._folder,
            "env": environment,
            "stderr": subprocess.DEVNULL,
            "start_new_session": True,
        }
        common = ["--scheduler-file", record, "--host", "127.0.0.1", "--no-dashboard"]
        common += ["--dashboard-address", "127.0.0.1:0"]
        worker = [_DASK, "worker", "--nthreads", "1", "--no-nanny", "--preload", __name__, *common]
        self._started = [subprocess.Popen([_DASK, "scheduler", "--port", "0", *common], **quiet)]
        self._started += [subprocess.Popen(worker, **quiet) for _ in range(2)]
        while not (record.exists() and record.read_text().endswith("}")):
            assert self._started[0].poll() is None
            time.sleep(0.2)
        self.address = json.loads(record.read_text())["address"]
        return self

    def __exit__(self, *_):
        self.dead = sum(process.poll() is not None for process in self._started)
        for process in self._started:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    @property
    def sent(self):
        return list(map(json.loads, (self._folder / "sent.jsonl").read_text().splitlines()))

    def strays(self, without_history):
        """The periods sent that are later than a batch's or, in these forms, not among its own."""
        return [
            (form, period)
            for batch in self.sent
            for form, periods in batch["forms"].items()
            for period in periods
            if period > batch["periods"][-1] or (form in without_history and period not in batch["periods"])
        ]


def die_while_answering(_):
    """In place of a batch's work: its worker is killed with half of the result sent."""

    def send_half(connection, content, *_):
        os.write(connection.fileno(), content[: len(content) // 2])
        os.kill(os.getpid(), signal.SIGKILL)

    Connection._send = send_half
    return "a result" * 100
