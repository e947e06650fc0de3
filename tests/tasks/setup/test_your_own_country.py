"""The pack of docs/your-own-country.md, and the recipes for layouts. Their figures are simulated."""

import re
from pathlib import Path

import pytest

from schemas.identity import BankNames
from schemas.settings.history import settings_history_of
from tasks.read.sheet import Options
from tasks.validate.files import read_file
from tests.tasks.read.samples import as_xlsx

PAGE = (Path(__file__).parents[3] / "docs" / "your-own-country.md").read_text(encoding="utf-8")
RECIPES_PAGE = (Path(__file__).parents[3] / "docs" / "reference" / "recipes.md").read_text(encoding="utf-8")
[EXAMPLE] = re.findall(r"```csv\n(.*?)```", PAGE, re.DOTALL)
LAYOUT = "pack/layouts/balances.toml"


def write_pack(root):
    texts = {}
    for name, text in re.findall(r"```toml\n# (pack/[\w/.]+toml)(?:, continued)?\n(.*?)```", PAGE, re.DOTALL):
        texts[name] = texts.get(name, "") + text
    for name, text in texts.items():
        (root / name).write_text(text, encoding="utf-8")


def test_its_pack_gives_the_capital_and_the_weights_that_it_says(study):
    study.file("may.csv", EXAMPLE)
    (study.root / LAYOUT).parent.mkdir(parents=True)
    write_pack(study.root)
    study.run("solvency")
    query = "SELECT entity, capital, rwa, basis FROM solvency WHERE level = 'bank' AND scenario = 'stressed'"
    assert sorted(study.analyst().sql(query).fetchall()) == [
        ("CEIBO", 1100 + 200, 10000 - 1500 - 1200 - 1200 / 2, "estimated"),
        ("LAPACHO", 360 + 40, 4000 - 500 - 300 - 300 / 2, "estimated"),
        ("SAUCE", 180, 1500 - 300, "estimated"),
    ]


def recipe(heading):
    return re.search(rf"## {heading}\n.*?```toml\n(.*?)```", RECIPES_PAGE, re.DOTALL)[1]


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


def test_the_recipes_for_two_sides_and_for_a_chart():
    table = (
        '[tables.balance_sheet]\nheader = ["Activo", "Saldo"]\nbank = { sheet = "{*}" }\nperiod = "title"\n'
    )
    table += 'account = "Activo"\namount = "Saldo"\n'
    sides = [DATED, ["Activo", "Saldo", "Pasivo", "Saldo"], ["Caja", 15, "Depósitos", 12]]
    layout_text = table + recipe("Liabilities beside assets") + recipe("A chart of accounts")
    assert read(layout_text, as_xlsx({"Ceibo": sides}))["accounts"]["amount"].tolist() == [15, 12]
