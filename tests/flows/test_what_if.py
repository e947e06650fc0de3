import duckdb
import pytest

from tests.flows.systems import liquidity, ratios
from tests.tasks.projection_forms import example
from warehouse.scratch import scratch_copy
from warehouse.workspace import Workspace

HALF = "[liquidity.lines]\nfinancial = { lcr = 0.5 }\n"


@pytest.fixture(scope="module")
def official(new_space):
    space = new_space()
    space.settings('[[from]]\nperiod = "2024-01"\nliquidity.lines.financial.lcr = 0.75')
    space.file("may.csv", liquidity("2024-05", A=150, B=60))
    space.run()
    assert space.command("close", "2024-05").status == 0
    return space


def what_if(space, tmp_path, text, output=None, status=0, report=False):
    (tmp_path / "board.toml").write_text(text)
    return space.run(
        "--what-if",
        tmp_path / "board.toml",
        "--output",
        output or tmp_path / "out",
        status=status,
        report=report,
    )


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_beats_dated_settings_shows_the_differences_and_changes_nothing(official, tmp_path, aguante):
    before = contents(official.root)
    outcome = what_if(official, tmp_path, HALF, report=True)
    assert contents(official.root) == before
    assert ratios(official) == {"A": 2.0, "B": 0.8}
    with duckdb.connect(str(tmp_path / "out" / "marts.duckdb"), read_only=True) as marts:
        sql = "SELECT entity, official, what_if FROM differences WHERE measure = 'lcr' ORDER BY 1"
        assert marts.execute(sql).fetchall() == [("A", 2.0, 3.0), ("B", 0.8, 1.2), ("system", 1.4, 2.1)]
        assert marts.execute("FROM differences WHERE measure = 'hqla'").fetchall() == []
        assert marts.execute("FROM revisions").fetchall() == []
    assert "not the official figures" in outcome.out
    assert "The largest of" in outcome.out
    page = (tmp_path / "out" / "reports" / "2024-05-en.html").read_text(encoding="utf-8")
    assert '<div class="banner">WHAT-IF' in page
    assert '<td class="n">140.0%</td><td class="n">210.0%</td>' in page
    assert "board.toml" in aguante("query", "-w", tmp_path / "out", "FROM publication").out
    assert "No headline figure differs" in what_if(official, tmp_path, "").out


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[solvency]\nlgdd = 0.5", "board.toml: solvency.lgdd is not a setting"),
        ('jurisdiction = "ecuador"', "cannot change"),
    ],
)
def test_wrong_settings_are_named(official, tmp_path, text, said):
    assert said in what_if(official, tmp_path, text, status=2).err
    assert not (tmp_path / "out").exists()


def test_a_folder_that_is_in_use_is_refused(official, tmp_path):
    for folder in (official.root, official.inbox / "new", tmp_path, tmp_path / "board.toml"):
        assert "Name a new or empty folder" in what_if(official, tmp_path, HALF, folder, status=2).err
    copy = tmp_path / "analysts"
    copy.mkdir()
    (copy / "marts.duckdb").write_bytes(official.marts.read_bytes())
    assert "holds other files" in what_if(official, tmp_path, HALF, copy, status=2).err
    assert "go together" in official.run("--output", tmp_path / "out", status=2).err


def test_a_period_that_was_never_run_is_read_from_the_inbox_and_not_stored(space, tmp_path):
    space.file("may.csv", liquidity("2024-05", A=150))
    outcome = what_if(space, tmp_path, HALF)
    assert "300.0%" in outcome.out
    assert "no official figures" in outcome.err
    assert not list(space.root.glob("*.duckdb"))


def test_it_removes_the_copy_that_a_killed_one_left_and_no_other(official, tmp_path):
    with scratch_copy(Workspace(official.root)) as in_use:
        (left := official.root / ".scratch-killed").mkdir()
        (left / "warehouse.duckdb").touch()
        what_if(official, tmp_path, HALF)
        assert list(official.root.glob(".scratch-*")) == [in_use.root]
    assert not in_use.root.exists()


def test_its_summary_and_its_report_lead_with_the_scenario_that_it_changed(space, tmp_path):
    example(space, without=["scenarios"]).run()
    (trial := tmp_path / "milder.toml").write_text(
        "solvency.scenarios.stressed.growth = -0.005", encoding="utf-8"
    )
    lines = space.run("--what-if", trial, "--output", tmp_path / "milder", report=True).out.splitlines()
    assert lines[1] == "It sets solvency.scenarios.stressed.growth from -0.015 to -0.005."
    assert lines[2].startswith("Solvency: Stressed capital ratio (stressed) is ")
    page = (tmp_path / "milder" / "reports" / "2024-12-en.html").read_text(encoding="utf-8")
    assert "What the scenario does</h2><p>In the stressed scenario, GDP growth is -0.5%" in page
