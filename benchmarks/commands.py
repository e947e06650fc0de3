"""Whole commands, as processes, with their start-up."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks import plain_script
from benchmarks.measure import Ratio, seconds
from benchmarks.workspaces import US_SETTINGS, simulated, us_forms, us_workspace
from schemas.periods import shift
from tasks.setup.simulation.system import LAST_PERIOD
from warehouse.workspace import Workspace

AGUANTE = str(Path(sys.executable).with_name("aguante"))
_SAMPLE = ("2010-06", "2012-09", "2014-12", "2017-03", "2019-06")
_SERVER = "from flows.runtime.connect import orchestrator\nwith orchestrator() as wait: wait()"


@dataclass(frozen=True)
class Usage:
    """`gigabytes` is the peak of all its processes together, Prefect's server included."""

    seconds: float
    gigabytes: float


def usage(*command: object, with_memory: bool = True) -> Usage:
    """Watching the memory takes some of the processor from the command."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT")}
    with tempfile.TemporaryFile() as output:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(list(map(str, command)), env=environment, stdout=output, stderr=output)
        while True:
            try:
                status = process.wait(timeout=0.1)
                break
            except psutil.TimeoutExpired:
                peak = max(peak, _memory(process) if with_memory else 0)
        took = time.perf_counter() - start
        output.seek(0)
        assert status == 0, output.read().decode()[-2000:]
    return Usage(took, peak / 1e9)


def _memory(process: psutil.Process) -> int:
    try:
        return sum(one.memory_info().rss for one in (process, *process.children(recursive=True)))
    except psutil.Error:
        return 0


def backfilled(workspace: Workspace, first: str, last: str, *options: str, with_memory: bool = True) -> Usage:
    command = (AGUANTE, "backfill", "-w", workspace.root, "--from", first, "--to", last, *options)
    return usage(*command, with_memory=with_memory)


def server(data: Path | None) -> Iterator[Ratio]:
    alone = seconds(lambda: usage(sys.executable, "-c", _SERVER), repeats=3)
    yield Ratio(
        "Seconds until Prefect's temporary server answers, alone", alone, "part of each run and backfill"
    )


def backfill(data: Path | None) -> Iterator[Ratio]:
    if data is None:
        print("backfill needs the US forms, and was left out.", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as folder:
        workspace = us_workspace(Path(folder), data)
        first, again = (
            backfilled(workspace, "2010-01", "2019-12", "--only", "cca,macro", with_memory=False)
            for _ in range(2)
        )
    forms, variables = us_forms(data), US_SETTINGS["macro"]["variables"]
    sample = seconds(lambda: [plain_script.one_period(forms, variables, period) for period in _SAMPLE])
    work = "Backfill of cca and macro, US, 120 months, beside a plain script (timed on 5)"
    yield Ratio.speedup(work, first.seconds, sample * 120 / len(_SAMPLE), 15)
    yield Ratio.cost(
        "The same backfill with nothing to do, beside the first", again.seconds, first.seconds, 0.2
    )


def banks(data: Path | None) -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        few, many = (
            usage(AGUANTE, "run", "-w", simulated(Path(folder), count, count // 10, 48).root)
            for count in (100, 1000)
        )
    yield Ratio.cost(
        "A first run with 1,000 banks, beside 100; 48 months of forms", many.seconds, few.seconds, 10
    )
    yield Ratio("Its memory, in GB", many.gigabytes, f"beside {few.gigabytes:.2f} GB", at_most=2)


def history(data: Path | None) -> Iterator[Ratio]:
    """Each system has 48 months of forms before its first period, so that every model runs in all."""
    backfills, months = [], []
    with tempfile.TemporaryDirectory() as folder:
        for periods in (24, 240):
            workspace = simulated(Path(folder), 12, 12, periods + 49, last_month_apart=True)
            backfills.append(backfilled(workspace, shift(LAST_PERIOD, -periods), shift(LAST_PERIOD, -1)))
            shutil.move(workspace.root / "later", workspace.inbox)
            months.append(usage(AGUANTE, "run", "-w", workspace.root))
        query = _query(workspace)
    short, long = backfills
    yield Ratio.cost(
        "A backfill of 240 periods, beside 24; 12 banks, every model", long.seconds, short.seconds, 10
    )
    yield Ratio.cost("Its memory", long.gigabytes, short.gigabytes, 2, "GB")
    yield Ratio.cost("One more month on those 240, beside 24", months[1].seconds, months[0].seconds, 2)
    yield from query


def _query(workspace: Workspace) -> list[Ratio]:
    sql = f"SELECT lcr FROM lcr WHERE level = 'system' AND period = '{LAST_PERIOD}'"
    script = (
        "import duckdb, sys; print(duckdb.connect(sys.argv[1], read_only=True).sql(sys.argv[2]).fetchall())"
    )

    def timed(*command: object) -> float:
        return seconds(
            lambda: subprocess.run(list(map(str, command)), check=True, capture_output=True), repeats=9
        )

    plain = timed(sys.executable, "-c", script, workspace.marts_file, sql)
    return [
        Ratio.cost(
            "query of one row, beside Python and DuckDB",
            timed(AGUANTE, "query", "-w", workspace.root, sql),
            plain,
            3,
        ),
        Ratio.cost("--help, beside the same", timed(AGUANTE, "--help"), plain, 3),
    ]
