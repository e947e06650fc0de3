"""Reading a chart of accounts, against a small balance sheet and a search through each filing."""

from math import nan

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aguante.ledger import Ledger

QUICK = settings(derandomize=True, deadline=None, max_examples=50, database=None)

FILING = {"11": 100, "1101": 70, "1105": 30, "13": 40, "1401": 500, "149905": -20, "149910": -5, "15": 0}
CODES = ["1", "11", "1101", "1105", "110505", "110510", "14", "1401", "1499", "149905", "2", "21", "2101"]
LEAVES = ["1101", "110505", "110510", "1401", "149905", "2101"]

balances = st.just(0) | st.integers(-100, 100)


def ledger_of(*filings, **options):
    codes = list(dict.fromkeys(code for filing in filings for code in filing))
    amounts = np.array([[filing.get(code, nan) for code in codes] for filing in filings], float)
    return Ledger(codes, amounts, **options)


def looped_amount(filing, code):
    under = [other for other in filing if other.startswith(code)]
    if under:
        topmost = [one for one in under if not any(one != other and one.startswith(other) for other in under)]
        return sum(filing[one] for one in topmost)
    for length in range(len(code) - 1, 0, -1):
        ancestor = code[:length]
        if any(other != ancestor and other.startswith(ancestor) for other in filing):
            return 0
        if ancestor in filing:
            return 0 if filing[ancestor] == 0 else nan
    return nan


@pytest.mark.parametrize(
    ("code", "amount"),
    [
        pytest.param("1105", 30, id="filed"),
        pytest.param("1499", -25, id="the sum of its children"),
        pytest.param("1", 615, id="each branch counted once"),
        pytest.param("1102", 0, id="its parent is broken down without it"),
        pytest.param("120105", 0, id="an ancestor is broken down without it"),
        pytest.param("150105", 0, id="an ancestor is zero"),
        pytest.param("1301", nan, id="its parent is not broken down"),
        pytest.param("2101", nan, id="its whole class is absent"),
    ],
)
def test_the_amount_of_an_account(code, amount):
    assert ledger_of(FILING).amount(code) == pytest.approx([amount], nan_ok=True)


def test_a_filed_parent_beats_the_sum_of_its_children():
    ledger = ledger_of({"11": 100, "1101": 70}, {"1101": 70})
    assert ledger.amount("11").tolist() == ledger.amount("1").tolist() == [100, 70]


def test_a_total_subtracts_and_is_unknown_if_any_term_is():
    ledger = ledger_of(FILING)
    assert ledger.total(["11", "-1105", "-1499"]) == [95]
    assert ledger.total([]) == [0]
    assert np.isnan(ledger.total(["11", "1301"])).all()
    assert ledger.amount("11") == [100]


def test_a_filing_lists_an_account_that_it_has_or_breaks_down():
    ledger = ledger_of({"1473": 0}, {"147305": 2}, {"14": 9}, {"1401": 9})
    assert ledger.lists("1473").tolist() == [True, True, False, False]


def test_an_optional_term_is_zero_unless_the_whole_sum_is_unknown():
    ledger = ledger_of({"Cash": 5, "Gold": 2}, {"Cash": 5}, {"Gold": 2}, {"Loans": 9}, nested=False)
    assert ledger.total(["Cash", "-Gold?"]) == pytest.approx([3, 5, nan, nan], nan_ok=True)
    assert ledger.total(["Cash?", "-Gold?"]) == pytest.approx([3, 5, -2, nan], nan_ok=True)


def test_accounts_that_stand_alone_have_no_parents():
    filing = {"11": 100, "1101": 70}
    ledger = ledger_of(filing, nested=False)
    assert np.isnan([ledger.amount("1"), ledger.amount("1102")]).all()
    assert ledger_of(filing, nested=False, absent_is_zero=True).amount("1102") == [0]


@pytest.mark.parametrize(
    ("filing", "code", "amount"),
    [
        ({"1.1.05": 1, "1.1.10": 2, "1.10": 4}, "1.1", 3),
        ({"1.1": 1, "1.10": 2, "10.1": 4}, "1", 3),
        ({"1.1.": 3, "1.1.05.": 1, "1.2.": 4}, "1", 7),
        ({"A-10": 1, "A-11": 2, "B-10": 4}, "A", 3),
        ({"1101.01": 1, "1102.01": 2, "12": 4}, "11", 3),
        ({"Total assets": 1}, "Total liabilities", nan),
    ],
)
def test_codes_nest_at_their_separators(filing, code, amount):
    assert ledger_of(filing).amount(code) == pytest.approx([amount], nan_ok=True)


@QUICK
@given(st.lists(st.dictionaries(st.sampled_from(CODES), balances), min_size=1, max_size=4))
def test_all_filings_at_once_match_a_search_through_each(filings):
    ledger = ledger_of(*filings)
    for code in [*CODES, "12", "140105", "3"]:
        expected = [looped_amount(filing, code) for filing in filings]
        assert ledger.amount(code) == pytest.approx(expected, nan_ok=True), code


@QUICK
@given(st.fixed_dictionaries(dict.fromkeys(LEAVES, balances)), st.sets(st.sampled_from(CODES)))
def test_leaving_out_subtotals_changes_nothing(leaves, subtotals):
    full = {code: sum(amount for leaf, amount in leaves.items() if leaf.startswith(code)) for code in CODES}
    ledger = ledger_of(leaves | {code: full[code] for code in sorted(subtotals)})
    assert {code: ledger.amount(code)[0] for code in CODES} == full
