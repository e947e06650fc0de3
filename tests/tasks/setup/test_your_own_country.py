"""The guide docs/your-own-country.md, followed as it is written. Its figures are simulated."""

import re
from pathlib import Path

import pytest

from flows.commands.ingest import check
from flows.commands.layout import layout
from schemas.identity import BankNames
from schemas.settings.history import settings_history_of
from tasks.read.sheet import Options
from tasks.setup.scaffold import create_workspace
from tasks.validate.files import read_file
from tests.tasks.read.samples import as_xlsx
from warehouse.workspace import Workspace

PAGE = (Path(__file__).parents[3] / "docs" / "your-own-country.md").read_text(encoding="utf-8")
[EXAMPLE] = re.findall(r"```csv\n(.*?)```", PAGE, re.DOTALL)
LAYOUT = "pack/layouts/balances.toml"


def write_pack(root, wanted):
    texts = {}
    for name, text in re.findall(r"```toml\n# (pack/[\w/.]+toml)(?:, continued)?\n(.*?)```", PAGE, re.DOTALL):
        texts[name] = texts.get(name, "") + text
    for name in wanted or texts:
        (root / name).write_text(texts[name], encoding="utf-8")


def assert_as_shown(command, captured):
    """Three dots stand for anything."""
    shown = re.search(rf"\$ aguante {re.escape(command)}\n(.*?)```", PAGE, re.DOTALL)[1]
    printed = " ".join((captured.err + captured.out).split())
    for part in " ".join(shown.split()).split("..."):
        assert part.strip() in printed


def test_from_the_file_to_the_solvency_test(study, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(study.root)
    workspace, file = Workspace(Path()), Path("inbox/may.csv")
    file.write_text(EXAMPLE, encoding="utf-8")
    capsys.readouterr()
    layout(file, Path(LAYOUT), None, Options(), workspace)
    assert_as_shown(f"layout {file} --output {LAYOUT}", capsys.readouterr())

    write_pack(study.root, [LAYOUT])
    check([file], Options(), workspace, mapping=True)
    assert_as_shown(f"check {file} --mapping", capsys.readouterr())

    Path(LAYOUT).write_text(
        Path(LAYOUT).read_text("utf-8").replace('["Concepto"]', '["Concepto", "Código"]'), "utf-8"
    )
    check([file], Options(), workspace)
    assert_as_shown(f"check {file}", capsys.readouterr())

    write_pack(study.root, None)
    study.run("solvency")
    query = "SELECT entity, capital, rwa, basis FROM solvency WHERE level = 'bank' AND scenario = 'stressed'"
    assert sorted(study.analyst().sql(query).fetchall()) == [
        ("CEIBO", 1100 + 200, 10000 - 1500 - 1200 - 1200 / 2, "estimated"),
        ("LAPACHO", 360 + 40, 4000 - 500 - 300 - 300 / 2, "estimated"),
        ("SAUCE", 180, 1500 - 300, "estimated"),
    ]
    theirs = create_workspace(tmp_path / "their-study", None, Path("pack"))
    assert check([file], Options(), theirs) == 0


def recipe(heading):
    return re.search(rf"### {heading}\n.*?```toml\n(.*?)```", PAGE, re.DOTALL)[1]


def read(layout_text, content):
    history = settings_history_of({"pack": {"layouts/own.toml": layout_text}})
    reading = read_file("file", content, Options(), BankNames(history.registry), history)
    assert [finding.located for finding in reading.findings] == []
    return {filed.form.name: filed.rows for filed in reading.filed}


DATED = ["Al 31 de mayo de 2024"]
RECIPES = {
    "Banks down, items across": [["Código", "Entidad", "Fecha", "Activo"], ["007", "Ceibo", "2024-05", 15]],
    "A row for each figure": [
        ["Año", "Mes", "Entidad", "Cuenta", "Moneda", "Saldo"],
        [2024, 5, "007", "Activo", "MN", 9],
        [2024, 5, "007", "Activo", "Total", 15],
    ],
    "A sheet or a ZIP member for each bank or month": [["Cuenta", "Saldo"], ["Activo", 15]],
    "Months across": [["Entidad: 007"], ["Cuenta", "may-24"], ["Activo", 15]],
    "Currencies under each bank": [DATED, ["", "007"], ["Cuenta", "MN", "ME", "Total"], ["Activo", 9, 6, 15]],
    "No header": [["00007", "202405", "110000", 15]],
}


@pytest.mark.parametrize("heading", RECIPES)
def test_a_recipe_reads_its_shape(heading):
    rows = read(recipe(heading), as_xlsx({"bal_007_202405.csv": RECIPES[heading]}))["accounts"]
    assert (set(rows["period"]), set(map(int, rows["bank"])), rows["amount"].sum()) == ({"2024-05"}, {7}, 15)


def test_the_recipes_that_add_to_a_layout():
    [table] = re.findall(rf"# {LAYOUT}\n(.*?)```", PAGE, re.DOTALL)
    sheets = {
        "1": [["Cooperativas"], DATED, ["En miles de pesos"], ["Concepto", "Ceibo"], ["Total activo", 15]],
        "2": [DATED, ["Concepto", "Ceibo"], ["Ingresos financieros", 2]],
        "3": [DATED, ["Entidad", "Solvencia", "Morosidad total"], ["Ceibo", 12.5, 2]],
    }
    forms = read(
        table + "".join(map(recipe, ("A second sheet", "Ratios", "Kinds of institution"))), as_xlsx(sheets)
    )
    assert forms["accounts"]["amount"].tolist() == [15, 2]
    assert forms["ratios"]["value"].tolist() == [0.125, 0.02]
    assert forms["banks"]["bank_group"].tolist() == ["cooperatives"]
