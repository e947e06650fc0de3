"""What `aguante.open` gives: marts, what-ifs and projections as DataFrames, with no server and no storing."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from flows.trials import Trial, projection_on, what_if_on
from schemas.errors import AguanteError, UsageError
from schemas.periods import checked_period
from schemas.scenarios import BASELINE
from schemas.settings.history import Overlay, read_settings
from tasks.ingest.scenario_file import ScenarioFile
from tasks.inputs.in_force import read_in_force
from tasks.models.catalogue import stored_tables
from tasks.publish.marts import publish_marts
from tasks.store.results import record_start, store_periods
from tasks.stress.batches import batches, run_batch
from tasks.stress.plan import Planner
from warehouse.connection import now
from warehouse.frames import HeldMarts, MartsFile
from warehouse.migrate import open_warehouse
from warehouse.next_marts import next_marts
from warehouse.results import create_result_tables
from warehouse.scratch import scratch_copy
from warehouse.workspace import Workspace

Given = Mapping[str, Any] | str | PathLike[str]


class Marts:
    """Published tables: a workspace's, or those of a what-if."""

    def __init__(self, source: MartsFile, name: str) -> None:
        self._source = source
        self._name = name

    def __repr__(self) -> str:
        return f"<aguante: {self._name}>"

    def query(self, sql: str) -> pd.DataFrame:
        """The answer to one query, which can only read the marts."""
        return self._source.query(sql)

    def mart(self, name: str, /, **filters: object) -> pd.DataFrame:
        """A mart's rows in which each named column has this value, or one of a list. None finds the NULLs."""
        return self._source.mart(name, filters)


class OpenWorkspace(Marts):
    """It holds nothing open, so the monthly run goes on beside it, and each query reads the latest marts."""

    def __init__(self, directory: str | PathLike[str]) -> None:
        self._workspace = Workspace.published(Path(directory).expanduser().absolute())
        super().__init__(MartsFile(self._workspace.marts_file), str(self._workspace.root))

    def what_if(self, settings: Given, period: str | None = None) -> Marts:
        """Every model under these settings, shaped as aguante.toml or in a file. See its mart differences."""
        period = period and checked_period(period)
        return self._tried(lambda copy: what_if_on(copy, self._workspace, _overlay(settings), period))

    def project(self, scenario: Given | pd.DataFrame, period: str | None = None) -> Marts:
        """The projection alone, of a scenario beside the baseline.

        That is a file, a table with a column `quarter`, settings with `projection.scenarios`, or one
        scenario's variables, as in `{"growth_gap": [-0.02, -0.04]}`.
        """
        period = period and checked_period(period)
        settings_history = read_settings(Workspace.existing(self._workspace.root).settings_file)
        given = scenario if isinstance(scenario, pd.DataFrame) else _overlay(scenario)
        file = ScenarioFile.read(given, settings_history, period)
        marts = self._tried(lambda copy: projection_on(copy, self._workspace, file, period))
        if set(marts.mart("projection_summary")["scenario"]) <= {BASELINE}:
            errors = marts.mart("findings", model="projection", severity="error")["message"]
            reasons = errors if len(errors) else marts.mart("model_status", model="projection")["reason"]
            raise AguanteError(" ".join(["No scenario could be projected.", *reasons.unique()[:3]]))
        return marts

    def _tried(self, set_up: Callable[[Workspace], Trial]) -> Marts:
        with scratch_copy(Workspace.existing(self._workspace.root)) as copy:
            trial = set_up(copy)
            _run_plainly(copy, trial)
            return Marts(HeldMarts(copy.marts_file), f"what-if {trial.what_if.name}, {trial.what_if.period}")


def _overlay(given: Given) -> Overlay:
    if not isinstance(given, Mapping | str | PathLike):
        raise UsageError(f"Give a dictionary of settings, or a file's path, and not {type(given).__name__}.")
    return dict(given) if isinstance(given, Mapping) else Path(given).expanduser()


def _run_plainly(copy: Workspace, trial: Trial) -> None:
    """The stages of `run_stages` from the inputs to the marts, with no orchestrator."""
    started_at = now()
    with open_warehouse(copy) as connection:
        create_result_tables(connection, stored_tables())
        planner = Planner.of(connection, read_in_force(connection, trial.settings_history), started_at)
        plan = planner.plan(trial.what_if.period, trial.what_if.models)
        record_start(connection, {plan.run_id: plan.period}, trial.settings_history, started_at)
        [batch] = batches([plan], planner.in_force.indexes, workers=1)
        store_periods(connection, planner.in_force, [plan], run_batch(batch).results(), has_rejections=False)
        with next_marts(connection, copy) as draft:
            publish_marts(connection, planner.in_force, draft, copy, trial.what_if)
