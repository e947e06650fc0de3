import re
import tomllib

import pytest

from schemas.forms import FORMS
from schemas.settings.history import read_settings, settings_history_of


@pytest.mark.parametrize("jurisdiction", ["basel", "ecuador"])
def test_init_makes_a_private_workspace_whose_commented_settings_are_valid(aguante, tmp_path, jurisdiction):
    root = tmp_path / "w"
    assert aguante("init", root, "--jurisdiction", jurisdiction).status == 0
    assert root.stat().st_mode & 0o777 == 0o700
    assert not list((root / "inbox").iterdir())
    assert {path.stem for path in (root / "templates").iterdir()} == {*FORMS, "example-scenario"}
    text = re.sub(r"(?m)^# (?=\[|[\w.]+ = )", "", (root / "aguante.toml").read_text())
    pack, uncommented = read_settings(root / "aguante.toml").base, settings_history_of(tomllib.loads(text))
    solvency = uncommented.base.solvency
    assert solvency.segments.pop("construction").like == "commercial"  # an example, and not the pack's
    assert (solvency, uncommented.base.unit) == (pack.solvency, pack.unit)
    assert len(uncommented.dated) == 2


def test_init_leaves_a_workspace_alone(aguante, space):
    space.settings('unit = "mine"')
    assert aguante("init", space.root).status == 2
    assert "mine" in (space.root / "aguante.toml").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "--period", "2024-13"], '"2024-13" is not a period'),
        (["run", "--only", "lcr,solvencia"], 'Did you mean "solvency"?'),
        (["query", "SELECT 1", "--format", "xlsx"], "--output"),
        (["ingest", "no-such.csv"], "no-such.csv"),
        (["ingest", "--bank", "A"], "Name them"),
    ],
)
def test_wrong_usage(space, arguments, message):
    outcome = space.command(*arguments)
    assert outcome.status == 2
    assert message in outcome.err


def test_a_wrong_setting_is_named(space):
    space.settings("solvency.lgd = 45")
    assert "solvency.lgd = 45" in space.run(status=2).err


def test_the_workspace_is_the_option_else_the_variable_else_the_folder(aguante, space, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "aguante init" in aguante("status").err
    assert aguante("--workspace", space.root, "status").status == 0
    monkeypatch.setenv("AGUANTE_WORKSPACE", str(space.root))
    assert aguante("status").status == 0
    assert aguante("status", "--workspace", tmp_path).status == 2
    monkeypatch.delenv("AGUANTE_WORKSPACE")
    monkeypatch.chdir(space.root)
    assert aguante("status").status == 0


def test_the_demo_refuses_a_folder_in_use(aguante, space):
    assert aguante("demo", space.root).status == 2
    assert not list(space.inbox.iterdir())


def test_a_fault_of_its_own_is_no_traceback(aguante, monkeypatch, tmp_path):
    monkeypatch.delenv("AGUANTE_DEBUG")
    monkeypatch.setattr("tasks.setup.scaffold.create_workspace", lambda *_: 1 / 0)
    outcome = aguante("init", tmp_path / "w")
    assert (outcome.status, "a fault of its own (ZeroDivisionError" in outcome.err) == (1, True)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("macro.paths = 10_000_000_000", "1000000"),
        ("macro.scenarios.x.shocks = { oil = 1.0 }", '"oil" is not in macro.variables'),
    ],
)
def test_impossible_settings_are_refused_at_once(space, settings, words):
    space.settings(settings)
    assert words in space.run(status=2).err
