"""`check --mapping`, on small files whose sums are worked by hand."""

import re

import pytest

from flows.commands.ingest import check
from tasks.read.sheet import Options
from tests.tasks.read.samples import as_xlsx
from warehouse.workspace import Workspace

BY_SHEET = """
totals = ["Total"]
[tables.balance_sheet]
header = ["Line", "Amount"]
bank = { sheet = "{*}" }
period = "title"
account = "Line"
amount = "Amount"
"""
OWN_MAPPING = """
[accounts.balance]
total_assets = ["Assets"]
total_liabilities = ["Liabilities"]
equity = ["Equity"]
deposits = ["Sight", "Term", "Savings?"]
cash = ["Cahs"]
[accounts.loans]
gross = ["Loans"]
provisions = ["-Allowance"]
[accounts.ratios]
npl_ratio = { above = [["Overdue"]], below = [["Loans"]] }
"""
LABELLED = {
    "Assets": 100,
    "Loans": 80,
    "Overdue": 4,
    "Allowance": -5,
    "Gold \u202e[31m[red]": 25,
    "Liabilities": 90,
    "Sight": 50,
    "Term": 40,
    "Equity": 10,
}
CHART = """
[accounts.balance]
total_assets = ["1"]
total_liabilities = ["2"]
equity = ["3"]
cash = ["11"]
deposits = ["2101"]
"""
CODED = {
    "1": 100,
    "1101": 10,
    "1102": 15,
    "13": 75,
    "1301": 75,
    "2101": 60,
    "2102": 30,
    "3": 10,
    "7": 40,
    "71": 40,
}


@pytest.fixture
def mapping_of(tmp_path, capsys):
    """The rows that are printed for a file, each as its cells."""

    def printed(name, content, pack):
        for file, text in {"../aguante.toml": "", **pack}.items():
            (tmp_path / "pack" / "layouts").mkdir(parents=True, exist_ok=True)
            (tmp_path / "pack" / file).write_text(text)
        (tmp_path / name).write_bytes(content)
        check([tmp_path / name], Options(), Workspace(tmp_path), mapping=True)
        return [re.split(" {2,}", line.strip()) for line in capsys.readouterr().out.splitlines()]

    return printed


def sheet(lines, size, day="31/05/2024"):
    return [[day], ["Line", "Amount"], *([label, amount * size] for label, amount in lines.items())]


def accounts_form(banks):
    rows = (
        f"2024-05,{bank},{code},{amount}\n" for bank, lines in banks.items() for code, amount in lines.items()
    )
    return ("period,bank,account,amount\n" + "".join(rows)).encode()


def test_a_sheet_a_bank_is_told_once(mapping_of):
    book = as_xlsx({"A": sheet(LABELLED, 1), "B": sheet(LABELLED, 3), "Total": sheet(LABELLED, 4)})
    rows = mapping_of("may.xlsx", book, {"layouts/own.toml": BY_SHEET + OWN_MAPPING})
    for row in (
        ["Layout", "own"],
        ["Period", "2024-05"],
        ["Banks", "2: A, B"],
        ["Left out", "Total"],
        ["total_assets = Assets", "A!A3 and 1 more", "400", "100.0%"],
        ["deposits", "360", "90.0%"],
        ["Term", "A!A10 and 1 more", "160", "40.0%"],
        ["loans.provisions = -Allowance", "A!A6 and 1 more", "20", "5.0%"],
        ["ratios.npl_ratio", "median 5.00%"],
        ["cash", "missing"],
        ["balance.cash", '"Cahs"'],
        ["balance.deposits", '"Savings?"'],
        ["Gold \\u202e[31m[red]", "A!A7 and 1 more", "100", "25.0%"],
        ["Assets = liabilities + equity, within 0.1%, for 2 banks."],
        ["For solvency, this file lacks regulatory_capital, risk_weighted_assets."],
    ):
        assert rows.count(row) == 1, (row, rows)


def test_only_the_last_month_is_summed(mapping_of):
    layout = BY_SHEET.replace('{ sheet = "{*}" }', '{ value = "A" }') + OWN_MAPPING
    book = as_xlsx({"April": sheet(LABELLED, 7, "30/04/2024"), "May": sheet(LABELLED, 1)})
    rows = mapping_of("year.xlsx", book, {"layouts/own.toml": layout})
    assert ["Period", "2024-05, the last of 2 from 2024-04"] in rows
    assert [row[2:] for row in rows if row[0].startswith("Gold")] == [["25", "25.0%"]]


@pytest.mark.parametrize("is_form", [True, False])
def test_an_account_under_a_cited_one_is_not_unmapped(mapping_of, is_form):
    if is_form:
        rows = mapping_of("may.csv", accounts_form({"A": CODED}), {"accounts.toml": CHART})
    else:
        pack = {"accounts.toml": CHART, "layouts/own.toml": BY_SHEET}
        rows = mapping_of("may.xlsx", as_xlsx({"A": sheet(CODED, 1)}), pack)
    assert ["cash = 11, from the accounts under it", "25", "25.0%"] in rows
    firsts = [row[0] for row in rows]
    unmapped, in_totals = firsts.index("Unmapped"), firsts.index("Only in total assets or liabilities")
    assert [(row[0], row[-1]) for row in rows[unmapped + 2 : in_totals - 1]] == [("7", "40.0%")]
    assert firsts[in_totals + 2 : in_totals + 5] == ["13", "2102", ""]


def test_a_long_chart_shows_its_largest_unmapped_accounts(mapping_of):
    accounts = {"1": 2000} | {f"9{number:04}": number for number in range(1400)}
    chart = '[accounts]\nnested = false\n[accounts.balance]\ntotal_assets = ["1"]'
    rows = mapping_of("may.csv", accounts_form({"A": accounts}), {"accounts.toml": chart})
    assert "Unmapped: the 40 largest of 1,400" in [row[0] for row in rows]
    assert [row[2] for row in rows if row[0].startswith("9")] == [
        f"{number:,}" for number in range(1360, 1400)
    ]


def test_a_bank_that_does_not_balance_is_named(mapping_of):
    rows = mapping_of("may.csv", accounts_form({"A": CODED, "B": CODED | {"3": 4}}), {"accounts.toml": CHART})
    assert any("for 1 of 2 banks, most for B: by 6 in 100." in row[0] for row in rows)


def test_accounts_with_no_mapping_are_all_unmapped(mapping_of):
    rows = mapping_of("may.csv", accounts_form({"A": {"1": 100}}), {})
    assert any(row[0].startswith("No mapping reads these accounts.") for row in rows)
    assert ["1", "row 2", "100"] in rows


@pytest.mark.parametrize(
    ("content", "form"),
    [(b"period,bank,item,amount\n2024-05,A,equity,1\n", "balance"), (b"date,m1\n2024-05-31,1\n", "series")],
)
def test_another_form_needs_no_mapping(mapping_of, content, form):
    assert ["Form", f"{form}, which needs no layout"] in mapping_of("form.csv", content, {})
