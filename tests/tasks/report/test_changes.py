"""Like with like: how a pool's figure has moved."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tasks.models.indicators.model import INDICATORS
from tasks.models.projection.model import PROJECTION
from tasks.report.changes import change_of, with_kinds

CAPITAL = next(headline for headline in INDICATORS.headlines if headline.name == "capital_ratio")
AMOUNTS = st.integers(1, 10_000)
BANKS = st.dictionaries(st.sampled_from("ABCDE"), st.tuples(AMOUNTS, AMOUNTS), min_size=1)


def ratios(period, banks, estimated=""):
    """`banks` have their capital and risk-weighted assets."""
    rows = pd.DataFrame(banks, ["numerator", "denominator"], dtype=float).T
    rows = rows.assign(
        level="bank", banks=1, basis=["estimated" if bank in estimated else "filed" for bank in banks]
    )
    pool = {**rows[["numerator", "denominator"]].sum(), "level": "system", "banks": len(banks)}
    rows.loc["system"] = pool | {"basis": rows["basis"].min()}
    rows = rows.assign(
        value=rows["numerator"] / rows["denominator"], period=period, indicator="capital_ratio"
    )
    return rows.assign(bank_group=None).reset_index(names="entity")


def change(before, now):
    return change_of(
        CAPITAL, *(with_kinds(INDICATORS, rows, rows) for rows in (before, now)), "system", "system", []
    )


def test_a_bank_that_arrives_or_turns_to_an_estimate_is_left_out_of_both_ends():
    before = ratios("2024-04", {"A": (10, 100), "B": (30, 300), "C": (1, 10)})
    now = ratios("2024-05", {"A": (12, 100), "B": (30, 320), "C": (9, 10), "D": (50, 50)}, estimated="C")
    found = change(before, now)
    assert (found.before, found.now, found.same_banks) == (40 / 400, 42 / 420, 2)
    assert found.growth == pytest.approx((0.05, 0.05))
    assert found.moves.to_dict() == pytest.approx({"A": 2 / 420, "B": -2 / 420})


def test_a_few_banks_do_not_stand_for_the_system():
    banks = {"A": (10, 100), "B": (30, 300)}
    assert change(ratios("2024-04", banks), ratios("2024-05", banks, estimated="B")) is None


def test_a_stressed_ratio_is_not_compared_when_its_start_has_become_an_estimate():
    lowest = PROJECTION.headlines[0]
    banks = {"A": (10, 100)}

    def compared(estimated_now):
        starts = (ratios("2024-04", banks), ratios("2024-05", banks, estimated_now))
        ends = (with_kinds(PROJECTION, rows.assign(basis="estimated"), rows) for rows in starts)
        return change_of(lowest, *ends, "system", "system", [])

    assert compared("") is not None
    assert compared("A") is None


@settings(derandomize=True, max_examples=40, deadline=None)
@given(BANKS, BANKS)
def test_it_is_a_plain_sum_over_the_common_banks_and_their_parts_add_up(before, now):
    found = change(ratios("2024-04", before), ratios("2024-05", now))
    common = before.keys() & now.keys()
    if 2 * sum(now[bank][1] for bank in common) < sum(rwa for _, rwa in now.values()):
        assert found is None
        return
    plain = [
        sum(own[bank][0] for bank in common) / sum(own[bank][1] for bank in common) for own in (before, now)
    ]
    assert [found.before, found.now] == pytest.approx(plain)
    assert found.moves.sum() == pytest.approx(found.now - found.before, abs=1e-9)
