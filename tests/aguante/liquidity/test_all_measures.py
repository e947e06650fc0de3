"""The four measures against plain loops on forms that use every line, and the invariants that they share."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aguante.liquidity import (
    CashFlowTest,
    liquidity_coverage,
    maturity_gaps,
    severities,
    stable_funding,
    survival_horizon,
)
from tests.aguante.liquidity import plain

QUICK = settings(derandomize=True, deadline=None, max_examples=25, database=None)
seeds = st.integers(0, 2**32)


@pytest.fixture(scope="module")
def lines(line_table):
    return plain.lines_of(line_table)


def measures(flows):
    """Banks by LCR, NSFR, days covered and distance; one that does not exist is boundless."""
    figures = [
        liquidity_coverage(flows).lcr,
        stable_funding(flows).nsfr,
        survival_horizon(flows).days_covered,
        CashFlowTest.of(flows, 90).distance(),
    ]
    return np.nan_to_num(np.column_stack(figures), nan=np.inf)


@pytest.mark.parametrize("seed", range(8))
def test_each_model_agrees_with_its_loop(flows_of, lines, seed):
    generator = np.random.default_rng(seed)
    forms = [plain.random_rows(generator, lines, bank) for bank in "ABC"]
    flows = flows_of(*(row for rows in forms for row in rows))
    funding, survival, test = stable_funding(flows), survival_horizon(flows), CashFlowTest.of(flows, 90)
    steps = severities(21)
    for bank, rows in enumerate(forms):
        assert liquidity_coverage(flows).hqla[bank] == pytest.approx(plain.coverage(rows, lines)[0])
        assert (funding.available[bank], funding.required[bank]) == pytest.approx(
            plain.stable_funding(rows, lines)
        )
        path = plain.balances(rows, lines)
        assert survival.balance[bank] == pytest.approx(path)
        assert survival.days_covered[bank] == next((day - 1 for day in range(361) if path[day] < 0), 360)
        available, needs = zip(*plain.cash_flow(rows, lines, steps), strict=True)
        assert test.available(steps)[bank] == pytest.approx(available)
        assert test.needs(steps)[bank] == pytest.approx(needs)
        assert [part[bank].sum() for part in test.by_line(1)] == pytest.approx([available[-1], needs[-1]])
        gaps = maturity_gaps(flows, [1, 30, 360])
        assert np.column_stack([gaps.inflows[bank], gaps.outflows[bank]]) == pytest.approx(
            np.array(plain.gaps(rows, lines, [1, 30, 360]))
        )
        looped = plain.distance(rows, lines)
        assert test.distance()[bank] == pytest.approx(
            np.nan if looped is None else looped, abs=1e-6, nan_ok=True
        )


@QUICK
@given(seeds, st.sampled_from([1e-6, 1e-3, 7, 1e9]))
def test_the_unit_of_money_changes_nothing(flows_of, lines, seed, unit):
    rows = plain.random_rows(np.random.default_rng(seed), lines, "A")
    converted = [("B", line, amount * unit, *band, value * unit) for _, line, amount, *band, value in rows]
    before, after = measures(flows_of(*rows, *converted))
    assert after == pytest.approx(before)


@QUICK
@given(seeds, st.floats(0, 1))
def test_splitting_rows_changes_nothing(flows_of, lines, seed, share):
    rows = plain.random_rows(np.random.default_rng(seed), lines, "A")
    parts = [
        ("B", line, amount * part, *band, value * part)
        for _, line, amount, *band, value in rows
        for part in (share, 1 - share)
    ]
    whole, split = measures(flows_of(*rows, *parts))
    assert split == pytest.approx(whole)


@QUICK
@given(seeds, st.floats(0, 5000))
def test_more_cash_lowers_no_measure(flows_of, lines, seed, cash):
    rows = plain.random_rows(np.random.default_rng(seed), lines, "A")
    assert (measures(flows_of(*rows, ("A", "cash", cash))) >= measures(flows_of(*rows)) - 1e-9).all()


@QUICK
@given(seeds)
def test_a_pool_of_one_bank_is_that_bank(flows_of, lines, seed):
    generator = np.random.default_rng(seed)
    flows = flows_of(*plain.random_rows(generator, lines, "A"), *plain.random_rows(generator, lines, "B"))
    assert measures(flows.pooled(np.array([1]), np.array([0])))[0] == pytest.approx(measures(flows)[1])


@pytest.mark.parametrize(
    ("rows", "days"),
    [
        ([("cash", 3), ("retail_less_stable", 300)], 3),
        ([("cash", 0.3), ("retail_less_stable", 30)], 3),
        ([("financial", 1)], 0),
        ([("cash", 100), ("retail_less_stable", 100)], 360),
        ([("cash", 10), ("financial", 90, 1, 90), ("loans_financial", 500, 1, 1)], 10),
        ([("cash", 10), ("nonfinancial", 100, 21, 30)], 22),
        ([("cash", 1), ("secured_funding_other", 50), ("liquidity_facility_other", 50)], 360),
    ],
)
def test_days_covered_worked_by_hand(flows_of, rows, days):
    survival = survival_horizon(flows_of(*(("A", *row) for row in rows)))
    assert survival.days_covered == [days]
    assert survival.first_shortfall_day == pytest.approx([days + 1 if days < 360 else np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("rows", "distance"),
    [
        ([("cash", 30), ("financial", 100)], 0.3),
        ([("cash", 30), ("retail_less_stable", 100)], 1.5),
        ([("cash", 30), ("financial", 100, 1, 180)], 0.6),
        ([("cash", 100), ("financial", 100)], np.nan),
        ([("cash", 5)], np.nan),
        ([("financial", 100)], 0),
        ([("secured_lending_level1", 100, 1, 1, 150)], 0),
        # 1 + 100 · 0.3s · (1 − 0.1s) − 100 · 0.3s = 1 − 3s²
        ([("cash", 1), ("secured_funding_level1", 100)], 3**-0.5),
    ],
)
def test_distances_worked_by_hand(flows_of, rows, distance):
    test = CashFlowTest.of(flows_of(*(("A", *row) for row in rows)), 90)
    assert test.distance() == pytest.approx([distance], abs=1e-9, nan_ok=True)


def test_the_first_crossing_counts_though_the_position_recovers(flows_of, lines):
    rows = [("A", "cash", 20, 0, 0, 0), ("A", "financial", 60, 0, 0, 0), ("A", "cash", 100, 0, 0, 0)]
    rows += [("A", "secured_lending_level1", 0, 1, 1, 110)]
    rows += [("A", "other_outflow", 45, 0, 0, 0)]
    test = CashFlowTest.of(flows_of(*rows), 90)
    assert test.position([1, 10])[0, 0] < 0 < test.position([1, 10])[0, 1]
    assert test.distance() == pytest.approx([plain.distance(rows, lines)], abs=1e-6)


def test_the_severities_are_the_sources():
    """Banco de México (2022): 21 levels, from 5% to 100% of the factors."""
    assert severities(21)[[0, 10, 20]] == pytest.approx([0.05, 0.05 * 20**0.5, 1])
