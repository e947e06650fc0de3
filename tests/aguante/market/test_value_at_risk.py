import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aguante.market import Backtest, historical_var, parametric_var, position_var


def test_the_sources_position_in_sterling():
    """Banco Central de Nicaragua (2020) prints 38,859, having rounded z to 1.645."""
    losses = np.array([1, -1]) * 6.25e6 * 0.06 / math.sqrt(252) / math.sqrt(2)
    risk, shortfall = parametric_var(losses, 0.95)
    assert round(risk) == 38_856
    assert shortfall / risk == pytest.approx(2.062713 / 1.644854)


@pytest.mark.parametrize(("confidence", "rank"), [(0.95, 51), (0.9, 101), (0.99, 11), (0.9999, 1)])
def test_the_rank_of_the_historical_loss(confidence, rank):
    losses = np.random.default_rng(0).permutation(1000) + 1.0
    assert historical_var(losses, confidence) == (1001 - rank, (2001 - rank) / 2)


def test_basels_zones_and_kupiecs_test():
    assert [Backtest(250, count, 0.99).zone for count in (0, 4, 5, 9, 10)] == [
        "green",
        "green",
        "yellow",
        "yellow",
        "red",
    ]
    assert Backtest(3, 0, 0.99).zone == "green"
    # Kupiec (1995): at 95% over 255 days, 7 to 20 exceptions are not rejected at 5%.
    assert [count for count in range(40) if Backtest(255, count, 0.95).kupiec_p > 0.05] == list(range(7, 21))


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.floats(-1e6, 1e6), min_size=2, max_size=60), st.sampled_from([parametric_var, historical_var])
)
def test_risk_grows_with_confidence_and_size_and_the_shortfall_is_beyond_it(losses, method):
    (low, _), (high, shortfall) = method(losses, 0.9), method(losses, 0.99)
    assert low <= high <= shortfall + 1e-6
    assert method(np.multiply(losses, 4), 0.9)[0] == pytest.approx(4 * low)


@settings(max_examples=20, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 1000), st.integers(1, 5))
def test_a_positions_part_is_what_a_little_more_of_it_adds(seed, positions):
    random = np.random.default_rng(seed)
    losses = random.normal(size=(positions, positions)) @ random.normal(size=(positions, 100))
    alone, parts = position_var(losses, 0.99)
    whole = parametric_var(losses.sum(axis=0), 0.99)[0]
    nudged = [parametric_var(losses.sum(axis=0) + 1e-7 * own, 0.99)[0] for own in losses]
    assert parts == pytest.approx((np.array(nudged) - whole) / 1e-7, abs=1e-4)
    assert parts.sum() == pytest.approx(whole)
    assert (np.abs(parts) <= alone + 1e-9).all()


def test_a_perfect_hedge_has_risk_alone_and_none_together():
    losses = np.array([1.0, -1.0, 2.0])
    alone, parts = position_var([losses, -losses], 0.95)
    assert alone == pytest.approx([1.6448536 * losses.std(ddof=1)] * 2)
    assert list(parts) == [0, 0]
