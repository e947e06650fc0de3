import openpyxl
import pytest

from tasks.models.catalogue import MODELS
from tasks.text.language import Language
from tests.flows.systems import filled, liquidity
from tests.spaces import run_command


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
        cited = [row[6:] for row in sheets["Cuentas"] if row[2] == item]
        for _, amount, _, sheet, row in cited:
            assert pytest.approx(amount) in [cell.value for cell in book[sheet][row]]
        [used] = [row[2] for row in sheets["Insumos"] if row[1] == item]
        assert sum(weight * amount for weight, amount, *_ in cited) == pytest.approx(used)
    assert ("regulatory_capital", "", "3", "TOTAL PATRIMONIO") in [row[2:6] for row in sheets["Cuentas"]]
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


@pytest.mark.parametrize("model", [model.name for model in MODELS])
def test_every_model_explains_the_system_in_spanish(system, tmp_path, model):
    sheets = explained(system, tmp_path, model, "--lang", "es")
    assert next(iter(sheets)) == "Resumen"
    assert any(str(row[0]).startswith("Cubre ") for row in sheets["Resumen"])
    assert "Sus bancos" in sheets


def test_the_answer_comes_first_for_a_bank_a_group_a_change_and_a_what_if(space, tmp_path):
    space.file("banks.csv", "bank,group\nALFA,big\nBETA,big\nGAMA,small")
    space.file("april.csv", liquidity("2024-04", ALFA=150, BETA=100, GAMA=7))
    space.file("may.csv", liquidity("2024-05", ALFA=99.996, BETA=110, GAMA=7))
    space.backfill("2024-04", "2024-05")

    def said(*arguments):
        outcome = space.command("explain", "lcr", *arguments)
        assert outcome.status == 0, outcome.err
        return outcome.out.splitlines()[3:]

    assert said("--bank", "alfa")[0].startswith("The LCR is 99.996%.")
    assert said("--group", "BIG")[:3] == said("--bank", "big")[:3]
    assert "LCR: the weakest is GAMA, at 7.0%." in said("--system")
    assert "GAMA" not in " ".join(said("--group", "big"))
    assert said("--group", "big", "--since", "2024-04")[1] == (
        "LCR went from 125.0% to 105.0% (liquid assets -16.0%, net outflows +0.0%; ALFA moved it most)."
    )
    changes = explained(space, tmp_path, "lcr", "--bank", "BETA", "--since", "2024-04")
    assert ("Amount", "cash", 100, 110, 10, "filed") in changes["What changed"]
    assert "ALFA" not in repr(changes)

    (trial := tmp_path / "half.toml").write_text("liquidity.lines.financial.lcr = 0.5", encoding="utf-8")
    assert said("--bank", "BETA", "--what-if", trial)[1:3] == [
        "The settings differ: liquidity.lines.financial.lcr from 1 to 0.5.",
        "LCR went from 110.0% to 220.0% (liquid assets +0.0%, net outflows -50.0%).",
    ]
    space.run("--what-if", trial, "--output", tmp_path / "half")
    in_its_folder = run_command("explain", "lcr", "--bank", "BETA", "--workspace", tmp_path / "half").out
    assert "LCR is 220.0%, against an official 110.0%." in in_its_folder
    assert "ALFA" not in in_its_folder

    for arguments, status, cure in [
        (("--since", "2024-05"), 2, "Name an earlier period"),
        (("--since", "2023-01"), 1, "aguante run --period 2023-01"),
        (("--group", "bgi"), 2, "The nearest are: big"),
        (("--group", "big", "--system"), 2, "only one of"),
        (("--what-if", tmp_path / "none.toml"), 2, "is not a file"),
    ]:
        refused = space.command("explain", "lcr", *arguments)
        assert (refused.status, cure in refused.err) == (status, True), refused.err


def test_an_account_is_named_from_its_own_row_while_its_file_is_there(space, tmp_path):
    space.settings('[accounts]\nbalance.total_assets = ["11", "14"]')
    file = space.file(
        "a.csv", "period,bank,account,description,amount\n2024-05,A,11,Cash,5\n2024-05,A,14,=Loans,9"
    )
    space.run()
    cited = explained(space, tmp_path, "indicators", "--bank", "A")["Accounts"]
    assert [row[-6:-4] for row in cited[-2:]] == [("11", "Cash"), ("14", "=Loans")]
    file.unlink()
    assert "Cash" not in repr(explained(space, tmp_path, "indicators", "--bank", "A")["Accounts"])
