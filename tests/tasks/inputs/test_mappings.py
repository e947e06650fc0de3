"""The mapping language, on small filings worked by hand."""

import re
import tomllib
from math import nan
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schemas.errors import UsageError
from schemas.forms import FORMS
from schemas.settings.base import overlay
from schemas.settings.chart_of_accounts import Accounts, Citation
from schemas.settings.history import settings_history_of
from tasks.inputs.derive.forms import with_derived
from warehouse.accounts import AccountsInForce
from warehouse.in_force import read_form, resolve_names
from warehouse.migrate import open_warehouse
from warehouse.workspace import Workspace

FLAT = "nested = false\n"
LAYOUT = 'tables.sheet.header = ["Line"]\n[accounts]\n'


def of_chart(filings, layout=None, file_id=1):
    """`filings` has each bank's accounts, under its name for 2024-06 or under a period and its name."""
    keys = [key if isinstance(key, tuple) else ("2024-06", key) for key in filings]
    rows = pd.DataFrame(keys, columns=["period", "bank"]).assign(file_id=file_id, file=f"{file_id}.csv")
    amounts = pd.DataFrame(list(filings.values()), dtype=float)
    return AccountsInForce(rows, list(amounts), amounts.to_numpy(), layout)


def history(chart, **layouts):
    own = {f"layouts/{name}.toml": LAYOUT + text for name, text in layouts.items()}
    return settings_history_of({"accounts": tomllib.loads(chart), "pack": own})


@pytest.fixture(scope="module")
def blank_forms(new_study):
    with open_warehouse(Workspace(new_study().root)) as connection:
        resolve_names(connection, settings_history_of({}).registry)
        return {
            name: read_form(connection, FORMS[name]) for name in FORMS if name not in ("banks", "accounts")
        }


class Derived:
    def __init__(self, derived):
        self.forms = derived.forms
        self.said = [finding.message.text for finding in derived.all_findings]

    def item(self, name, column="amount"):
        rows = self.forms["balance"].query("item == @name and period == '2024-06'")
        assert rows["bank"].is_unique
        return dict(zip(rows["bank"], rows[column], strict=True))

    def loans(self, bank, column):
        rows = self.forms["loans"].query("bank == @bank")
        figures = dict(zip(rows["segment"], rows[column], strict=True))
        return figures if column == "basis" else pytest.approx(figures, nan_ok=True)


@pytest.fixture(scope="module")
def derive(blank_forms):
    def derived(chart, filings, ratios=()):
        blank = blank_forms["ratios"]
        filed = pd.DataFrame(ratios, columns=["period", "bank", "ratio", "value"]).assign(
            file_id=9, file="r.csv"
        )
        forms = blank_forms | {"ratios": filed.reindex(columns=blank.columns).astype(blank.dtypes)}
        return Derived(with_derived(forms, [of_chart(filings)], history(chart)))

    return derived


def test_a_chart_of_one_item_gives_that_and_nothing_else(derive):
    result = derive(FLAT + 'balance.equity = ["Capital", "-Own shares?"]', {"A": {"Capital": 9}})
    assert {name: len(rows) for name, rows in result.forms.items() if len(rows)} == {"balance": 1}
    assert (result.item("equity"), result.item("equity", "basis"), result.said) == (
        {"A": 9},
        {"A": "filed"},
        [],
    )


@pytest.mark.parametrize("switch", ["", 'absent = "zero"\n', FLAT, FLAT + 'absent = "zero"\n'])
def test_an_item_that_matches_nothing_is_missing_with_one_finding(derive, switch):
    filings = {(period, bank): {"21": 5, "22": 1} for period in ("2024-05", "2024-06") for bank in "AB"}
    result = derive(switch + 'balance.deposits = ["27"]', filings)
    assert result.forms["balance"].empty
    [finding] = result.said
    assert 'accounts.balance.deposits cites "27"' in finding


def test_a_mistyped_account_among_others_makes_an_estimate(derive):
    result = derive('balance.deposits = ["21", "27"]', {"A": {"21": 5, "22": 1}})
    assert (result.item("deposits"), result.item("deposits", "basis")) == ({"A": 5}, {"A": "estimated"})
    assert "Zero is assumed" in result.said[0]


@pytest.mark.parametrize("switch", ["", FLAT + 'absent = "zero"\n'])
def test_an_account_that_another_bank_has_is_a_true_zero(derive, switch):
    result = derive(switch + 'balance.wholesale_funding = ["-36"]', {"A": {"31": -5}, "B": {"36": -2}})
    assert result.item("wholesale_funding") == {"A": 0, "B": 2}
    assert result.item("wholesale_funding", "basis")["A"] == "filed"


QUOTIENTS = f"""{FLAT}
    missing_if_zero = ["INSURED", "RATIO"]
    balance.total_assets = ["ASSETS"]
    balance.regulatory_capital = ["T1", "T2"]
    balance.risk_weighted_assets = {{ above = [["T1", "T2"]], below = [["RATIO"]], times = 100 }}
    balance.insured_deposits = {{ above = [["DEP"], ["INSURED"]], times = 0.01, at_most = ["DEP"] }}
    ratios.capital_ratio = {{ sum = ["RATIO"], times = 0.01 }}
    risk_weights = {{ accounts = {{ CASH = 0, BONDS = 0.2, "GOLD?" = 0 }}, off_balance = {{ LINES = 0.5 }} }}
"""
BANK = {"ASSETS": 200, "CASH": 20, "BONDS": 50, "LINES": 10, "T1": 10, "T2": 2, "DEP": 150}


def test_products_quotients_and_the_weights_to_fall_back_on(derive):
    filings = {
        "A": BANK | {"RATIO": 12, "INSURED": 80},
        "OVER": BANK | {"RATIO": -12, "T1": -14, "INSURED": 104},
        "BLANK": BANK | {"RATIO": 0, "INSURED": 0},
    }
    result = derive(QUOTIENTS, filings)
    assert result.item("insured_deposits") == pytest.approx({"A": 120, "OVER": 150})
    weighted = 130 + 0.2 * 50 + 0.5 * 10
    assert result.item("risk_weighted_assets") == pytest.approx({"A": 100, "OVER": 100, "BLANK": weighted})
    assert result.item("risk_weighted_assets", "basis") == {
        "A": "filed",
        "OVER": "filed",
        "BLANK": "estimated",
    }
    assert list(result.forms["ratios"]["value"]) == pytest.approx([0.12, -0.12])


@pytest.mark.parametrize(("months", "banks"), [(0, ["NOW"]), (1, ["BEFORE", "NOW"])])
def test_a_capital_ratio_may_be_old_but_never_later(derive, months, banks):
    periods = {"NOW": "2024-06", "BEFORE": "2024-05", "OLD": "2024-04", "LATER": "2024-07"}
    ratios = [(period, bank, "capital_ratio", 0.1) for bank, period in periods.items()]
    chart = f'capital_ratio_months = {months}\nbalance.equity = ["3"]\nbalance.regulatory_capital = ["3"]'
    result = derive(
        chart, {bank: {"3": 12} for bank in periods}, [*ratios, ("2024-05", "NOW", "capital_ratio", 0.5)]
    )
    assert result.item("risk_weighted_assets") == pytest.approx(dict.fromkeys(banks, 120))
    assert set(result.item("regulatory_capital", "basis").values()) == {"estimated"}


TOTALS = f"""{FLAT}
    [loans]
    gross = ["Loans"]
    nonperforming = ["Bad"]
    provisions = ["Provisions"]
    rest = "other"
"""
BY_GROSS = f"""{TOTALS}
    portfolios.firms = {{ segment = "commercial", gross = ["Firms"] }}
    portfolios.homes = {{ segment = "Vivienda", gross = ["Homes"] }}
"""
BOOK = {"Loans": 100, "Bad": 20, "Provisions": 10, "Firms": 60, "Homes": 20}


def test_totals_are_spread_by_gross_loans_and_the_rest_takes_what_is_left(derive):
    result = derive(BY_GROSS, {"A": BOOK, "OVER": BOOK | {"Firms": 180}})
    assert result.loans("A", "gross") == {"commercial": 60, "housing": 20, "other": 20}
    assert result.loans("A", "nonperforming") == {"commercial": 12, "housing": 4, "other": 4}
    assert result.loans("A", "income") == {"commercial": nan, "housing": nan, "other": nan}
    assert result.loans("OVER", "gross") == {"commercial": 90, "housing": 10, "other": 0}
    assert set(result.forms["loans"]["basis"]) == {"estimated"}
    assert [text.split(",")[0] for text in result.said] == ["OVER"]


def test_performing_loans_by_product_take_their_share_of_the_overdue(derive):
    result = derive(
        BY_GROSS.replace(", gross", ", performing"),
        {"A": BOOK, "BAD": BOOK | {"Bad": 100, "Firms": 0, "Homes": 0}},
    )
    assert result.loans("A", "gross") == {"commercial": 75, "housing": 25, "other": 0}
    assert result.loans("A", "nonperforming") == {"commercial": 15, "housing": 5, "other": 0}
    assert result.loans("BAD", "nonperforming") == {"commercial": 0, "housing": 0, "other": 100}


def test_loans_given_in_full_by_segment_are_filed(derive):
    chart = f"""{FLAT}
        [loans.portfolios.firms]
        segment = "commercial"
        gross = ["Firms"]
        nonperforming = ["Bad"]
        provisions = ["Provisions"]
    """
    result = derive(chart, {"A": BOOK})
    columns = ["gross", "nonperforming", "provisions", "basis"]
    assert result.forms["loans"][columns].to_numpy().tolist() == [[60, 20, 10, "filed"]]


def test_a_lone_total_is_one_segment_whose_bad_loans_come_from_a_ratio_or_are_unknown(derive):
    result = derive(
        FLAT + 'loans.gross = ["Loans"]', {"A": BOOK, "B": BOOK}, [("2024-06", "A", "npl_ratio", 0.03)]
    )
    assert (result.loans("A", "nonperforming"), result.loans("A", "basis")) == (
        {"all": 3},
        {"all": "estimated"},
    )
    assert (result.loans("B", "nonperforming"), result.loans("B", "basis")) == (
        {"all": nan},
        {"all": "filed"},
    )
    assert result.loans("B", "provisions") == {"all": nan}


def test_mistyped_provisions_are_unknown(derive):
    result = derive('loans = { gross = ["14"], provisions = ["-1498"] }', {"A": {"1401": 9, "1499": -1}})
    assert result.loans("A", "provisions") == {"all": nan}
    assert "accounts.loans.provisions" in result.said[0]


def plain_gross(book):
    placed = book["Firms"] + book["Homes"]
    scale = book["Loans"] / placed if placed > book["Loans"] else 1
    return {
        "commercial": book["Firms"] * scale,
        "housing": book["Homes"] * scale,
        "other": max(0, book["Loans"] - placed),
    }


@settings(derandomize=True, deadline=None, max_examples=15, database=None)
@given(st.lists(st.fixed_dictionaries(dict.fromkeys(BOOK, st.integers(0, 9))), min_size=1, max_size=6))
def test_segments_always_add_up_to_the_printed_totals(derive, books):
    filings = {f"B{at}": book | {"Bad": min(book["Bad"], book["Loans"])} for at, book in enumerate(books)}
    result = derive(BY_GROSS, filings)
    totals = result.forms["loans"].groupby("bank")[["gross", "nonperforming", "provisions"]].sum()
    for bank, book in filings.items():
        assert result.loans(bank, "gross") == plain_gross(book)
        assert list(totals.loc[bank]) == pytest.approx([book["Loans"], book["Bad"], book["Provisions"]])


def test_many_banks_with_one_problem_share_a_finding_and_keep_their_other_items(derive):
    chart = FLAT + 'balance = { equity = ["E"], fee_income = ["F"] }'
    result = derive(chart, {f"B{at}": {"E": -1, "F": -1} for at in range(30)})
    [finding] = result.said
    assert finding.startswith("30 banks")
    assert (len(result.item("equity")), result.item("fee_income")) == (30, {})


def test_where_charts_overlap_a_filed_figure_wins_then_the_packs_then_the_later_file(blank_forms):
    pack = """
        balance = { total_assets = ["1"], cash = { sum = ["1"], basis = "estimated" } }
        loans.gross = ["1"]
    """
    layout = """
        balance = { total_assets = ["X"], cash = ["X"], deposits = ["X"] }
        loans = { gross = ["X"], rest = "other" }
    """
    accounts = [
        of_chart({"A": {"1": 1}}),
        of_chart({"A": {"X": 3}}, "late", 3),
        of_chart({"A": {"X": 2}}, "early", 2),
    ]
    result = Derived(with_derived(blank_forms, accounts, history(pack, early=layout, late=layout)))
    assert [result.item(name)["A"] for name in ("total_assets", "cash", "deposits")] == [1, 3, 3]
    assert result.loans("A", "gross") == {"all": 1}


def test_terms_say_what_cites_an_account_and_whether_it_may_be_absent():
    chart = {
        "balance": {"equity": ["E", "-S?"], "regulatory_capital": ["E?", "D"]},
        "variants": {"new": {"lists": ["N"], "changes": {"balance": {"regulatory_capital": ["E"]}}}},
    }
    assert Accounts.model_validate(chart).terms() == {
        "E": Citation(False, ("balance.equity", "balance.regulatory_capital")),
        "S": Citation(True, ("balance.equity",)),
        "D": Citation(True, ("balance.regulatory_capital",)),
        "N": Citation(True, ("variants.new",)),
    }


def test_a_list_over_a_packs_estimate_is_still_an_estimate():
    document = {"jurisdiction": "ecuador", "accounts": {"balance": {"fund_contribution": ["190286"]}}}
    item = settings_history_of(document).base.accounts.balance["fund_contribution"]
    assert (item.sum, item.basis) == (["190286"], "estimated")


@pytest.mark.parametrize(
    ("chart", "words"),
    [
        ('balance.equity = "3"', 'as a list, as in ["3"]'),
        ('balance.equity = ["-?"]', "names no account"),
        ('balance.equity = { sum = ["3"], above = [["3"]] }', "both sum and above"),
        ('balance.equity.basis = "filed"', "names no accounts"),
        ('loans.provisions = ["9"]', "needs gross"),
        ('loans.portfolios.a.segment = "consumer"', "needs gross, or performing"),
        ("risk_weights.rest = 0.7", "needs balance.total_assets"),
        ('loans = { gross = ["14"], rest = "farms" }', 'solvency.segments.farms.like = "commercial"'),
    ],
)
def test_a_mistake_in_a_mapping_is_named(chart, words):
    with pytest.raises(UsageError) as raised:
        history(chart)
    assert words in str(raised.value)


def test_no_chart_maps_a_result_that_equity_holds():
    own = {"layouts/sheet.toml": LAYOUT + 'balance.net_income = ["Result"]'}
    with pytest.raises(UsageError, match=r"layouts/sheet\.toml: .* twice.* net_profit"):
        settings_history_of({"equity_holds_result": True, "pack": own})
    with pytest.raises(UsageError, match="twice"):
        settings_history_of({"equity_holds_result": True, "jurisdiction": "ecuador"})


def test_every_example_in_the_manual_is_a_mapping(blank_forms):
    page = (Path(__file__).parents[3] / "docs" / "reference" / "mappings.md").read_text(encoding="utf-8")
    first, *others = map(tomllib.loads, re.findall(r"```toml\n(.*?)```", page, re.DOTALL))
    filing = {"11": 20, "13": 10, "1401": 66, "1425": 6, "1499": -2, "2101": 90, "3": 10}
    for example in [*others, first]:
        documented = settings_history_of(overlay(first, example))
        result = Derived(with_derived(blank_forms, [of_chart({"A": filing})], documented))
        assert result.item("equity") == {"A": 10}
    assert result.item("risk_weighted_assets") == {"A": 0.2 * 10 + 70}
    assert result.loans("A", "gross") == {"all": 72}


@pytest.mark.parametrize(
    "chart",
    [
        "",
        "balance.equity = []",
        "securities = { yield_rate = 0.05, issuers = {} }",
        "liquidity.blocks = {}",
        'liquidity.blocks.all = { total = ["9"], rest = "cash" }',
        'loans.portfolios.none = { segment = "consumer", performing = [] }',
        'ratios.npl_ratio = { above = [["nonperforming"]], below = [["1"]] }',
    ],
)
def test_a_part_that_maps_nothing_gives_no_rows(derive, chart):
    assert not any(map(len, derive(chart, {"A": {"1": 5}}).forms.values()))
