"""A workspace stored by each release opens whole. tests/warehouse/formats/write.py makes the samples."""

import tarfile
from pathlib import Path

import pytest

from tasks.models.catalogue import MODELS
from warehouse.migrate import migrations

SAMPLES = sorted((Path(__file__).parents[1] / "warehouse" / "formats").glob("format-*.tar.xz"))

# Every sample is opened whole. The oldest passes through every migration.
oldest_and_newest = pytest.mark.parametrize(
    "released", [SAMPLES[0], SAMPLES[-1]], ids=lambda path: path.name, indirect=True
)


@pytest.fixture(params=SAMPLES, ids=lambda path: path.name)
def released(request, space):
    with tarfile.open(request.param) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Python 3.11.4 added it
        archive.extractall(space.root)
    return space


def columns_of(space):
    """Without what describes the publishing itself."""
    return space.pairs(
        """
        SELECT table_name, string_agg('"' || column_name || '"', ', ') FROM duckdb_columns()
        WHERE NOT internal AND table_name <> 'publication' AND column_name NOT LIKE 'stale%' GROUP BY 1
        """
    )


def contents(space, columns):
    return {name: space.rows(f"SELECT {listed} FROM {name} ORDER BY ALL") for name, listed in columns.items()}


def test_every_earlier_format_has_a_sample():
    assert {path.name for path in SAMPLES} >= {
        f"format-{n}.tar.xz" for n in range(1, max(len(migrations()), 2))
    }


def test_the_warehouse_publishes_every_row_that_its_release_did(released):
    columns = columns_of(released)
    before = contents(released, columns)
    has_changed = released.row("FROM publication")["version"] < max(model.version for model in MODELS)
    assert {"loaded", "partial", "retracted"} == {file["status"] for file in before["files"]}
    assert any("correction.csv" in revision["cause"] for revision in before["revisions"])

    released.marts.unlink()
    released.backfill("2024-03", "2024-03")
    assert contents(released, columns) == before
    assert released.pairs("SELECT period, closed FROM periods") == {
        "2024-03": True,
        "2024-04": False,
        "2024-05": False,
    }
    assert {period["stale"] for period in released.rows("FROM periods")} == {has_changed}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["status"], "Retracted: mistake.csv"),
        (["query", "SELECT count(*) > 0 AS found FROM solvency"], "true"),
        (["explain", "solvency", "--bank", "BETA", "--period", "2024-04"], "correction.csv"),
        (["report", "--period", "2024-05"], "2024-05-es.html"),
        (["close", "2024-03"], "was already closed"),
        (["reopen", "2024-03", "--reason", "restated"], "is open"),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
@oldest_and_newest
def test_any_command_can_be_the_first_after_the_upgrade(released, arguments, words):
    outcome = released.command(*arguments)
    assert outcome.status == 0, outcome.err
    assert words in outcome.out


@oldest_and_newest
def test_its_report_keeps_the_calibration_caveat_and_the_stored_reasons(released):
    for is_republished in (False, True):
        if is_republished:
            released.backfill("2024-03", "2024-03")
        assert released.command("report", "--period", "2024-05", "--lang", "en").status == 0
        page = (released.root / "reports" / "2024-05-en.html").read_text(encoding="utf-8")
        assert "not on this period&#39;s own" in page
        assert "No series prices its position" in page


@oldest_and_newest
def test_a_new_correction_revises_its_open_period_and_leaves_the_closed_one(released):
    signed = (released.root / "reports" / "2024-03-es.html").read_bytes()
    sql = "SELECT period, lcr FROM lcr WHERE entity = 'GAMA'"
    before = released.pairs(sql)
    rows = "PERIOD,GAMA,cash,30\nPERIOD,GAMA,financial,100\n"
    both = rows.replace("PERIOD", "2024-03") + rows.replace("PERIOD", "2024-04")
    released.file("later.csv", "period,bank,line,amount\n" + both)
    released.run("--period", "2024-04", report=True)
    released.run("--period", "2024-03", report=True)
    assert released.pairs(sql) == before | {"2024-04": 0.3}
    assert released.rows("FROM revisions WHERE measure = 'lcr' AND cause LIKE '%later.csv%'")
    assert (released.root / "reports" / "2024-03-es.html").read_bytes() == signed
