"""Backfills: equal to monthly runs, on a cluster, and through kills."""

import multiprocessing
import shutil
import signal
import subprocess
import sys
import threading

import pandas as pd
import pytest

from flows.runtime import workers
from schemas.errors import TransientError
from tests.flows import systems
from tests.flows.cluster import Cluster, die_while_answering
from tests.flows.systems import FIRST, LAST, results

# The product, with a signal sent to itself at the given call of one of its functions.
STRUCK = """
import importlib, itertools, os, signal, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background inherits it ignored
from flows.cli import main
module, name, call, number = sys.argv.pop(1).split()
module, calls = importlib.import_module(module), itertools.count(1)
original = getattr(module, name)
def struck(*arguments):
    if next(calls) == int(call):
        os.kill(os.getpid(), int(number))
        time.sleep(5)
    return original(*arguments)
setattr(module, name, struck)
main()
"""


def filled(space, until=LAST):
    """With a quarter of each amount in dollars, so that the marts by currency have rows too."""
    systems.filled(space, until)
    for name in ("balance", "liquidity"):
        rows = pd.read_csv(space.inbox / f"{name}.csv")
        amounts = rows.filter(["amount", "collateral_value"])
        parts = [
            rows.assign(**amounts * share, currency=code) for code, share in (("MN", 0.75), ("USD", 0.25))
        ]
        space.file(f"{name}.csv", pd.concat(parts))
    return space


@pytest.fixture(scope="module")
def backfilled(new_space):
    space = filled(new_space())
    assert "3 periods computed" in space.backfill(FIRST, LAST).out
    return space


def test_a_backfill_equals_a_monthly_run_that_never_saw_later_data(backfilled, space):
    filled(space, until=FIRST).run("--no-report")
    monthly = results(space)
    assert [name for name, rows in monthly.items() if not rows] == []
    assert results(backfilled, FIRST) == monthly


def test_a_second_backfill_recomputes_nothing_and_deleted_marts_come_back(backfilled):
    before, runs = results(backfilled), backfilled.rows("FROM runs")
    assert "0 periods computed" in backfilled.backfill(FIRST, LAST).out
    backfilled.marts.unlink()
    assert "0 periods computed" in backfilled.backfill(FIRST, LAST).out
    assert (results(backfilled), backfilled.rows("FROM runs")) == (before, runs)


def test_a_dask_cluster_gives_the_same_marts_though_a_worker_is_killed(backfilled, space, tmp_path):
    with Cluster(tmp_path) as cluster:
        filled(space).backfill(FIRST, LAST, "--dask", cluster.address)
    assert (cluster.dead, len({batch["worker"] for batch in cluster.sent})) == (1, 2)
    assert results(space) == results(backfilled)
    assert cluster.strays({"securities", "positions", "interbank"}) == []


@pytest.mark.parametrize(
    ("moment", "number", "status"),
    [
        ("warehouse.loading _store_rejected 2", signal.SIGKILL, -9),
        ("tasks.store.results watchlists 2", signal.SIGKILL, -9),
        ("warehouse.publish _write 20", signal.SIGKILL, -9),
        ("tasks.store.results watchlists 2", signal.SIGINT, 130),
    ],
    ids=["kill in ingest", "kill in models", "kill in publishing", "ctrl-c"],
)
def test_a_kill_leaves_the_old_marts_whole_and_the_next_run_finishes(
    backfilled, space, moment, number, status
):
    shutil.copy(backfilled.marts, filled(space).marts)
    arguments = [f"{moment} {number:d}", "backfill", "-w", space.root, "--from", FIRST, "--to", LAST]
    # Its output ends only once every worker has ended too.
    struck = subprocess.run(
        [sys.executable, "-c", STRUCK, *arguments], capture_output=True, text=True, timeout=300
    )
    assert struck.returncode == status, struck.stderr
    assert "Traceback" not in struck.stderr
    assert space.marts.read_bytes() == backfilled.marts.read_bytes()
    space.backfill(FIRST, LAST)
    assert results(space) == results(backfilled)
    assert space.rows("FROM form_balance") == backfilled.rows("FROM form_balance")
    assert {run["status"] for run in space.rows("FROM runs")} <= {"done", "interrupted"}


def test_a_dead_worker_is_a_clear_error_and_what_was_stored_is_kept(space, monkeypatch):
    from tasks.store import task as store_task  # Prefect reads its server's address as it is imported

    store = store_task.store_periods

    def store_and_kill(*arguments):
        store(*arguments)
        for worker in multiprocessing.active_children():
            worker.kill()

    with monkeypatch.context() as patch:
        patch.setattr(store_task, "store_periods", store_and_kill)
        assert "A worker died" in filled(space).backfill("2022-01", LAST, "--only", "lcr", status=1).err
    assert " 0 up to date" not in space.backfill("2022-01", LAST, "--only", "lcr").out
    assert len(space.rows("FROM periods WHERE NOT stale")) == 36


def test_a_worker_that_dies_halfway_through_its_answer_hangs_nothing(monkeypatch):
    monkeypatch.setattr(workers, "run_batch", die_while_answering)
    before = set(threading.enumerate())
    with pytest.raises(TransientError, match="A worker died"), workers.processes(1) as pool:
        pool.submit(None)()
    left = [thread for thread in set(threading.enumerate()) - before if not thread.daemon]
    for thread in left:
        thread.join(10)
    assert not any(thread.is_alive() for thread in left)  # it would keep the command from ending


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["2024-02", "2024-01"], 2, "Swap them"),
        (["2024-01", "2024-02", "tcp://x"], 2, "after --dask"),
        (["1999-01", "1999-02"], 1, "Put the forms"),
    ],
)
def test_a_backfill_that_cannot_be_done_says_why(space, arguments, status, words):
    assert words in space.backfill(*arguments, status=status).err
