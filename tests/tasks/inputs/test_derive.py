"""The Ecuador pack's derivations, on a small chart of accounts worked by hand."""

import pandas as pd
import pytest

ACCOUNTS = {
    "1101": 50, "110310": 40, "1105": 10,
    "130105": 20, "130415": 30, "130615": 25, "130630": 15,
    "140105": 300, "140225": 200, "140325": 100, "140510": 40, "145005": 10, "147305": 0,
    "149905": -6, "149910": -8, "149989": -13,
    "18": 37,
    "210135": 400, "210305": 100, "210310": 80, "210325": 120, "260305": 20, "2802": 5, "2803": 25,
    "31": 90,
    "510405": 12, "510410": 14, "510430": 6.5, "54": 4,
}  # fmt: skip


def accounts(**banks):
    rows = [("2016-06", bank, code, amount) for bank, own in banks.items() for code, amount in own.items()]
    return pd.DataFrame(rows, columns=["period", "bank", "account", "amount"])


@pytest.fixture(scope="module")
def ran(new_study):
    study = new_study("ecuador")
    early = {code: amount for code, amount in ACCOUNTS.items() if code != "147305"}
    coarse = {"11": 100, "13": 90, "14": 623, "18": 37, "21": 760, "3": 90}
    banks = {
        "A": ACCOUNTS,
        "EARLY": early,
        "FILER": ACCOUNTS,
        "COARSE": coarse,
        "OFF": ACCOUNTS | {"14": 700},
    }
    study.file("accounts.csv", accounts(**banks))
    study.file("balance.csv", "period,bank,item,amount\n2016-06,FILER,regulatory_capital,100\n")
    study.file("ratios.csv", "period,bank,ratio,value\n2016-06,FILER,capital_ratio,0.125\n")
    study.file("loans.csv", "period,bank,segment,gross,provisions\n2016-06,FILER,consumer,500,10\n")
    study.run()
    return study


def balance(study, bank, column="amount"):
    return study.pairs(f"SELECT item, {column} FROM form_balance WHERE bank = ?", bank)


def test_balance_items(ran):
    assert balance(ran, "A") == pytest.approx(
        {
            "total_assets": 850,
            "total_liabilities": 750,
            "equity": 90,
            "net_income": 10,
            "regulatory_capital": 115,
            "risk_weighted_assets": 0.2 * 40 + 0.5 * 20 + (623 - 0.5 * 100) + 37,
            "deposits": 700,
            "sight_deposits": 400,
            "short_term_deposits": 580,
            "available_funds": 100,
            "service_income": 4,
            "first_line_liquidity": 110,
            "second_line_liquidity": 30 + 25,
            "funding_due_1_30": 120,
            "funding_due_31_90": 80,
            "fund_contribution": 25,
            "investments_30d": 20,
            "cash": 60,
            "interbank_lent": 40,
            "fair_securities_public": 30,
            "fair_securities_private": 20,
            "held_securities_public": 15,
            "customer_deposits": 700,
            "wholesale_funding": 20,
            "deposits_due_90": 580,
            "wholesale_due_90": 20,
            "loans_due_90": 340,
            "interest_income": 32.5,
            "loan_interest": 32.5,
            "fee_income": 4,
        }
    )
    estimated = {item for item, basis in balance(ran, "A", "basis").items() if basis == "estimated"}
    assert estimated == {
        "fund_contribution",
        "held_securities_public",
        "regulatory_capital",
        "risk_weighted_assets",
        "first_line_liquidity",
        "second_line_liquidity",
    }


def test_weighted_assets_without_contingent_accounts_say_so(ran):
    banks = {row["bank"] for row in ran.rows("FROM findings WHERE message LIKE '%off-balance-sheet%'")}
    assert "A" in banks
    assert "FILER" not in banks


def test_provisions_and_income_with_no_segment_are_spread_by_gross_loans(ran):
    sql = "SELECT segment, [gross, provisions, nonperforming, income] FROM form_loans WHERE bank = 'A'"
    assert ran.pairs(sql) == {
        "commercial": pytest.approx([340, 6 + 6.8, 0, 12 + 3.4]),
        "consumer": pytest.approx([210, 8 + 4.2, 10, 14 + 2.1]),
        "housing": pytest.approx([100, 2, 0, 1]),
        "microcredit": [0, 0, 0, 0],
    }


def test_1405_is_education_in_the_early_chart(ran):
    gross = ran.pairs("SELECT segment, gross FROM form_loans WHERE bank = 'EARLY' AND gross > 0")
    assert gross == {"commercial": 300, "consumer": 250, "housing": 100}


def test_securities_are_the_bands_without_the_liquidity_fund(ran):
    sql = "SELECT maturity::DATE - DATE '2016-06-30', market_value FROM form_securities WHERE bank = 'A'"
    assert ran.pairs(sql) == {15: 20, 135: 30, 1440: 15}


def test_a_filed_figure_beats_a_derived_one(ran):
    items = balance(ran, "FILER")
    assert (items["regulatory_capital"], items["risk_weighted_assets"], items["total_assets"]) == (
        100,
        800,
        850,
    )
    assert ran.pairs("SELECT segment, derived FROM form_loans WHERE bank = 'FILER'") == {"consumer": False}


def test_accounts_that_are_not_broken_down_do_not_count_as_zero(ran):
    assert {"total_assets", "deposits"} <= set(balance(ran, "COARSE"))
    assert not {"sight_deposits", "first_line_liquidity", "service_income"} & set(balance(ran, "COARSE"))
    assert not ran.rows("FROM form_loans WHERE bank = 'COARSE'")
    assert not ran.rows("FROM solvency WHERE entity = 'COARSE'")


def test_loans_that_do_not_add_up_are_not_derived(ran):
    assert not ran.rows("FROM form_loans WHERE bank = 'OFF'")
    assert ran.rows("FROM findings WHERE bank = 'OFF' AND message LIKE '%do not add up to the loan book%'")


def test_a_result_on_an_estimate_is_estimated_and_no_other(ran):
    basis = ran.pairs("SELECT indicator, basis FROM indicators WHERE entity = 'A'")
    assert [name for name in basis if basis[name] == "estimated"] == ["capital_ratio"]
    assert {row["basis"] for row in ran.rows("FROM solvency")} == {"estimated"}


def test_accounts_without_a_chart_say_so(study):
    study.file("accounts.csv", accounts(A=ACCOUNTS))
    assert "the basel pack has no chart of accounts" in study.run()
