"""Running models on frames, with no flow, server or publishing."""

import duckdb
import pandas as pd
import pyarrow as pa
import pytest

from schemas.settings.history import read_settings
from tasks.ingest.outcomes import ingest_inbox
from tasks.inputs.in_force import read_in_force
from tasks.models.catalogue import BY_NAME, result_tables
from tasks.stress.jobs import jobs_of
from tasks.stress.runner import run_model
from tasks.stress.watchlist import fired_by
from tests.flows.systems import filled
from tests.spaces import Space, whole
from warehouse.loading import findings_frame
from warehouse.migrate import open_warehouse
from warehouse.workspace import Workspace


class Study(Space):
    """Its files become the forms' frames, and `run` calls `run_model` on those.

    Queries then read the rows that it returned, with the forms, the findings and the signals.
    """

    def in_force(self):
        workspace = Workspace(self.root)
        settings_history = read_settings(workspace.settings_file)
        with open_warehouse(workspace) as connection:
            ingest_inbox(connection, settings_history, workspace)
            return whole(read_in_force(connection, settings_history))

    def run(self, *models, period=None, fails=False):
        """By default, every model. Returns all that they said, in findings and reasons."""
        in_force = self.in_force()
        period = period or in_force.register.latest_period()
        self._tables = {table.name: pd.DataFrame(columns=table.column_names) for table in result_tables()}
        self._tables |= {f"form_{name}": form.plain_rows() for name, form in in_force.indexes.items()}
        findings = [findings_frame(in_force.findings).assign(model="")]
        outcomes, results = {}, []
        for job in jobs_of(period, in_force, models or BY_NAME):
            rows, outcomes[job.model.name] = run_model(job, in_force.indexes, "run", outcomes)
            results.append(rows)
            findings.append(findings_frame(rows.findings).assign(model=rows.model))
        for table in {table for rows in results for table in rows.tables}:
            self._tables[table.name] = pa.concat_tables(
                rows.tables[table] for rows in results if table in rows.tables
            )
        self._tables["findings"] = pd.concat(findings)
        fired = [
            rows
            for name, outcome in outcomes.items()
            for signal in BY_NAME[name].signals
            for rows in fired_by(signal, outcome.of_banks(signal.mart), in_force.settings_history)
        ]
        if fired:
            self._tables["watchlist"] = pd.concat(fired)
        assert any(rows.failed for rows in results) == fails
        return " ".join(
            [*self._tables["findings"]["message"], *self._tables["model_status"]["reason"].to_pylist()]
        )

    def analyst(self):
        connection = duckdb.connect()
        for name, rows in self._tables.items():
            connection.register(name, rows if isinstance(rows, pa.Table) else pa.table(rows))
        return connection


@pytest.fixture(scope="session")
def new_study(tmp_path_factory):
    return lambda jurisdiction="basel": Study(tmp_path_factory.mktemp("study") / "w", jurisdiction)


@pytest.fixture
def study(new_study):
    return new_study()


@pytest.fixture(scope="session")
def simulated(new_study):
    """Every model, run on a small simulated system."""
    study = filled(new_study())
    study.run()
    return study
