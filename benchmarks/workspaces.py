"""Workspaces to measure on."""

import contextlib
import io
import shutil
import tomllib
from pathlib import Path

import duckdb
import pandas as pd

from schemas.settings.history import read_settings
from tasks.ingest.outcomes import ingest_inbox
from tasks.inputs.in_force import InForce, read_in_force
from tasks.models.catalogue import result_tables
from tasks.setup.scaffold import create_workspace
from tasks.setup.simulation.demo import fill
from tasks.setup.simulation.system import LAST_PERIOD
from tests.spaces import whole
from warehouse.connection import literal, value
from warehouse.migrate import open_warehouse
from warehouse.workspace import Workspace

_US = Path(__file__).parents[1] / "tests" / "flows" / "us.toml"
US_SETTINGS = tomllib.loads(_US.read_text(encoding="utf-8"))


def simulated(
    folder: Path, banks: int, listed: int, months: int, last_month_apart: bool = False
) -> Workspace:
    """If it is apart, the last month's forms wait in the folder `later`."""
    workspace = create_workspace(folder / f"{banks}-banks-{months}-months", "basel")
    fill(workspace, banks=banks, listed=listed, months=months)
    for path in list(workspace.inbox.iterdir()) if last_month_apart else ():
        rows = pd.read_csv(path, dtype=str)
        dates = rows["period"] if "period" in rows else rows.iloc[:, 0]
        if (is_last := dates.str.startswith(LAST_PERIOD)).any():
            (workspace.root / "later").mkdir(exist_ok=True)
            rows[is_last].to_csv(workspace.root / "later" / path.name, index=False)
            rows[~is_last].to_csv(path, index=False)
    return workspace


def us_workspace(folder: Path, data: Path) -> Workspace:
    workspace = create_workspace(folder / "us", "basel")
    shutil.copyfile(_US, workspace.settings_file)
    shutil.copytree(data / "us" / "forms", workspace.inbox / "forms", copy_function=shutil.copyfile)
    (workspace.inbox / "forms").chmod(0o700)
    return workspace


def us_forms(data: Path) -> dict[str, pd.DataFrame]:
    forms = {path.stem: pd.read_csv(path) for path in (data / "us" / "forms").glob("*.csv")}
    return {
        name: rows.astype({"date": "datetime64[s]"}) if "date" in rows else rows
        for name, rows in forms.items()
    }


def load(workspace: Workspace) -> None:
    with open_warehouse(workspace) as connection, contextlib.redirect_stderr(io.StringIO()):
        outcomes = ingest_inbox(connection, read_settings(workspace.settings_file), workspace)
    assert not any(one.rejected for one in outcomes)


def in_force_of(workspace: Workspace) -> InForce:
    load(workspace)
    with open_warehouse(workspace) as connection:
        return whole(read_in_force(connection, read_settings(workspace.settings_file)))


def differing_rows(first: Workspace, second: Workspace, every_mart: bool = False) -> int:
    """In their results or in every mart, but for the record of runs, their identifiers, and times."""
    names = [table.name for table in result_tables()]
    differing = 0
    with duckdb.connect() as both:
        for alias, workspace in (("one", first), ("other", second)):
            both.execute(f"ATTACH {literal(str(workspace.marts_file))} AS {alias} (READ_ONLY)")
        if every_mart:
            names = [name for (name,) in both.execute("SHOW TABLES FROM other").fetchall()]
        for name in set(names) - {"runs", "run_files", "publication"}:
            one, other = (
                f"SELECT COLUMNS(lambda c: c NOT IN ('run_id', 'loaded_at')) FROM {alias}.{name}"
                for alias in ("one", "other")
            )
            sql = f"SELECT count(*) FROM (({one} EXCEPT ALL {other}) UNION ALL ({other} EXCEPT ALL {one}))"
            differing += value(both, sql)
    return differing
