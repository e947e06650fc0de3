"""Backups, kills, full disks, read-only workspaces and odd paths."""

import errno
import os
import stat
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from tests.flows.conftest import ServedSpace
from tests.flows.systems import liquidity, ratios
from tests.tasks.read.stored import in_force

KILLED_AFTER_LOADING = """
    import os, signal, sys
    from flows import cli
    from tasks.ingest import outcomes
    outcomes._with_unconverted = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
    cli.main()
"""


def full_disk(*_, **__):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.fixture
def published(space):
    space.file("may.csv", liquidity("2024-05", A=150))
    space.run("--only", "lcr")
    return space


def test_a_backup_after_a_kill_restores_what_was_only_in_the_log(published, tmp_path, start_prefect):
    (june := tmp_path / "june.csv").write_text(liquidity("2024-06", A=80))
    command = [
        sys.executable,
        "-c",
        textwrap.dedent(KILLED_AFTER_LOADING),
        "ingest",
        june,
        "-w",
        published.root,
    ]
    assert subprocess.run(command, capture_output=True, check=False).returncode == -9
    assert (published.root / "warehouse.duckdb.wal").stat().st_size > 0
    (published.root / ".marts.duckdb.new").write_text("half")

    assert published.command("backup", "--output", tmp_path / "copy").status == 0
    restored = ServedSpace(tmp_path / "restored", "basel", start_prefect)
    restored.root, restored.marts = tmp_path / "copy", tmp_path / "copy" / "marts.duckdb"
    assert stat.S_IMODE(restored.root.stat().st_mode) == 0o700
    assert ratios(restored) == {"A": 1.5}
    restored.run("--only", "lcr")
    assert ratios(restored, "2024-06") == {"A": 0.8}
    assert in_force(published, "liquidity") == in_force(restored, "liquidity")
    assert not (published.root / ".marts.duckdb.new").exists()
    for refused in (restored.root, published.inbox / "copy"):
        assert published.command("backup", "--output", refused).status == 2


def test_on_a_full_disk_nothing_is_half_done(published, tmp_path, monkeypatch):
    assert published.command("report").status == 0
    export = tmp_path / "lcr.csv"
    published.command("query", "FROM lcr", "-o", export)
    before = export.read_bytes()
    assert stat.S_IMODE(export.stat().st_mode) == 0o600
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full_disk)
        assert published.command("query", "SELECT 1", "-o", export).status == 1
        assert published.command("close", "2024-05").status == 1
    assert export.read_bytes() == before
    assert "Closed" not in published.command("status").out
    assert published.row("FROM periods")["status"] == "open"


def test_status_tells_a_stale_copy(published, tmp_path):
    published.settings(f'publish_to = "{tmp_path / "analysts"}"')
    published.run("--only", "lcr")
    assert "publish_to" not in published.command("status").out
    (tmp_path / "analysts" / "marts.duckdb").unlink()
    assert "is stale" in published.command("status").out


def test_reading_commands_write_nothing(published):
    paths = [published.root, *published.root.rglob("*")]
    before = {path: path.stat().st_mtime_ns for path in paths}
    for path in paths:
        path.chmod(path.stat().st_mode & ~0o222)
    try:
        commands = [["status"], ["explain", "lcr", "--bank", "A"], ["check", published.inbox]]
        assert [published.command(*command).status for command in commands] == [0, 0, 0]
        assert {
            path: path.stat().st_mtime_ns for path in [published.root, *published.root.rglob("*")]
        } == before
    finally:
        for path in paths:
            path.chmod(path.stat().st_mode | 0o200)


def test_a_question_mark_in_the_path_and_a_stray_env_file_stop_nothing(tmp_path, start_prefect):
    space = ServedSpace(tmp_path / "what?" / "w", "basel", start_prefect)
    space.file("may.csv", liquidity("2024-05", A=150))
    (tmp_path / ".env").write_bytes("NOMBRE=Ñuca\n".encode("latin-1"))
    start_prefect()
    command = [
        Path(sys.executable).with_name("aguante"),
        "run",
        "--only",
        "lcr",
        "--no-report",
        "-w",
        space.root,
    ]
    outcome = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert outcome.returncode == 0, outcome.stderr
    assert "1.5" in space.command("query", "SELECT lcr FROM lcr").out


def test_a_schedule_of_six_fields_is_refused(space):
    space.settings('schedule = "0 0 6 20 * *"')
    refused = space.command("serve")
    assert (refused.status, "five fields" in refused.err) == (2, True)
