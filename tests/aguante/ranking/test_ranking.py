"""Scores and their record, against R's pROC and against plain loops over every pair of banks."""

import math
import statistics

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aguante.ranking import auc, auc_gain, percentiles, roc_curve, scores, worst_tenth

quick = settings(derandomize=True, max_examples=40, deadline=None)
figures = st.sampled_from([-2.0, 0.0, 0.5, 1.0, 3.0, 7.0, math.inf])
samples = st.lists(st.tuples(figures, st.booleans()), max_size=30).map(
    lambda more: tuple(
        map(np.array, zip((0.0, True), (1.0, True), (0.0, False), (3.0, False), *more, strict=True))
    )
)
tables = st.lists(st.lists(figures | st.just(math.nan), min_size=4, max_size=4), min_size=1, max_size=12)


def test_the_auc_and_delongs_intervals_are_those_of_proc():
    """From pROC 1.19.1: ci.auc(method = "delong"), and roc.test(method = "delong", paired = TRUE)."""
    bank = np.arange(1, 61)
    failed = bank**2 % 7 == 1
    signal = bank * 17 % 11 + 4 * failed
    rival = bank * 29 % 13 + 3 * failed + signal // 3
    assert auc(signal, failed) == pytest.approx((0.719562243502, 0.580386147117, 0.858738339887), abs=1e-11)
    assert auc(rival, failed) == pytest.approx((0.688782489740, 0.533067007425, 0.844497972055), abs=1e-11)
    assert auc_gain(signal, rival, failed)[1:] == pytest.approx((-0.118978053105, 0.180537560629), abs=1e-11)


@quick
@given(samples)
def test_the_auc_is_a_plain_count_of_pairs_and_the_area_under_its_curve(sample):
    signal, failed = sample
    wins = [
        [(bad > good) + (bad == good) / 2 for good in signal[~failed].tolist()]
        for bad in signal[failed].tolist()
    ]
    sides = [[statistics.mean(own) for own in side] for side in (wins, zip(*wins, strict=True))]
    area = statistics.mean(sides[0])
    reach = 1.959963984540054 * math.sqrt(sum(statistics.variance(side) / len(side) for side in sides))
    assert auc(signal, failed) == pytest.approx((area, max(area - reach, 0), min(area + reach, 1)))
    false_share, caught = roc_curve(signal, failed)
    assert np.trapezoid(caught, false_share) == pytest.approx(area)
    assert auc(-signal, failed).estimate == pytest.approx(1 - area)
    assert auc_gain(signal, signal, failed) == (0, 0, 0)


@quick
@given(samples)
def test_the_worst_tenth_shares_its_last_places_among_ties(sample):
    signal, failed = sample
    size = math.ceil(len(signal) / 10)
    places = [min(max(size - (signal > own).sum(), 0) / (signal == own).sum(), 1) for own in signal]
    expected = (np.dot(places, failed) / failed.sum(), np.dot(places, ~failed))
    assert worst_tenth(signal, failed) == pytest.approx(expected)


def test_too_few_banks_give_no_figure_and_a_gap_is_refused():
    assert np.isnan(auc([1, 2], [False, False])).all()
    assert auc([1, 2, 3], [False, False, True]) == pytest.approx((1, np.nan, np.nan), nan_ok=True)
    with pytest.raises(ValueError, match="Leave out the banks"):
        auc([1, np.nan], [True, False])


@quick
@given(tables)
def test_scores_are_those_of_a_plain_loop_whatever_the_order_or_the_scale(table):
    expected = []
    for bank in table:
        points = []
        for own, column in zip(bank, zip(*table, strict=True), strict=True):
            known = [other for other in column if not math.isnan(other)]
            if not math.isnan(own):
                rank = sum(other < own for other in known) + (known.count(own) + 1) / 2
                points.append(-math.log(1 - (rank - 0.5) / len(known)))
        expected.append(statistics.mean(points) if len(points) >= 3 else math.nan)
    assert scores(table).score == pytest.approx(expected, nan_ok=True)
    assert scores(np.exp(table[::-1])).score[::-1] == pytest.approx(expected, nan_ok=True)


def test_peers_are_ranked_among_themselves():
    found = percentiles([[1], [2], [30], [40], [np.nan]], ["a", "a", "b", "b", "b"])
    assert found.ravel() == pytest.approx([0.25, 0.75, 0.25, 0.75, np.nan], nan_ok=True)
