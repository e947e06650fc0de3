"""`aguante.open`."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import aguante
from schemas.errors import AguanteError, UsageError
from tests.tasks.projection_forms import example

SCENARIO = {"growth_gap": [-0.05, -0.08], "outflow": np.array([0.04, 0.04])}


@pytest.fixture(scope="module")
def system(new_space):
    space = example(new_space(), without=["scenarios"])
    space.run()
    return space


def test_a_mart_is_filtered_by_values_which_stay_values(system):
    workspace = aguante.open(system.root)
    rows = workspace.mart("solvency", entity=["A", "B"], scenario="stressed", period=pd.Period("2024-12"))
    expected = system.pairs(
        "SELECT entity, stressed_ratio FROM solvency WHERE entity IN ('A', 'B') AND scenario = 'stressed'"
    )
    assert rows.set_index("entity")["stressed_ratio"].to_dict() == expected
    with system.analyst():  # the notebook's own connection is no hindrance
        assert len(workspace.mart("banks", name=None)) == 3
    assert workspace.mart("solvency", entity="' OR true --").empty
    assert workspace.mart("solvency", entity=[]).empty
    for wrong, said in [
        (lambda: workspace.mart("solvncy"), 'Did you mean "solvency"'),
        (lambda: workspace.mart("solvency", scenaro="x"), 'Did you mean "scenario"'),
        (lambda: workspace.query("DELETE FROM solvency"), "read-only"),
        (lambda: workspace.what_if({"solvency": {"lgd": 45}}), "Rates are fractions"),
        (lambda: workspace.query(f"FROM read_text('{system.root}/aguante.toml')"), "disabled"),
        (lambda: workspace.what_if(0.45), "a dictionary"),
        (lambda: aguante.open(system.root / "none"), "is not a workspace"),
    ]:
        with pytest.raises(UsageError, match=said):
            wrong()


def test_a_what_if_is_the_commands_and_outlives_later_ones(system, tmp_path):
    (file := tmp_path / "deeper.toml").write_text("solvency.scenarios.stressed.growth = -0.05", "utf-8")
    system.run("--what-if", file, "--output", tmp_path / "deeper")
    workspace = aguante.open(str(system.root))
    tried = [workspace.what_if(given) for given in (file, {"solvency.scenarios.stressed.growth": -0.05})]
    for sql in ("SELECT * EXCLUDE run_id FROM solvency ORDER BY ALL", "FROM differences ORDER BY ALL"):
        expected = aguante.open(tmp_path / "deeper").query(sql)
        assert len(expected)
        for own in tried:
            pd.testing.assert_frame_equal(own.query(sql), expected)
    with pytest.raises(UsageError, match="disabled"):
        tried[0].query(f"FROM read_text('{file}')")


def test_a_scenario_is_the_same_as_variables_a_table_or_a_file(system, tmp_path):
    table = pd.DataFrame(SCENARIO, pd.Index([1, 2], name="quarter"))
    table.to_csv(file := tmp_path / "scenario.csv")
    workspace = aguante.open(system.root)
    lows = [
        workspace.project(given).mart("projection_summary", scenario="scenario")["lowest_ratio"].tolist()
        for given in (SCENARIO, table, file)
    ]
    assert (len(lows[0]), lows[1], lows[2]) == (8, lows[0], lows[0])
    with pytest.raises(AguanteError, match="2020-01"):
        workspace.project(SCENARIO, "2020-01")


def test_it_loads_no_orchestrator_and_leaves_no_trace(system, tmp_path):
    def files():
        return {path: path.read_bytes() for path in system.root.rglob("*") if path.is_file()}

    before = files()
    script = (
        "import sys, aguante; assert 'duckdb' not in sys.modules; workspace = aguante.open(sys.argv[1]);"
        "kept = workspace.what_if({'solvency': {'lgd': 0.6}}); assert len(kept.mart('differences'));"
        "assert 'prefect' not in sys.modules; import os; assert not os.listdir(sys.argv[2])"
    )
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", script, system.root, tmp_path], check=True, env=environment)
    assert files() == before
