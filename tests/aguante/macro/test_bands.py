import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from aguante.macro import QUANTILES, distance_bands


@settings(max_examples=10, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 1000), st.floats(-3, 40))
def test_the_bands_agree_with_a_loop_and_never_cross(seed, today):
    random = np.random.default_rng(seed)
    history = np.where(random.random((4, 50)) < 0.1, np.nan, random.normal(3, 2, (4, 50)))
    [bands] = distance_bands([today], history, 6)
    for ahead in (1, 6):
        pairs = [pair for bank in history for pair in zip(bank, bank[ahead:], strict=False)]
        changes = [
            math.asinh(later) - math.asinh(first) for first, later in pairs if not math.isnan(first + later)
        ]
        assert bands[ahead - 1] == pytest.approx(np.sinh(math.asinh(today) + np.quantile(changes, QUANTILES)))
    assert (np.diff(bands) >= 0).all()


def test_a_random_walk_gives_its_normal_bands():
    history = np.sinh(np.random.default_rng(0).normal(0, 0.1, (4000, 40)).cumsum(axis=1))
    [bands] = np.arcsinh(distance_bands([0], history, 4))
    assert bands[3, 2:5] == pytest.approx(0.2 * norm.ppf([0.05, 0.5, 0.95]), abs=0.01)


@pytest.mark.parametrize(("months", "reach"), [(1, 0), (24, 0), (25, 1), (36, 12)])
def test_each_month_ahead_takes_24_of_history_beyond_it(months, reach):
    history = np.random.default_rng(0).normal(size=(30, months))
    assert np.isfinite(distance_bands([2], history, 24)[0, :, 0]).sum() == reach
