import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aguante.projection import bilateral, maximum_entropy
from benchmarks.plain_projection import even_exposures


def matrix_of(exposures):
    return exposures.losses(np.eye(len(exposures.lent))).T


def test_the_example_of_anand_craig_and_von_peter():
    found = matrix_of(maximum_entropy([7, 5, 3, 1, 3, 0, 1], [4, 5, 5, 0, 0, 2, 4]))
    assert found[0] == pytest.approx([0, 2.53, 2.18, 0, 0, 0.74, 1.55], abs=0.005)


@pytest.mark.parametrize("seed", range(5))
def test_it_agrees_with_scaling_the_whole_matrix(seed):
    lent, borrowed = np.random.default_rng(seed).random((2, 12)) * [[1], [0.4 * (1 + seed)]]
    assert matrix_of(maximum_entropy(lent, borrowed)) == pytest.approx(
        even_exposures(lent, borrowed)[:-1, :-1], abs=1e-8
    )


@pytest.mark.parametrize(
    ("lent", "borrowed", "expected"),
    [
        ([10, 1, 2], [10, 3, 0], [[0, 3, 0], [1, 0, 0], [2, 0, 0]]),
        ([10, 0], [0, 10], [[0, 10], [0, 0]]),
        ([5], [3], [[0]]),
        ([5, 2], [0, 0], [[0, 0], [0, 0]]),
    ],
)
def test_a_bank_too_large_for_the_others_is_their_only_counterparty(lent, borrowed, expected):
    assert matrix_of(maximum_entropy(lent, borrowed)).tolist() == expected


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 50), st.integers(0, 50)), min_size=1, max_size=8))
def test_the_banks_owe_one_another_all_that_they_can(totals):
    lent, borrowed = np.array(totals, float).T
    exposures = maximum_entropy(lent, borrowed)
    found = matrix_of(exposures)
    most = min(lent.sum(), borrowed.sum(), (lent.sum() + borrowed.sum() - lent - borrowed).min())
    assert found.sum() == pytest.approx(most, abs=1e-6)
    assert found.min() == found.trace() == 0
    assert (found.sum(axis=1) <= lent + 1e-6).all()
    assert (found.sum(axis=0) <= borrowed + 1e-6).all()
    assert exposures.owed_inside() == pytest.approx(found.sum(axis=0), abs=1e-9)


def test_loans_with_the_outside_count_in_the_totals_alone():
    exposures = bilateral([0, 0, -1], [1, -1, 1], [4, 6, 5], 2)
    assert (exposures.lent.tolist(), exposures.borrowed.tolist()) == ([10, 0], [0, 9])
    assert matrix_of(exposures).tolist() == [[0, 4], [0, 0]]
