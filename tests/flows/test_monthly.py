import json
from datetime import date

import duckdb
import pytest

from aguante import __version__
from tests.flows.systems import liquidity, ratios
from warehouse.workspace import Workspace, WorkspaceBusy


def test_a_run_records_its_settings_and_files_and_publishes_described_tables(space):
    space.file("may/liquidity.csv", liquidity("2024-05", A=150))
    outcome = space.run()
    assert "150.0%" in outcome.out
    run = space.row("FROM runs")
    assert (run["status"], run["version"], run["period"]) == ("done", __version__, "2024-05")
    assert json.loads(run["settings"])["solvency"]["minimum_ratio"] == 0.08
    sql = "SELECT entity, name FROM lcr JOIN run_files USING (run_id) WHERE level = 'bank'"
    assert space.pairs(sql) == {"A": "may/liquidity.csv"}
    assert space.row("SELECT DISTINCT date FROM lcr") == {"date": date(2024, 5, 31)}
    own = "database_name = 'marts' AND NOT internal"
    assert not space.rows(f"FROM duckdb_columns() WHERE {own} AND coalesce(comment, '') = ''")
    assert not space.rows(f"FROM duckdb_tables() WHERE {own} AND coalesce(comment, '') = ''")
    assert space.rows("FROM solvency") == space.rows("FROM form_prices") == []


def test_a_bad_filing_leaves_the_others_whole_and_counts_once(space):
    space.file("april.csv", liquidity("2024-04", A=10, B=20, GONE=30, LATE=40))
    space.file("banks.csv", "bank,until\nGONE,2024-04\n")
    space.file("may.csv", liquidity("2024-05", A=150, B="lots"))
    assert 'may.csv, row 4, column amount: "lots"' in space.run(status=3).err
    assert ratios(space) == {"A": 1.5}
    assert space.row("SELECT banks, banks_expected FROM lcr WHERE level = 'system'") == {
        "banks": 1,
        "banks_expected": 3,
    }
    reasons = space.pairs("SELECT entity, reason FROM model_status WHERE model = 'lcr' AND level = 'bank'")
    assert set(reasons) == {"A", "B", "LATE"}
    assert "rejected" in reasons["B"]

    space.run(status=0)
    status = space.command("status").out
    assert "Rejected in may.csv: B 2024-05" in status
    assert "Not filed for 2024-05: B (last filed 2024-04), LATE (last filed 2024-04)\n" in status

    space.file("may-b.csv", liquidity("2024-05", B=80))
    assert "not yet read: may-b.csv" in space.command("status").out
    space.run()
    assert ratios(space) == {"A": 1.5, "B": 0.8}
    assert "no rejection is outstanding" in space.command("status").out


def test_only_what_is_stale_runs_again_and_other_periods_stay(space):
    def last_runs():
        return space.pairs(
            "SELECT model, run_id FROM model_status WHERE level = 'system' AND period = '2024-05'"
        )

    space.file("may.csv", liquidity("2024-05", A=150))
    space.run()
    first = last_runs()
    space.file("june.csv", liquidity("2024-06", A=50))
    space.run()
    assert (ratios(space), ratios(space, "2024-06")) == ({"A": 1.5}, {"A": 0.5})
    assert space.pairs("SELECT period, stale FROM periods") == {"2024-05": False, "2024-06": False}

    space.settings("resistance.fallback_sight_runoff = 0.03")
    assert "Stale: 2024-05, 2024-06 (resistance)" in space.command("status").out
    space.run("--period", "2024-05")
    assert [model for model, run_id in last_runs().items() if run_id != first[model]] == ["resistance"]
    space.run("--period", "2024-05", "--only", "lcr", "--force")
    assert {model for model, run_id in last_runs().items() if run_id != first[model]} == {"lcr", "resistance"}


def test_a_failed_run_leaves_the_marts_as_they_were(space, monkeypatch):
    space.file("may.csv", liquidity("2024-05", A=150))
    space.run()
    before = space.marts.read_bytes()
    entries = set(space.root.iterdir())
    assert "There are filings for 2024-05" in space.run("--period", "2024-07", status=1).err

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    space.file("again.csv", liquidity("2024-05", A=70))
    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", full_disk)
        assert "No space left" in space.run(status=1).err
    assert space.marts.read_bytes() == before
    assert set(space.root.iterdir()) == entries
    assert "Computed but not published: 2024-05" in space.command("status").out
    space.run()
    assert ratios(space) == {"A": 0.7}
    assert [run["status"] for run in space.rows("FROM runs")] == ["done"] * 3


def test_publishing_is_read_only_drops_a_stale_log_and_reaches_publish_to(space, tmp_path):
    space.settings(f'publish_to = "{tmp_path}/analysts"')
    space.file("may.csv", liquidity("2024-05", A=150))
    stale = space.root / "marts.duckdb.wal"
    stale.write_text("left by an analyst")
    space.run()
    copy = tmp_path / "analysts" / "marts.duckdb"
    assert not stale.exists()
    assert (space.marts.stat().st_mode & 0o777, copy.stat().st_mode & 0o777) == (0o400, 0o444)
    with duckdb.connect(str(copy), read_only=True) as analyst:
        [(tags,)] = analyst.sql(
            "SELECT tags FROM duckdb_databases() WHERE database_name = 'marts'"
        ).fetchall()
        assert tags["storage_version"].startswith("v1.0.0")
        space.file("again.csv", liquidity("2024-05", A=70))
        space.run()
        assert analyst.sql("SELECT max(lcr) FROM lcr").fetchall() == [(1.5,)]
    assert copy.read_bytes() == space.marts.read_bytes()


def test_while_a_writer_holds_the_workspace_status_answers_from_the_marts(space):
    space.file("may.csv", liquidity("2024-05", A=150))
    space.run()
    with Workspace(space.root).locked():
        assert "Filed for 2024-05: 1 bank. A" in space.command("status").out
        with pytest.raises(WorkspaceBusy, match="in use by process"), Workspace(space.root).locked(wait=0):
            pass


def test_an_alias_joins_filings_without_reloading_them(space):
    space.file("april.csv", liquidity("2024-04", Viejo=10))
    space.file("may.csv", liquidity("2024-05", Nuevo=150))
    space.run()
    assert space.row("FROM lcr WHERE level = 'system'")["banks_expected"] == 2
    space.file("banks.csv", "bank,aliases\nNUEVO,viejo\n")
    space.run()
    assert space.row("FROM lcr WHERE level = 'system'")["banks_expected"] == 1
    assert space.rows("SELECT DISTINCT bank FROM form_liquidity") == [{"bank": "NUEVO"}]


def test_an_empty_workspace_has_nothing_to_run(space):
    assert "Put the forms in" in space.run(status=1).err
    assert not space.marts.exists()


def test_marts_that_were_copied_while_the_models_ran_keep_the_earlier_periods(space, monkeypatch):
    monkeypatch.setattr("warehouse.head_start._LARGE", 0)
    for period, cash in (("2024-04", 50), ("2024-05", 80)):
        space.file(f"{period}.csv", liquidity(period, A=cash))
        space.run()
    assert (ratios(space, "2024-04"), ratios(space)) == ({"A": 0.5}, {"A": 0.8})
    assert list(space.root.glob(".aguante-*")) == []
