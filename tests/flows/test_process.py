"""The product as a real process, with its own temporary Prefect server."""

import socket
import sys

import duckdb
import pytest

from tasks.backtest.summary import RECORD_NAMES
from tasks.models.catalogue import MODELS

# Loaded by every Python process of the run, the server's too.
from tests.flows.processes import COMMAND, process


def test_the_demo_runs_quietly_beside_the_users_own_modules_and_leaves_nothing_behind(demo):
    folder, outcome, _ = demo
    assert outcome.returncode == 0, outcome.stderr
    expected = (
        "Simulating",
        "Starting Prefect",
        "simulated-",
        "Periods",
        "11 files",
        "Setting the results",
        "Running",
        "Publishing",
        "Writing",
    )
    assert [line for line in outcome.stderr.splitlines() if not line.startswith(expected)] == []
    assert "Capital ratio, stressed" in outcome.stdout
    assert outcome.stdout.count("Report: d/reports/2024-12-en.html") == 1
    caches = {".cache", ".config", ".matplotlib"}  # Matplotlib's list of fonts
    assert {path.name for path in folder.iterdir()} - caches == {"d", "schemas", "tasks.py", "flows.py"}


def test_no_socket_goes_beyond_loopback(demo):
    assert {address for _, address in demo[2]} <= {"127.0.0.1", "::1"}
    assert ["socket.connect", "127.0.0.1"] in demo[2]


def test_the_demo_feeds_every_model_and_has_weak_and_sound_banks(demo):
    with duckdb.connect(str(demo[0] / "d" / "marts.duckdb"), read_only=True) as marts:
        statuses = marts.sql("SELECT DISTINCT model, status, basis FROM model_status").fetchall()
        assert sorted(statuses) == sorted((model.name, "ok", "filed") for model in MODELS)
        for mart in ("solvency", "lcr"):
            sql = f"SELECT count(DISTINCT entity) FROM {mart} WHERE level = 'bank' AND shortfall > 0"
            assert 1 <= marts.sql(sql).fetchall()[0][0] <= 4


def test_the_demo_has_every_record_and_its_bands_are_counted_as_sql_would(demo):
    inside = """
        SELECT band.period, month, count(*), count_if(pd BETWEEN low AND high) FROM (
            SELECT period, date, entity, month, min(value) AS low, max(value) AS high FROM simulation
            WHERE level = 'bank' AND measure = 'pd' AND quantile IN (0.05, 0.95) AND month <= 6 GROUP BY ALL
        ) AS band
        JOIN cca ON cca.entity = band.entity AND cca.date = last_day(band.date + to_months(month::INTEGER))
        GROUP BY ALL ORDER BY ALL
    """
    ours = "SELECT period, month, observations, inside FROM band_coverage WHERE band = 'simulation:pd'"
    with duckdb.connect(str(demo[0] / "d" / "marts.duckdb"), read_only=True) as marts:
        assert all(marts.sql(f"FROM {name}").fetchall() for name in RECORD_NAMES)
        assert marts.sql(f"{ours} ORDER BY ALL").fetchall() == marts.sql(inside).fetchall()
    assert 'id="chart-roc"' in (demo[0] / "d" / "reports" / "2024-12-en.html").read_text(encoding="utf-8")


def test_a_server_that_does_not_answer_is_a_clear_error(space, tmp_path):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{reserved.getsockname()[1]}/api"
        outcome = process([COMMAND, "run", "-w", space.root], tmp_path, PREFECT_API_URL=address)
    assert outcome.returncode == 1
    assert f"The Prefect server at {address} does not answer" in outcome.stderr
    assert "Traceback" not in outcome.stderr


@pytest.mark.parametrize(
    ("modules", "unwanted"),
    [
        ("flows.cli, flows.commands.query", "pandas"),
        ("flows.commands.ingest, flows.commands.status, flows.commands.query", "prefect"),
    ],
)
def test_light_commands_do_not_import_what_they_do_not_need(tmp_path, modules, unwanted):
    code = f"import sys, {modules}; sys.exit('{unwanted}' in sys.modules)"
    assert process([sys.executable, "-c", code], tmp_path).returncode == 0
