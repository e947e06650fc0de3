"""The LCR and the open position in each currency."""

import pytest

from tests.tasks.inputs.test_currencies import BALANCE, filing

LIQUIDITY = "period,bank,line,amount,currency\n"
ACCOUNTS = "period,bank,account,amount,currency\n"
HOME = 'home_currency = "PEN"\n'
CHART = '[accounts.balance]\ntotal_assets = { sum = ["1"] }\ntotal_liabilities = { sum = ["2"] }\n'
# 364 over 200 in all, and 5 over 100 in dollars.
HIDDEN = "cash,359,PEN retail_less_stable,1000,PEN cash,5,USD financial,100,USD"
SIDES = "total_assets,700,PEN total_assets,300,USD total_liabilities,550,PEN total_liabilities,350,USD"


def table(study, mart, *columns):
    rows = study.rows(f"FROM {mart}")
    return {(row["entity"], row["currency"]): pytest.approx([row[name] for name in columns]) for row in rows}


def signals(study):
    return study.pairs(
        "SELECT entity || ' ' || detail, value FROM watchlist WHERE signal = 'lcr_by_currency'"
    )


def test_a_sound_lcr_does_not_hide_a_short_currency(study):
    study.settings(HOME)
    others = filing("", "cash,30,USD financial,20,USD level1_securities,10,", "B") + filing(
        "", "cash,1, financial,9,", "C"
    )
    study.file("liquidity.csv", filing(LIQUIDITY, HIDDEN) + others)
    study.run("lcr")
    assert study.row("FROM lcr WHERE entity = 'A'")["lcr"] == pytest.approx(1.82)
    assert table(study, "lcr_by_currency", "lcr", "shortfall", "share_of_liabilities", "banks") == {
        ("A", "PEN"): [3.59, 0, 1000 / 1100, 1],
        ("A", "USD"): [0.05, 95, 100 / 1100, 1],
        ("B", "PEN"): [None, 0, 0, 1],
        ("B", "USD"): [1.5, 0, 1, 1],
        ("system", "PEN"): [3.69, 0, None, 2],
        ("system", "USD"): [35 / 120, 95, None, 2],
    }
    assert signals(study) == {"A USD": pytest.approx(0.05)}


def test_a_currencys_lcr_is_that_of_a_bank_with_only_its_rows(study):
    dollars = "cash,10 level2a_securities,90 level2b_securities,40 financial,80 deposits_at_banks,200"
    split = " ".join(f"{row},USD" for row in dollars.split()) + " cash,500,EUR financial,900,EUR"
    alone = " ".join(f"{row}," for row in dollars.split())
    study.file("liquidity.csv", filing(LIQUIDITY, split) + filing("", alone, "B"))
    study.run("lcr")
    expected = study.row("SELECT * EXCLUDE (entity, date) FROM lcr WHERE entity = 'B'")
    found = study.row("FROM lcr_by_currency WHERE entity = 'A' AND currency = 'USD'")
    assert (expected["hqla"], expected["net_outflows"]) == pytest.approx((50 / 3, 20))
    assert {name: found[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("owed", "fires"),
    [
        ("total_liabilities,950,PEN total_liabilities,50,USD", False),
        ("total_liabilities,949,PEN total_liabilities,51,USD", True),
        ("total_liabilities,900,PEN total_liabilities,100,foreign", True),
        ("total_liabilities,1100,", True),
    ],
)
def test_only_a_currency_over_its_share_of_liabilities_is_watched(study, owed, fires):
    study.file("liquidity.csv", filing(LIQUIDITY, HIDDEN))
    study.file("balance.csv", filing(BALANCE, owed))
    study.run("lcr")
    assert list(signals(study)) == (["A USD"] if fires else [])


def test_foreign_liabilities_stand_for_the_currencies_that_the_form_names(study):
    study.settings(HOME)
    rows = "cash,900,PEN retail_less_stable,2000,PEN financial,30,USD financial,10,EUR"
    study.file("liquidity.csv", filing(LIQUIDITY, rows))
    study.file("balance.csv", filing(BALANCE, "total_liabilities,880,PEN total_liabilities,120,foreign"))
    study.run("lcr")
    shares = table(study, "lcr_by_currency", "share_of_liabilities")
    assert [shares["A", code] for code in ("PEN", "USD", "EUR")] == [[0.88], [0.09], [0.03]]
    assert list(signals(study)) == ["A USD"]


@pytest.mark.parametrize(
    ("whole", "problem"),
    [
        ("cash,364,", "would count twice"),
        ("cash,364,Total", "twice"),
        ("operational,9,total", "all currencies"),
    ],
)
def test_a_liquidity_line_is_never_both_whole_and_by_currency(study, whole, problem):
    study.file("liquidity.csv", filing(LIQUIDITY, f"{HIDDEN} {whole}") + filing("", "cash,1,total", "B"))
    outcome = study.command("ingest")
    assert (outcome.status, problem in outcome.err) == (3, True)
    assert study.in_force().indexes["liquidity"].rows["bank"].tolist() == ["B"]


def test_a_currency_in_a_form_that_has_none_is_told(study):
    study.file("interbank.csv", "period,lender,borrower,amount,moneda\n2024-05,A,B,10,USD\n")
    assert "nothing in it is converted" in study.command("ingest").err


def test_rows_with_no_currency_are_left_out_aloud_if_there_is_no_home(study):
    study.file(
        "liquidity.csv",
        filing(LIQUIDITY, HIDDEN.replace("cash,359", "level1_securities,359").replace("PEN", "")),
    )
    assert "leaves out 2 liquidity rows with no currency" in study.run("lcr")
    assert table(study, "lcr_by_currency", "share_of_liabilities")["A", "USD"] == [100 / 1100]
    assert {row["currency"] for row in study.rows("FROM lcr_by_currency")} == {"USD"}


def test_the_open_position_of_banks_and_the_system(study):
    study.settings(HOME)
    banks = {
        "A": f"{SIDES} regulatory_capital,200,",
        "B": "total_assets,80,MN total_assets,20,USD total_liabilities,85,MN total_liabilities,5,EUR",
        "WHOLE": "total_assets,50, total_liabilities,40,",
        "HALF": "total_assets,50,USD total_liabilities,40,",
        "STATED": "total_assets,9,PEN total_liabilities,8,PEN fx_position,-3,",
    }
    study.file("balance.csv", BALANCE + "".join(filing("", rows, bank) for bank, rows in banks.items()))
    assert "HALF: it has total_assets by currency but not total_liabilities" in study.run("indicators")
    columns = ("assets", "liabilities", "open_position", "share_of_capital", "banks")
    assert table(study, "currency_position", *columns) == {
        ("A", "PEN"): [700, 550, None, None, 1],
        ("A", "USD"): [300, 350, -50, -0.25, 1],
        ("B", "PEN"): [80, 85, None, None, 1],
        ("B", "USD"): [20, 0, 20, None, 1],
        ("B", "EUR"): [0, 5, -5, None, 1],
        ("STATED", "PEN"): [9, 8, None, None, 1],
        ("system", "PEN"): [789, 643, None, None, 3],
        ("system", "USD"): [320, 350, -30, -0.25, 3],
        ("system", "EUR"): [0, 5, -5, 0, 3],
    }
    positions = study.pairs("SELECT bank, amount FROM form_balance WHERE item = 'fx_position'")
    assert positions == {"A": -50, "B": 15, "STATED": -3}


def test_with_no_home_currency_no_fx_position_is_guessed(study):
    study.file("balance.csv", filing(BALANCE, SIDES))
    assert "treats each of PEN, USD as foreign" in study.run("indicators")
    assert study.rows("FROM form_balance WHERE item = 'fx_position'") == []


def test_the_position_comes_from_accounts_whose_currencies_add_up(study):
    study.settings(HOME + CHART)
    banks = {
        "LINES": "1,70,PEN 1,30,ME 2,50,PEN 2,40,ME 5,3,",
        "LEAVES": "111,70,PEN 115,30,ME 211,90,PEN 511,3,",
        "PARENTS": "1,100, 11,70,PEN 11,30,ME 2,90, 21,80,PEN 22,10,ME",
        "FEW": "11,20,PEN 11,30,ME 12,50, 21,10,ME 22,80,",
    }
    study.file("accounts.csv", ACCOUNTS + "".join(filing("", rows, bank) for bank, rows in banks.items()))
    study.run("indicators")
    sql = "SELECT entity, open_position FROM currency_position WHERE currency = 'foreign'"
    assert study.pairs(sql) == {"LINES": -10, "LEAVES": 30, "PARENTS": 20, "system": 40}
    totals = "SELECT bank, amount FROM form_balance WHERE item = ? AND currency IS NULL"
    assert study.pairs(totals, "total_assets") == dict.fromkeys(banks, 100)
    assert study.pairs(totals, "fx_position") == {"LINES": -10, "LEAVES": 30, "PARENTS": 20}
