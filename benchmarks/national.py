"""Simulated systems of a nation's size, whose last period waits in the folder `later`."""

from pathlib import Path

import numpy as np
import pandas as pd

from aguante.ledger import account_of
from schemas.forms import FORMS, MONTHLY_FORMS
from schemas.periods import shift
from schemas.settings.history import settings_history_of
from tasks.setup.scaffold import create_workspace
from tasks.setup.simulation.demo import fill
from tasks.setup.simulation.forms import simulated_forms
from tasks.setup.simulation.system import LAST_PERIOD, PROFILES
from warehouse.workspace import Workspace


def quarterly(folder: Path, banks: int, quarters: int) -> Workspace:
    """Copies of the demo's banks, each of its own size, that file every form.

    Only the first twelve are listed, and have trading positions.
    """
    workspace = create_workspace(folder / f"{banks}-banks-{quarters}-quarters", "basel")
    fill(workspace, months=2)
    for path in workspace.inbox.iterdir():
        path.unlink()
    settings = workspace.settings_file.read_text(encoding="utf-8")
    workspace.settings_file.write_text(f'frequency = "quarterly"\n{settings}', encoding="utf-8")
    sizes = np.random.default_rng(0).lognormal(0, 0.5, banks // len(PROFILES))
    sizes[0] = 1
    for name, rows in simulated_forms(months=3 * (quarters + 1)).items():
        if name in MONTHLY_FORMS:
            for period, of_period in rows[rows["period"].str[5:].astype(int) % 3 == 0].groupby("period"):
                filed = of_period if name == "positions" else _copies(name, of_period, sizes)
                _write(workspace, f"{name}-{period}", period, filed)
        elif name == "banks":
            _write(workspace, name, "", _copies(name, rows, sizes))
        else:
            is_last = rows["date"].dt.strftime("%Y-%m") > shift(LAST_PERIOD, -3)
            _write(workspace, name, "", rows[~is_last])
            _write(workspace, f"{name}-{LAST_PERIOD}", LAST_PERIOD, rows[is_last])
    return workspace


def _copies(name: str, rows: pd.DataFrame, sizes: np.ndarray) -> pd.DataFrame:
    copy = np.repeat(np.arange(len(sizes)), len(rows))
    rows = rows.iloc[np.tile(np.arange(len(rows)), len(sizes))].reset_index(drop=True)
    suffix = pd.Series(copy).astype("str").replace("0", "")
    banks = {column: rows[column] + suffix for column in FORMS[name].bank_columns}
    sums = {column: (rows[column] * sizes[copy]).round(6) for column in FORMS[name].sums if column in rows}
    return rows.assign(**banks, **sums)


def ledger(folder: Path, banks: int, accounts: int, months: int) -> Workspace:
    """Accounts of Ecuador's chart, from which the pack derives the forms. Each parent is a true sum."""
    workspace = create_workspace(folder / f"ledger-{months}-months", "ecuador")
    codes, leaves = _chart(accounts)
    includes = np.array([[leaf.startswith(code) for code in codes] for leaf in leaves], float)
    random = np.random.default_rng(0)
    amounts = random.lognormal(6, 0.5, (banks, len(leaves))) * random.lognormal(0, 1, (banks, 1))
    amounts[:, [leaf.startswith("1499") for leaf in leaves]] *= -1
    names = np.repeat([f"B{number:04d}" for number in range(banks)], len(codes))
    for back in range(months, -1, -1):
        amounts *= random.lognormal(0.003, 0.01, amounts.shape)
        balanced = _balanced(amounts, np.array([leaf[0] for leaf in leaves]))
        period = shift(LAST_PERIOD, -back)
        rows = {"period": period, "bank": names, "account": np.tile(codes, banks)}
        amount = (balanced.round(2) @ includes).ravel().round(2)
        _write(workspace, f"accounts-{period}", period, pd.DataFrame(rows | {"amount": amount}))
    return workspace


def _chart(accounts: int) -> tuple[list[str], list[str]]:
    """So many codes, those that the pack cites first, and the ones among them that have no children."""
    chart = settings_history_of({"jurisdiction": "ecuador"}).latest.accounts
    assert chart
    cited = sorted({account_of(term) for _, terms in chart.sums() for term in terms})
    codes = dict.fromkeys(code[:size] for code in cited for size in (1, 2, 4, 6))
    codes |= dict.fromkeys(f"1990{number:02d}" for number in range(100))
    codes |= dict.fromkeys(f"74{number:04d}" for number in range(accounts))
    kept = sorted(list(codes)[:accounts])
    return kept, [
        code for code, after in zip(kept, [*kept[1:], ""], strict=True) if not after.startswith(code)
    ]


def _balanced(amounts: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """Liabilities, equity, costs and income become fixed shares of the assets."""
    amounts = amounts.copy()
    assets = amounts[:, classes == "1"].sum(axis=1, keepdims=True)
    for digit, share in {"2": 0.88, "3": 0.11, "4": 0.05, "5": 0.06}.items():
        own = amounts[:, classes == digit]
        amounts[:, classes == digit] = own * share * assets / own.sum(axis=1, keepdims=True)
    return amounts


def _write(workspace: Workspace, name: str, period: str, rows: pd.DataFrame) -> None:
    folder = workspace.root / "later" if period == LAST_PERIOD else workspace.inbox
    folder.mkdir(exist_ok=True)
    rows.to_parquet(folder / f"{name}.parquet", index=False)
