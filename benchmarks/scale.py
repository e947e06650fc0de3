"""What must not grow with the history, the number of files or the square of the banks."""

import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks import national
from benchmarks.commands import AGUANTE, Usage, backfilled, usage
from benchmarks.loading import ledger_rows
from benchmarks.measure import Ratio
from benchmarks.workspaces import differing_rows
from schemas.periods import shift
from tasks.setup.scaffold import create_workspace
from tasks.setup.simulation.system import LAST_PERIOD
from tests.flows.cluster import Cluster
from warehouse.workspace import Workspace

_EVER = ("1990-01", "2099-12")
_SETTLING_SECONDS = 4  # a file that has only just been written is always read again


def quarters(data: Path | None) -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        yield from quarters_of(*(national.quarterly(Path(folder), 6000, count) for count in (8, 80)))


def quarters_of(short: Workspace, long: Workspace) -> Iterator[Ratio]:
    _, history = map(_with_history, (short, long))
    size = long.marts_file.stat().st_size / 1e9
    yield from _one_more("One more quarter of 6,000 banks, on 80 quarters beside 8", short, long)
    megabytes = long.report_files()[-1].stat().st_size / 1e6
    yield Ratio("Its report, in MB", megabytes, "with every model", at_most=10)
    detail = f"in {history.gigabytes:.2f} GB; the marts take {size:.2f} GB"
    yield Ratio("Seconds to backfill those 80 quarters, once loaded", history.seconds, detail)


def backtest(data: Path | None) -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        workspace = national.quarterly(Path(folder), 6000, 20)
        days = pd.date_range("2020-06-15", periods=200, freq="7D")
        events = pd.DataFrame({"bank": [f"OMBU{copy}" for copy in range(1, 201)], "date": days})
        events.assign(kind="failure").to_csv(workspace.inbox / "events.csv", index=False)
        used = usage(AGUANTE, "backtest", "--from", _EVER[0], "--to", _EVER[1], "-w", workspace.root)
    work = "Memory to load and backtest 6,000 banks with every form, over 20 quarters, in GB"
    yield Ratio(work, used.gigabytes, f"in {used.seconds:.0f} s", at_most=3)


def ledger(data: Path | None) -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        yield from ledger_of(*(national.ledger(Path(folder), 250, 900, count) for count in (12, 120)))


def ledger_of(short: Workspace, long: Workspace) -> Iterator[Ratio]:
    for workspace in (short, long):
        _with_history(workspace)
    yield from _one_more(
        "One more month of 250 banks with 900 accounts, on 120 months beside 12", short, long
    )


def _with_history(workspace: Workspace) -> Usage:
    usage(AGUANTE, "ingest", "-w", workspace.root, with_memory=False)
    return backfilled(workspace, *_EVER)


def _one_more(work: str, *workspaces: Workspace) -> Iterator[Ratio]:
    """A whole run, with its report."""
    short, long = map(_next_run, workspaces)
    yield Ratio.cost(work, long.seconds, short.seconds, 1.5)
    yield Ratio("Its memory, in GB", long.gigabytes, f"beside {short.gigabytes:.2f} GB", at_most=2)


def _next_run(workspace: Workspace) -> Usage:
    shutil.move(workspace.root / "later", workspace.inbox)
    return usage(AGUANTE, "run", "-w", workspace.root)


def fdic(data: Path | None) -> Iterator[Ratio]:
    if data is None:
        print("fdic needs the FDIC's financials, and was left out.", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        whole, part, remote = (create_workspace(folder / name, "us") for name in ("whole", "part", "remote"))
        paths = [*sorted((data / "us-banks" / "fdic").iterdir()), data / "us-banks" / "forms" / "series.csv"]
        for workspace in (whole, remote):
            for path in paths:
                shutil.copyfile(path, workspace.inbox / path.name)
        pd.read_parquet(paths[0], filters=[("REPDTE", "<=", "20071231")]).to_parquet(
            part.inbox / "part.parquet"
        )
        shutil.copyfile(paths[-1], part.inbox / "series.csv")
        every, few = (backfilled(workspace, *_EVER) for workspace in (whole, part))
        work = "Loading and backfilling the FDIC's 37 quarters, every model, beside the first 9"
        yield Ratio.cost(work, every.seconds, few.seconds, round(37 / 9, 1))
        yield Ratio("Its memory, in GB", every.gigabytes, f"beside {few.gigabytes:.2f} GB", at_most=3)

        with Cluster(folder) as cluster:
            took = backfilled(remote, *_EVER, "--dask", cluster.address, with_memory=False).seconds
        detail = f"{cluster.dead} of 2 workers was killed on the way; {took:.0f} s"
        yield Ratio(
            "The same on Dask: rows of results that differ", differing_rows(whole, remote), detail, at_most=0
        )
        largest = max(batch["bytes"] for batch in cluster.sent) / 1e6
        strays = cluster.strays({"loans", "securities", "liquidity"})
        detail = f"{len(cluster.sent)} batches; the largest has {largest:.0f} MB"
        yield Ratio("Periods sent to a worker that its models do not read", len(strays), detail, at_most=0)


def _two_row_files(workspace: Workspace, count: int, together: bool = False) -> Workspace:
    """Of up to 300 banks, month after month."""
    banks = min(300, max(count // 24, 1))
    texts = {}
    for number in range(count):
        back, bank = divmod(number, banks)
        whose = f"{shift(LAST_PERIOD, -back)},B{bank:03d}"
        texts[whose.replace(",", "-")] = (
            f"{whose},cash,{150 + number / 100}\n{whose},financial,{100 + bank}\n"
        )
    for name, rows in ({"all": "".join(texts.values())} if together else texts).items():
        (workspace.inbox / f"{name}.csv").write_text(f"period,bank,line,amount\n{rows}", encoding="utf-8")
    return workspace


def files(data: Path | None) -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:

        def new(name: str) -> Workspace:
            return create_workspace(Path(folder, name), "basel")

        apart, one = (
            usage(AGUANTE, "ingest", "-w", _two_row_files(new(name), 720, together).root, with_memory=False)
            for name, together in (("apart", False), ("together", True))
        )
        yield Ratio.cost(
            "Loading 720 two-row files, beside one file with their rows", apart.seconds, one.seconds, 5
        )

        inboxes = [_two_row_files(new(str(count)), count) for count in (18_000, 100)]
        time.sleep(_SETTLING_SECONDS)
        runs = [
            [usage(AGUANTE, "run", "-w", each.root, with_memory=False) for _ in range(2)] for each in inboxes
        ]
    (first, full), (_, light) = runs
    yield Ratio.cost(
        "A run with nothing to do, 18,000 files in the inbox beside 100", full.seconds, light.seconds, 2
    )
    yield Ratio("Seconds for the run that first loads those 18,000", first.seconds, "")


def resending(data: Path | None) -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        workspace = create_workspace(Path(folder, "w"), "basel")
        ledger_rows(months=175).to_csv(path := workspace.inbox / "accounts.csv", index=False)
        first = usage(AGUANTE, "ingest", "-w", workspace.root)
        with path.open("a", encoding="utf-8") as file:
            file.write("2023-01,BANK000,119999,1.5\n")
        again = usage(AGUANTE, "ingest", "-w", workspace.root)
        work = (
            f"Memory to resend a {path.stat().st_size / 1e6:.0f} MB file with one more row, beside loading it"
        )
    yield Ratio.cost(work, again.gigabytes, first.gigabytes, 1.2, "GB")
