"""The three-month test against cases worked out on paper and a month-by-month loop."""

from itertools import pairwise
from math import log, nan, sqrt
from statistics import stdev

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aguante.liquidity import (
    BufferRules,
    liquidity_buffer,
    months_of_resistance,
    quarterly_sight_runoff,
    sight_runoff,
)

QUICK = settings(derandomize=True, deadline=None, max_examples=50, database=None)

amounts = st.just(0) | st.integers(0, 500)
banks = st.tuples(st.integers(-100, 2000), amounts, amounts, amounts)


def months_of(*rows):
    return months_of_resistance(*np.array(rows, float).T)


def looped_months(buffer, due_1_30, due_31_90, withdrawals):
    for month, due in enumerate([due_1_30, due_31_90 / 2, due_31_90 / 2]):
        if buffer < 0:
            return month
        if buffer < due + withdrawals:
            return month + buffer / (due + withdrawals)
        buffer -= due + withdrawals
    return 3


def seesaw(changes):
    """Deposits whose logarithm goes up and down by 0.1."""
    return [100 * np.exp(0.1 * (month % 2)) for month in range(changes + 1)]


@pytest.mark.parametrize(
    ("first", "second", "buffer"), [(100, 0, 100), (100, 50, 135), (100, 58, 140), (0, 50, 0), (-10, 50, -10)]
)
def test_the_second_line_loses_30_percent_and_adds_at_most_40(first, second, buffer):
    # Superintendencia de Bancos (2016), §2.2.
    assert liquidity_buffer(np.array(first), np.array(second), BufferRules()) == pytest.approx(buffer)


def test_the_haircut_and_the_cap_can_be_set():
    rules = BufferRules(second_line_haircut=0.5, second_line_cap=1)
    assert liquidity_buffer(np.array([100, 100]), np.array([150, 300]), rules) == pytest.approx([175, 200])


@pytest.mark.parametrize(
    ("buffer", "months"), [(-5, 0), (0, 0), (25, 0.5), (50, 1), (86, 1.9), (102, 2.3), (130, 3), (999, 3)]
)
def test_a_buffer_against_needs_of_50_40_and_40(buffer, months):
    assert months_of((buffer, 40, 60, 10)) == pytest.approx([months])


def test_a_month_with_no_needs_is_survived_unless_the_buffer_is_already_gone():
    assert months_of((0, 0, 0, 0), (10, 10, 0, 0), (5, 10, 0, 0), (-1, 0, 0, 0)).tolist() == [3, 3, 0.5, 0]


@pytest.mark.parametrize("row", [(nan, 40, 60, 10), (99, nan, 60, 10), (99, 40, nan, 10), (99, 40, 60, nan)])
def test_a_missing_input_gives_no_figure(row):
    assert months_of(row, (130, 40, 60, 10)) == pytest.approx([nan, 3], nan_ok=True)


@QUICK
@given(st.lists(banks, min_size=1, max_size=8))
def test_months_match_a_loop_over_the_months(rows):
    assert months_of(*rows) == pytest.approx([looped_months(*row) for row in rows])


@QUICK
@given(banks, amounts)
def test_more_buffer_helps_and_more_withdrawals_hurt(bank, more):
    buffer, *due, withdrawals = bank
    pressed, plain, richer = months_of((buffer, *due, withdrawals + more), bank, (buffer + more, *bank[1:]))
    assert 0 <= pressed <= plain <= richer <= 3


def test_the_runoff_is_the_sample_deviation_of_log_changes():
    assert sight_runoff(np.array([seesaw(12)])) == pytest.approx([0.1 * sqrt(12 / 11)])


def test_only_the_last_36_changes_count():
    assert sight_runoff(np.array([[1e9, *seesaw(36)]])) == pytest.approx([0.1 * sqrt(36 / 35)])


@pytest.mark.parametrize("months", [0, 1, 12])
def test_fewer_than_12_changes_give_no_runoff(months):
    assert sight_runoff(np.array([seesaw(12)[:months]])) == pytest.approx([nan], nan_ok=True)


@pytest.mark.parametrize("gap", [nan, 0])
def test_no_change_is_measured_across_a_gap(gap):
    deposits = np.array([[*seesaw(6), gap, *(5 * np.array(seesaw(6)))]])
    assert sight_runoff(deposits) == pytest.approx([0.1 * sqrt(12 / 11)])


@QUICK
@given(st.integers(0, 2**32), st.integers(2, 60), st.floats(0, 0.5))
def test_the_runoff_matches_a_plain_loop(seed, months, share_missing):
    random = np.random.default_rng(seed)
    deposits = np.where(random.random((4, months)) < share_missing, nan, random.uniform(50, 150, (4, months)))
    expected = []
    for history in deposits:
        changes = [log(now / before) for before, now in pairwise(history)][-36:]
        known = [change for change in changes if not np.isnan(change)]
        expected.append(stdev(known) if len(known) >= 12 else nan)
    assert sight_runoff(deposits) == pytest.approx(expected, nan_ok=True)


def at_quarter_ends(deposits):
    return [amount for filed in deposits for amount in (nan, nan, filed)]


def test_quarterly_changes_give_their_deviation_over_the_root_of_three():
    deposits = np.array([at_quarter_ends([1e9, *seesaw(36)]), at_quarter_ends([nan] * 26 + seesaw(11))])
    expected = [0.1 * sqrt(36 / 35) / sqrt(3), nan]
    assert quarterly_sight_runoff(deposits) == pytest.approx(expected, nan_ok=True)


def test_quarter_ends_recover_the_monthly_deviation_of_a_random_walk():
    deposits = np.exp(np.random.default_rng(0).normal(0.01, 0.04, (2000, 109)).cumsum(axis=1))
    deposits[:, np.arange(109) % 3 != 0] = nan
    assert np.sqrt(np.mean(quarterly_sight_runoff(deposits) ** 2)) == pytest.approx(0.04, rel=0.01)


@given(st.lists(st.floats(1, 1e6) | st.sampled_from([nan, 0.0]), min_size=30, max_size=70))
def test_filings_at_any_intervals_agree_with_a_plain_loop(deposits):
    filed = [(month, amount) for month, amount in enumerate(deposits) if amount > 0]
    steps = [(np.log(b / a), end - start) for (start, a), (end, b) in pairwise(filed) if end - start <= 3][
        -36:
    ]
    expected = nan
    if len(steps) >= 12:
        drift = sum(change for change, _ in steps) / sum(months for _, months in steps)
        expected = sqrt(
            sum((change - drift * months) ** 2 / months for change, months in steps) / (len(steps) - 1)
        )
    assert quarterly_sight_runoff(np.array([deposits])) == pytest.approx([expected], nan_ok=True, abs=1e-9)
