import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from aguante.fund import residual_tests

MONTH = np.arange(1, 61)
A, B = np.sin(MONTH), np.cos(MONTH / 3)
DESIGN = np.column_stack([np.ones(60), A, B])
RESPONSE = 0.3 + 0.05 * A - 0.02 * B + 0.01 * np.sin(MONTH**2) + 0.008 * np.sin(MONTH / 5) + 0.004 * A**2


def test_against_r():
    """lm, and lmtest 0.9.40's resettest, bptest, bgtest and dwtest, on the same invented series."""
    tests = residual_tests(RESPONSE, DESIGN)
    assert tests["f"][0] == pytest.approx(521.1592086)
    assert tests["reset"] == pytest.approx((2.5154758987, 0.0900855549))
    assert tests["breusch_pagan"] == pytest.approx((3.4346360430, 0.1795470441))
    assert tests["breusch_godfrey"] == pytest.approx((0.6449646360, 0.4219187275))
    assert tests["durbin_watson"] == pytest.approx((1.755077837, np.nan), nan_ok=True)


def test_normality_against_its_formula():
    errors = RESPONSE - DESIGN @ np.linalg.lstsq(DESIGN, RESPONSE)[0]
    statistic = 60 / 6 * (stats.skew(errors) ** 2 + stats.kurtosis(errors) ** 2 / 4)
    assert residual_tests(RESPONSE, DESIGN)["jarque_bera"] == pytest.approx(
        (statistic, np.exp(-statistic / 2))
    )


@settings(max_examples=10, derandomize=True, deadline=None, database=None)
@given(st.floats(1e-6, 1e6), st.floats(1e-6, 1e9))
def test_units_change_nothing(ratio_unit, variable_unit):
    scaled = residual_tests(RESPONSE * ratio_unit, DESIGN * [1, variable_unit, 1])
    for name, result in residual_tests(RESPONSE, DESIGN).items():
        assert scaled[name] == pytest.approx(result, rel=1e-6, nan_ok=True)


@pytest.mark.parametrize("response", [0.3 + 2 * A, np.full(60, 0.3)])
def test_a_perfect_fit_has_no_tests(response):
    assert np.isnan(list(residual_tests(response, DESIGN).values())).all()
