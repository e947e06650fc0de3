import openpyxl
import pytest

from tasks.models.catalogue import MODELS
from tasks.text.language import Language
from tests.flows.systems import filled, liquidity


@pytest.fixture(scope="module")
def system(new_space):
    space = filled(new_space())
    space.run()
    return space


def explained(space, tmp_path, *arguments):
    outcome = space.command("explain", *arguments, "--output", tmp_path / "why.xlsx")
    assert outcome.status == 0, outcome.err
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "why.xlsx")}


@pytest.mark.parametrize("model", [model.name for model in MODELS])
def test_every_model_explains_one_bank_and_names_no_other(system, tmp_path, monkeypatch, model):
    worded, meaning = set(), Language.meaning
    monkeypatch.setattr(
        Language, "meaning", lambda *given: worded.add((given[1], meaning(*given))) or meaning(*given)
    )
    bank = system.rows("SELECT entity FROM cca WHERE level = 'bank' ORDER BY 1")[0]["entity"]
    sheets = explained(system, tmp_path, model, "--bank", bank.lower())
    text = repr(sheets) + system.command("explain", model, "--bank", bank).out
    assert [other for other in system.pairs("SELECT bank, name FROM banks") if other in text] == [bank]
    assert {"Inputs", "Steps", "Published result"} <= set(sheets)
    assert len(sheets["Steps"]) > 3
    assert any(".csv" in str(cell) for row in sheets["Inputs"] for cell in row)
    assert [column for column, words in worded if column == words] == []


def test_it_shows_what_the_stored_run_saw(space, tmp_path, monkeypatch):
    space.settings("liquidity.lines.financial.lcr = 0.5")
    space.file("may.csv", liquidity("2024-05", OTHER=777, ANDINO=150))
    space.run()
    space.settings("")
    space.file("later.csv", liquidity("2024-05", ANDINO=10))
    space.command("ingest")
    sheets = explained(space, tmp_path, "lcr", "--bank", "ANDINO")
    assert ("2024-05", "cash", 150, "filed", "may.csv", 4) in sheets["Inputs"]
    assert ("liquidity.lines.financial.lcr", 0.5, "aguante.toml") in sheets["Parameters"]
    assert {row[0]: row[2] for row in sheets["Parameters"]}["liquidity.lines.cash.lcr"].startswith("Basel")
    assert ("lcr", 3.0) in [row[:2] for row in sheets["Published result"]]
    assert 777 not in [cell for rows in sheets.values() for row in rows for cell in row]

    monkeypatch.setattr("aguante.liquidity.coverage.capped_hqla", lambda levels, _: levels.sum(axis=1) / 2)
    sheets = explained(space, tmp_path, "lcr", "--bank", "ANDINO")
    assert "would give other figures" in sheets["Steps"][0][0]
    assert ("lcr", 3.0) in [row[:2] for row in sheets["Published result"]]

    for arguments, status, said in [
        (("lcr", "--bank", "ANDNO"), 2, "The nearest are: ANDINO"),
        (("lrc", "--bank", "ANDINO"), 2, "is not a model"),
        (("solvency", "--bank", "ANDINO"), 1, "Missing: regulatory_capital"),
        (("lcr", "--bank", "ANDINO", "--period", "2020-01"), 1, "aguante run --period 2020-01"),
    ]:
        refused = space.command("explain", *arguments)
        assert (refused.status, said in refused.err) == (status, True), refused.err


def test_it_leads_from_a_bulletins_cells_to_the_stressed_ratio(new_space, real_data, tmp_path):
    space, bulletin = new_space("ecuador"), real_data / "ecuador/bulletins/2017-05-bancos-privados.xlsx"
    space.file(bulletin.name, bulletin.read_bytes())
    space.run("--only", "solvency")
    sheets = explained(space, tmp_path, "solvency", "--bank", "PICHINCHA", "--period", "2017-05")
    book = openpyxl.load_workbook(bulletin, data_only=True)
    for item in ("regulatory_capital", "risk_weighted_assets"):
        cited = [row[5:] for row in sheets["Cuentas"] if row[2] == item]
        for _, amount, _, sheet, row in cited:
            assert pytest.approx(amount) in [cell.value for cell in book[sheet][row]]
        [used] = [row[2] for row in sheets["Insumos"] if row[1] == item]
        assert sum(weight * amount for weight, amount, *_ in cited) == pytest.approx(used)
    published = space.pairs("SELECT scenario, stressed_ratio FROM solvency WHERE entity = 'PICHINCHA'")
    steps = {row[0]: row[1:3] for row in sheets["Pasos"]}
    assert steps["stressed_ratio"] == pytest.approx((published["stressed"], published["hypothetical"]))


def test_an_exported_query_says_what_it_is(system, tmp_path):
    sql = "SELECT entity, date, stressed_ratio, 1 AS one FROM solvency"
    assert system.command("query", sql, "--output", tmp_path / "out.xlsx").status == 0
    result, notes = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert result.freeze_panes == "A2"
    assert [cell.data_type for cell in result[2]] == ["s", "d", "n", "n"]
    said = {row[0]: row[1:] for row in notes.values}
    assert (said["Query"][0], said["Amounts in"][0]) == (sql, system.row("FROM publication")["unit"])
    assert said["stressed_ratio"][1].startswith("stressed_capital / stressed_rwa")
    assert said["one"] == (None, None)
