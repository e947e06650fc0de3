"""`python -m benchmarks.kills [COUNT]`: runs killed at random moments of loading and of publishing.

After each kill the marts must be wholly the old ones or wholly the new, and the next run must end with those
of a run that was never killed. The system is simulated.
"""

import multiprocessing
import os
import random
import shutil
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.workspaces import differing_rows, simulated
from flows.runtime.connect import orchestrator
from warehouse.workspace import Workspace

_STAGES = {"loading": ("ingest", "plan"), "publishing": ("publish", "end")}  # from one task to another
_CONTEXT = multiprocessing.get_context("forkserver")


def _run(root: Path, told: Connection) -> None:
    """The command, which says when each task starts."""
    from flows import cli, stages

    run_task: Callable[..., Any] = stages.run_task

    def telling(task: Any, *arguments: object, **options: object) -> Any:
        told.send(task.name)
        return run_task(task, *arguments, **options)

    stages.run_task = telling
    for descriptor in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    sys.argv = ["aguante", "run", "-w", str(root), "--only", "solvency,lcr", "--no-report"]
    try:
        cli.main()
    finally:
        told.send("end")


def run(
    workspace: Workspace, kill_at: tuple[str, float] | None = None
) -> tuple[int | None, dict[str, float]]:
    """Its exit status, and when each task started. It may be killed so many seconds after one has."""
    heard, told = _CONTEXT.Pipe(duplex=False)
    process = _CONTEXT.Process(target=_run, args=(workspace.root, told))
    process.start()
    told.close()
    started: dict[str, float] = {}
    while "end" not in started:
        started[name := heard.recv()] = time.monotonic()
        if kill_at and name == kill_at[0]:
            time.sleep(kill_at[1])
            process.kill()
            break
    process.join()
    return process.exitcode, started


def _waiting(folder: Path) -> Workspace:
    """Published up to last month. Its inbox has the next, partly in many small files, and a correction."""
    workspace = simulated(folder, 24, 3, 14, last_month_apart=True)
    assert run(workspace)[0] == 0
    later = Path(shutil.move(workspace.root / "later", workspace.inbox))
    for bank, rows in pd.read_csv(later / "simulated-liquidity.csv").groupby("bank"):
        rows.to_csv(later / f"{bank}.csv", index=False)
    (later / "simulated-liquidity.csv").unlink()
    loans = pd.read_csv(workspace.inbox / "simulated-loans.csv")
    loans.assign(gross=loans["gross"] * 1.01).tail(20).to_csv(later / "correction.csv", index=False)
    return workspace


def _copy(workspace: Workspace, name: str) -> Workspace:
    return Workspace(shutil.copytree(workspace.root, workspace.root.with_name(name)))


def main(count: int) -> None:
    _CONTEXT.set_forkserver_preload(["flows.cli", "flows.monthly", "flows.commands.summary"])
    with orchestrator() as wait_for_server, tempfile.TemporaryDirectory() as folder:
        wait_for_server()
        old = _waiting(Path(folder))
        status, started = run(new := _copy(old, "new"))
        assert status == 0
        assert differing_rows(old, new, every_mart=True)

        def trial(number: int) -> tuple[str, str]:
            draw = random.Random(number)
            first, last = _STAGES[stage := list(_STAGES)[number % 2]]
            while True:  # until the kill comes before the end
                workspace = _copy(old, str(number))
                if run(workspace, (first, draw.uniform(0, 1.2 * (started[last] - started[first]))))[0]:
                    break
                shutil.rmtree(workspace.root)
            is_old = workspace.marts_file.read_bytes() == old.marts_file.read_bytes()
            assert is_old or not differing_rows(workspace, new, every_mart=True), f"{number}: half published"
            assert run(workspace)[0] == 0, f"{number}: the next run failed"
            assert not differing_rows(workspace, new, every_mart=True), f"{number}: something was lost"
            assert {*os.listdir(workspace.root)} == {*os.listdir(new.root)}, f"{number}: something was left"  # noqa: PTH208
            shutil.rmtree(workspace.root)
            return stage, "old" if is_old else "new"

        with ThreadPoolExecutor(2) as threads:
            outcomes = Counter(threads.map(trial, range(count)))
    for (stage, marts), kills in sorted(outcomes.items()):
        print(f"{kills} kills in {stage} left the {marts} marts whole, and the next run lost nothing.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
