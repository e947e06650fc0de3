"""Loading a large form, beside only reading it."""

import itertools
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Ratio, seconds
from benchmarks.workspaces import load
from tasks.setup.scaffold import create_workspace


def ledger_rows(months: int) -> pd.DataFrame:
    """500 accounts of 100 banks."""
    periods = pd.period_range(end="2024-08", periods=months, freq="M").astype(str)
    keys = [periods, [f"BANK{number:03d}" for number in range(100)], range(110_000, 110_500)]
    rows = pd.MultiIndex.from_product(keys, names=["period", "bank", "account"]).to_frame(index=False)
    return rows.assign(amount=np.random.default_rng(0).lognormal(9, 2, len(rows)).round(2))


def loading(data: Path | None) -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        ledger_rows(months=20).to_csv(path := Path(folder, "accounts.csv"), index=False)
        numbers = itertools.count()

        def ours() -> None:
            workspace = create_workspace(Path(folder, str(next(numbers))), "basel")
            (workspace.inbox / path.name).hardlink_to(path)
            load(workspace)

        own, theirs = seconds(ours, repeats=5), seconds(lambda: pd.read_csv(path), repeats=5)
    work = "Loading a million rows into a new warehouse, beside pandas.read_csv"
    yield Ratio(work, own / theirs, f"{own:.3g} s beside {theirs:.3g} s")
