"""The real bulletins of Ecuador's mutuals and of FINANCOOP, against the figures that they print."""

import csv

import pytest

from tests.tasks.read.samples import as_xlsx
from tests.tasks.read.test_bulletin import bulletin

NET_LOANS = "SELECT sum(gross - provisions) FROM form_loans WHERE period = ? AND bank LIKE ?"
ITEM = "SELECT sum(amount) FROM form_balance WHERE period = ? AND bank LIKE ? AND item ="
BANKS = {"PICHINCHA": "MUTUALISTA PICHINCHA", "VT_TOTAL MUTUALISTAS": "MUTUALISTA %"}


@pytest.fixture(scope="module")
def seps(new_study, real_data):
    """With a simulated bulletin of the private banks for the same month."""
    study = new_study("ecuador")
    study.file("0.xlsx", as_xlsx(bulletin({"BP PICHINCHA": 40, "BP LOJA": 2}, day="31/10/2025")))
    for number, path in enumerate(sorted((real_data / "ecuador" / "seps").glob("*.xlsm")), start=1):
        study.file(f"{number}.xlsx", path.read_bytes())
    study.run("indicators", "solvency")
    return study


def test_every_printed_figure(seps, real_data):
    text = (real_data / "ecuador" / "seps" / "expected.csv").read_text(encoding="utf-8")
    printed = list(csv.DictReader(text.splitlines()))
    assert len(printed) > 20
    for row in printed:
        bank = BANKS.get(row["entity"], row["entity"])
        if row["item"] == "npl_ratio":
            sql = "SELECT value FROM indicators WHERE period = ? AND entity = ? AND indicator = 'npl_ratio'"
            bank = "mutuals" if "%" in bank else bank
            expected = pytest.approx(float(row["value"]), abs=1e-6)
        else:
            sql = NET_LOANS if row["item"] == "net loans" else f"{ITEM} '{row['item']}'"
            expected = pytest.approx(float(row["value"]) / 1000, rel=1e-9)
        assert list(seps.row(sql, row["period"], bank).values()) == [expected], row


def test_the_mutual_pichincha_is_not_the_bank_and_is_outside_the_system(seps):
    assets = seps.pairs("SELECT entity, value FROM indicators WHERE indicator = 'total_assets'")
    assert (assets["PICHINCHA"], assets["system"]) == (4000, 4200)
    assert assets["MUTUALISTA PICHINCHA"] == pytest.approx(912_441.31823)
    assert assets["central_fund"] == assets["CAJA CENTRAL FINANCOOP"]


def test_each_has_a_stressed_capital_ratio(seps):
    stressed = seps.pairs("SELECT entity, stressed_ratio FROM solvency WHERE scenario = 'stressed'")
    assert {"MUTUALISTA AZUAY", "CAJA CENTRAL FINANCOOP", "mutuals"} <= stressed.keys()
