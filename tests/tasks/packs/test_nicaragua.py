import pandas as pd
import pytest

from tests.tasks.packs.printed import Printed
from tests.tasks.read.stored import in_force


@pytest.fixture(scope="module")
def conami(new_study, real_data):
    return Printed(new_study("nicaragua"), real_data / "nicaragua", ["conami/*"])


@pytest.fixture(scope="module")
def both(new_study, real_data):
    return Printed(new_study("nicaragua"), real_data / "nicaragua", ["conami/*", "siboif/*"])


def test_the_printed_figures_are_reproduced(conami):
    accounts = pd.DataFrame(
        in_force(conami.study, "accounts"), columns=["period", "bank", "account", "amount"]
    )
    net_loans = accounts[accounts["account"].str.startswith("Cartera")]
    assert len(conami.expected) >= 20
    for row in conami.expected:
        bank = None if row.entity == "Total" else conami.names.resolve(row.entity)
        if row.item == "net loans":
            amounts = net_loans[net_loans["period"] == row.period].set_index("bank")["amount"]
            found = amounts[bank] if bank else amounts.sum()
        else:
            found = conami.items(row.period, bank)[row.item]
        assert found == pytest.approx(row.value, abs=0.5), row


def test_net_loans_are_not_passed_off_as_gross(conami):
    assert conami.forms["loans"].empty
    assert conami.models_with_results("2024-07") == {"ranking", "indicators"}
    group = conami.study.pairs("select indicator, basis from indicators where entity = 'microfinance'")
    assert group == {"total_assets": "filed", "capital_ratio": "estimated", "return_on_assets": "filed"}


def test_the_extract_is_converted_at_each_months_rate(both, real_data):
    assert both.warnings() == []
    folder = real_data / "nicaragua" / "siboif"
    lines = pd.read_excel(next(folder.glob("Estado*")), engine="calamine")
    rates = pd.read_excel(folder / "exchange_rate.xlsx", engine="calamine").set_index("fecha")[
        "exchange_rate"
    ]
    for day in ("2019-01-31", "2025-05-31"):
        dollars = lines[(lines["institucion"] == "BANPRO") & (lines["fecha"] == day)].set_index("orden")[
            "valor"
        ]
        cordobas = dollars * 1e6 * rates[day]
        items, loans = both.items(day[:7], "BANPRO"), both.loans(day[:7], "BANPRO")
        assert items["total_assets"] == pytest.approx(cordobas[10])
        assert items["deposits"] == pytest.approx(cordobas[380] + cordobas[510])
        assert loans["gross"] == pytest.approx(cordobas.sort_index().loc[200:240].sum())
        assert loans["provisions"] == pytest.approx(-cordobas[270])


def test_a_line_with_no_row_is_zero(both):
    assert both.items("2025-05", "FDL")["customer_deposits"] == 0
    assert len(both.forms["loans"]) == 811


def test_fundeser_is_two_institutions(both):
    assert both.groups[["FUNDESER", "MICROFINANCIERA_FUNDESER"]].tolist() == [
        "finance_companies",
        "microfinance",
    ]


def test_the_microfinance_lenders_are_late_and_not_missing(both):
    assert both.models_with_results("2025-05") == {"ranking", "indicators", "solvency"}
    assert len(both.study.rows("from model_status where model = 'solvency' and level = 'bank'")) == 9


def test_an_extract_of_the_income_statement_is_not_taken_for_a_balance_sheet(new_study):
    study = new_study("nicaragua")
    study.file("rates.csv", "fecha,exchange_rate\n2024-05-31,36.6\n")
    study.file("income.csv", "institucion,fecha,orden,valor\nBAC,2024-05-31,10,5\nBAC,2024-05-31,180,1\n")
    assert study.in_force().indexes["balance"].plain_rows().empty
