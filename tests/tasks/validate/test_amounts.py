"""Amounts in another unit, rows that are there twice, totals, and figures that cannot both be true."""

import pytest

from schemas.settings.history import settings_history_of
from tests.tasks.read.samples import read

BALANCE = "period,bank,item,amount\n"
LIQUIDITY = "period,bank,line,amount"
SECURITIES = "period,bank,security,kind,market_value,maturity,yield,rate_index,risk_weight\n"


def balance(period="2024-05", items=("total_assets", "regulatory_capital", "risk_weighted_assets"), **banks):
    rows = (
        f"{period},{bank},{item},{amount}\n"
        for bank, amounts in banks.items()
        for item, amount in zip(items, amounts, strict=False)
    )
    return BALANCE + "".join(rows)


def verdict(result):
    return "rejected" if result.errors else "doubted" if result.warnings else "loaded"


@pytest.mark.parametrize(
    ("other", "own", "expected"),
    [
        ("8000.25", ("950", "7.100"), "rejected"),
        ("8000.25", ("950", "7.125"), "doubted"),
        ('"8,000.25"', ("950", "7.100"), "doubted"),
        ("8000.25", ("9500", "7.125"), "loaded"),
        ("8000.125", ("950", "7.100"), "loaded"),
        ("8.25", ("9.5", "7.100"), "loaded"),
    ],
)
def test_a_point_that_may_part_thousands(other, own, expected):
    text = balance(A=[other], B=own)
    assert verdict(read(text)) == expected
    assert {finding.bank for finding in read(text).findings} <= {"B"}
    assert (verdict(read(text, decimal=".")), len(read(text, decimal=".").rows)) == ("loaded", 3)


def test_a_quotes_other_columns_settle_its_decimal_mark():
    result = read('Fecha,Último,Apertura,Vol.\n31.05.2024,1.020,995,"1,42M"\n30.05.2024,995,"990,5",1K')
    assert [row[2] for row in result.rows] == [1020, 995]
    assert verdict(read("date,bank,price\n2024-05-30,A,995\n2024-05-31,A,1.020")) == "rejected"


@pytest.mark.parametrize(
    ("title", "unit", "amount", "expected"),
    [
        ("Balance (in thousands of USD)", "USD millions", 9.5, "doubted"),
        ("En millones de dólares", "USD thousands", 9_500_000, "doubted"),
        ("US$ '000", "USD", 9_500_000, "doubted"),
        ("En miles de dólares", "USD thousands", 9500, "loaded"),
        ("En miles de dólares", "", 9500, "doubted"),
        ("En miles de dólares", "k$", 9500, "doubted"),
        ("Banks with over 5 millions", "USD", 9500, "loaded"),
    ],
)
def test_a_title_that_states_a_unit(title, unit, amount, expected):
    result = read(f"{title}\n\n{balance(A=[9500])}", settings_history=settings_history_of({"unit": unit}))
    assert (result.rows[0][3], verdict(result)) == (amount, expected)
    assert all(finding.bank == "A" for finding in result.findings)


@pytest.mark.parametrize(
    ("column", "rows", "expected"),
    [
        ("", ["cash,4", "financial,3", "cash,4", "financial,3"], "rejected"),
        ("", ["cash,4", "financial,3", "cash,4"], "doubted"),
        ("", ["cash,4", "cash,5", "financial,0", "financial,0"], "loaded"),
        (",basis", ["cash,4,solo", "cash,5,consolidated"], "rejected"),
        (",branch", ["cash,4,north", "cash,5,south"], "doubted"),
        (",branch", ["cash,4,north", "financial,5,south"], "loaded"),
        (",contract", [f"financial,4,{number}" for number in range(9)], "loaded"),
        (",currency", ["cash,4,USD", "cash,16000,COP"], "doubted"),
        (",currency", ["cash,4,USD", "cash,16,COP"], "loaded"),
    ],
)
def test_rows_that_should_not_add_up(column, rows, expected):
    result = read(f"{LIQUIDITY}{column}\n" + "".join(f"2024-05,A,{row}\n" for row in rows))
    result.findings = [finding for finding in result.findings if finding.bank == "A"]
    assert verdict(result) == expected


A, B, C, D = (9512, 1030, 7104), (2007, 150, 1566), (431, 52, 300), (8800, 910, 6120)


def summed(*banks):
    return [sum(amounts) for amounts in zip(*banks, strict=True)]


@pytest.mark.parametrize(
    ("banks", "kept", "warnings"),
    [
        ({"A": A, "B": B, "Conjunto": summed(A, B)}, "AB", 1),
        ({"Conjunto": summed(A, B, C), "A": A, "B": B, "C": C}, "ABC", 1),
        (
            {"A": A, "B": B, "X": summed(A, B), "C": C, "D": D, "Y": summed(C, D), "Z": summed(A, B, C, D)},
            "ABCD",
            3,
        ),
        ({"A": A, "Promedio": B}, "A", 1),
        ({"A": A, "B": B, "C": C, "D": D}, "ABCD", 0),
        ({"A": A, "B": A, "C": summed(A, A)}, "ABC", 1),
        ({"A": [100], "B": [200], "C": [300]}, "ABC", 1),
        ({"A": A, "ALL": B}, "AALL", 0),
    ],
)
def test_a_bank_that_is_the_sum_of_others(banks, kept, warnings):
    result = read(balance(**banks))
    assert ("".join(dict.fromkeys(row[1] for row in result.rows)), len(result.warnings)) == (kept, warnings)


def test_a_listed_bank_is_never_a_total(space):
    space.file("banks.csv", "bank\nConsolidado\n")
    space.file("may.csv", balance(A=A, B=B, Consolidado=summed(A, B)))
    assert "3 filings loaded" in space.command("ingest").out


@pytest.mark.parametrize(
    ("values", "kept", "warnings"),
    [
        ({"bill": 300, "Total securities": 300}, 1, 1),
        ({"bill": 300.25, "bond": 4512.5, "Cartera": 4812.75}, 2, 1),
        ({"bill": 300, "bond": 700, "note": 1000}, 3, 1),
        ({"bill": 300, "bond": 300}, 2, 0),
        ({"bill": 300, "Total SE 2030": 120}, 2, 0),
    ],
)
def test_a_security_that_is_the_sum_of_others(values, kept, warnings):
    rows = (f"2024-05,A,{name},zero,{value},2030-01-31,0.05,other,0\n" for name, value in values.items())
    result = read(SECURITIES + "".join(rows))
    assert (len(result.rows), len(result.warnings)) == (kept, warnings)


def test_account_codes_that_differ_only_in_their_marks():
    assert verdict(read("period,bank,account,amount\n2024-05,A,1.4.99,1\n2024-05,A,14 99,1")) == "doubted"
    assert verdict(read("period,bank,account,amount\n2024-05,A,1.4.99,1\n2024-05,A,1.4,1")) == "loaded"


@pytest.mark.parametrize(
    ("figures", "words"),
    [
        ((9500, 950_000, 7100), "is 10,000.0% of total_assets"),
        ((9500, 1000, 71), "is 1,408.5% of risk_weighted_assets"),
        ((9500, -1000, 7100), "regulatory_capital jumps from 1,000 in 2024-04 to -1,000"),
        ((9500, 0, 7100), "regulatory_capital jumps from 1,000 in 2024-04 to 0"),
        ((9500, 1000), "absent now: risk_weighted_assets"),
        ((9900, 700, 7500), None),
    ],
)
def test_figures_that_cannot_all_be_true_load_with_a_warning(space, figures, words):
    text = balance("2024-04", A=(9500, 1000, 7100)) + balance(A=figures).removeprefix(BALANCE)
    outcome = space.command("check", space.file("f.csv", text))
    assert outcome.status == 0
    assert ("A, 2024-05" in outcome.err and words in outcome.err) if words else outcome.err == ""


@pytest.mark.parametrize(
    ("before", "now", "is_doubted"), [("2024-04", "2024-05", True), ("2023-12", "2024-01", False)]
)
@pytest.mark.parametrize(
    ("header", "row"),
    [
        (BALANCE, "{},A,service_income,{}\n"),
        ("period,bank,segment,gross,provisions,income\n", "{},A,housing,2000,70,{}\n"),
    ],
)
def test_only_a_new_year_takes_the_year_so_far_back_to_zero(space, header, row, before, now, is_doubted):
    path = space.file("flows.csv", header + row.format(before, 180) + row.format(now, 0))
    outcome = space.command("check", path)
    assert outcome.status == 0
    assert (f"jumps from 180 in {before} to 0" in outcome.err) == is_doubted
