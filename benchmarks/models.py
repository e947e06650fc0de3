"""Whole models, beside the tools that they would otherwise be written with."""

import tempfile
import tracemalloc
import warnings
from collections.abc import Iterator
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
from arch import arch_model

from aguante.liquidity import (
    CashFlowTest,
    DatedFlows,
    Lines,
    liquidity_coverage,
    severities,
    stable_funding,
    survival_horizon,
)
from benchmarks import national
from benchmarks.measure import Ratio, seconds
from benchmarks.workspaces import in_force_of, simulated
from schemas.periods import shift
from tasks.setup.simulation.system import LAST_PERIOD
from tasks.stress.jobs import jobs_of
from tasks.stress.runner import outcome_of
from tests.aguante.liquidity import plain


def macro(data: Path | None) -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        in_force = in_force_of(simulated(Path(folder), banks=20, listed=20, months=132))
    outcomes = {}
    for job in jobs_of(LAST_PERIOD, in_force, {"macro"}):
        inputs = replace(job.inputs(in_force.indexes), earlier=dict(outcomes))
        outcomes[job.model.name] = outcome_of(job.model, inputs, "")
    assert not outcomes["macro"].log.set_aside
    ours = seconds(lambda: outcome_of(job.model, inputs, ""), repeats=5)
    prices = in_force.indexes["prices"].rows.groupby("bank")["price"]
    windows = [100 * np.diff(np.log(own.to_numpy()[-1001:])) for _, own in prices]
    with warnings.catch_warnings(action="ignore"):
        theirs = seconds(lambda: [arch_model(one, o=1).fit(disp="off") for one in windows], repeats=3)
    yield Ratio.cost("The macro model with its audit, 20 banks, beside 20 arch fits", ours, theirs, 1)


def contagion(data: Path | None) -> Iterator[Ratio]:
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        for banks in (504, 5004):
            workspace = national.quarterly(Path(folder), banks, 1)
            in_force = in_force_of(workspace)
            outcomes = {}
            for job in jobs_of(shift(LAST_PERIOD, -3), in_force, {"contagion"}):
                inputs = replace(job.inputs(in_force.indexes), earlier=dict(outcomes))
                tracemalloc.start()
                outcomes[job.model.name] = outcome_of(job.model, inputs, "")
                peak = tracemalloc.get_traced_memory()[1] / 1e6
                tracemalloc.stop()
            assert not outcomes["contagion"].log.set_aside
            peaks.append(peak)
    yield Ratio.cost("Memory of contagion among 5,000 banks, beside 500", peaks[1], peaks[0], 12, "MB")


def liquidity(data: Path | None) -> Iterator[Ratio]:
    """Every bank files every line."""
    table = pd.read_csv(str(files("schemas") / "packs" / "basel" / "liquidity-lines.csv"))
    lines, random, steps = plain.lines_of(table), np.random.default_rng(0), severities(21)
    forms = [plain.random_rows(random, lines, bank) for bank in range(1000)]
    columns = ["bank", "line", "amount", "from_day", "to_day", "collateral_value"]
    frame = pd.DataFrame([row for rows in forms for row in rows], columns=columns)

    def ours() -> object:
        flows = DatedFlows.from_frame(frame, Lines.from_frame(table))
        test = CashFlowTest.of(flows, 90)
        ratios = liquidity_coverage(flows).lcr, stable_funding(flows).nsfr
        return ratios, survival_horizon(flows).days_covered, test.position(steps), test.distance()

    def loops() -> None:
        for rows in forms[:100]:
            for measure in (plain.coverage, plain.stable_funding, plain.balances, plain.distance):
                measure(rows, lines)
            plain.cash_flow(rows, lines, steps)

    work = "The four liquidity models, 1,000 banks, beside the tests' loops (timed on a tenth)"
    yield Ratio.speedup(work, seconds(ours, repeats=5), 10 * seconds(loops), 50)
