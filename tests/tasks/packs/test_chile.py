"""The CMF's real monthly statements, against the figures that they print."""

import csv
import zipfile

import pytest

ITEM = "SELECT sum(amount) FROM form_balance WHERE period = ? AND bank LIKE ? AND item = '{}'"
LOANS = "SELECT sum({}) FROM form_loans WHERE period = ? AND bank LIKE ?"
QUERIES = {
    "gross loans": LOANS.format("gross"),
    "provisions on customer loans": LOANS.format("-provisions"),
    "loans 90 days overdue": LOANS.format("nonperforming"),
    "net_income_ytd": ITEM.format("net_profit"),
    "term_deposits": """
        SELECT sum(amount) FILTER (item = 'deposits') - sum(amount) FILTER (item = 'sight_deposits')
        FROM form_balance WHERE period = ? AND bank LIKE ?""",
}


@pytest.fixture(scope="module")
def chile(new_study, real_data):
    study = new_study("chile")
    for number, path in enumerate(sorted((real_data / "chile").glob("*.zip"))):
        study.file(f"{number}.zip", path.read_bytes())
    study.run("indicators", "solvency")
    return study


def test_every_printed_figure(chile, real_data):
    text = (real_data / "chile" / "expected.csv").read_text(encoding="utf-8")
    printed = list(csv.DictReader(text.splitlines()))
    assert len(printed) > 20
    for row in printed:
        bank = row["entity"].split()[0].replace("999", "%")
        sql = QUERIES.get(row["item"], ITEM.format(row["item"]))
        [figure] = chile.row(sql, row["period"], bank).values()
        assert figure == pytest.approx(float(row["value"]), rel=1e-12), row


def test_each_segment_is_the_printed_systems(chile, real_data):
    with zipfile.ZipFile(real_data / "chile" / "articles-103964_recurso_1.zip") as month:
        [system] = (name for name in month.namelist() if name.endswith("b1202601999.txt"))
        lines = [line.split() for line in month.read(system).decode().splitlines()[1:]]
    accounts = {code: sum(map(int, amounts)) for code, *amounts in lines}
    gross = chile.pairs("SELECT segment, sum(gross) FROM form_loans WHERE period = '2026-01' GROUP BY 1")
    for segment, account in {"commercial": "145", "housing": "146", "consumer": "148"}.items():
        assert gross[segment] == pytest.approx(accounts[f"{account}000000"], rel=1e-12)
    to_banks_or_at_fair_value = ["143100100", "143200100", "113000300", "115500300", "118500300", "123000300"]
    assert gross["other"] == pytest.approx(sum(accounts[code] for code in to_banks_or_at_fair_value))


def test_the_result_is_not_added_to_equity_again(chile):
    items = chile.pairs("SELECT item, amount FROM form_balance WHERE period = '2026-01' AND bank = '001'")
    assert items["total_assets"] == items["total_liabilities"] + items["equity"]
    assert not {"net_income", "fx_position"} & items.keys()


def test_each_bank_has_an_estimated_stress_and_a_position_in_foreign_currency(chile):
    stressed = chile.pairs(
        "SELECT entity, basis FROM solvency WHERE scenario = 'stressed' AND level = 'bank'"
    )
    positions = chile.pairs(
        "SELECT entity, open_position FROM currency_position WHERE currency = 'foreign' AND level = 'bank'"
    )
    assert len(stressed) == 17
    assert set(stressed.values()) == {"estimated"}
    assert positions.keys() == stressed.keys()


def test_nothing_in_the_files_is_warned_of(chile):
    assert not chile.rows("SELECT message FROM findings WHERE severity != 'info' AND model = ''")
