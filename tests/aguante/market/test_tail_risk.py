"""MES, ΔCoVaR and spillovers, against closed forms, R, published figures and plain loops."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aguante.market import delta_covar, marginal_expected_shortfall, spillovers

QUICK = settings(max_examples=10, derandomize=True, deadline=None, database=None)


def test_normal_returns_give_the_closed_forms():
    market, own = np.random.default_rng(0).normal(size=(2, 200_000))
    bank = 0.02 * (0.6 * market + 0.8 * own)
    assert marginal_expected_shortfall(bank, 0.01 * market) == pytest.approx(0.024753, rel=0.02)
    assert delta_covar(bank, 0.01 * market) == pytest.approx(0.009869, rel=0.02)


@pytest.mark.parametrize(("days", "worst"), [(250, 13), (200, 10), (60, 3)])
def test_the_worst_days_are_counted_upwards(days, worst):
    market = np.arange(days, dtype=float)[::-1]
    assert marginal_expected_shortfall(-market, market) == pytest.approx((worst - 1) / 2)


def test_delta_covar_against_r():
    """quantreg 6.1's rq, on the same invented returns."""
    day = np.arange(1.0, 251)
    bank = 0.02 * np.sin(day**2)
    assert delta_covar(bank, 0.3 * bank + 0.008 * np.cos(day**3)) == pytest.approx(0.005803121516, rel=1e-3)


def test_us_firms_in_the_year_before_the_crisis(real_data):
    forms = real_data / "us" / "forms"
    prices = pd.read_csv(forms / "prices.csv").pivot(index="date", columns="bank", values="price")
    index = pd.read_csv(forms / "series.csv").query("series == 'market_index'").set_index("date")["value"]
    returns = prices.assign(market=index).pct_change().loc["2006-07-01":"2007-06-30"]
    assert len(returns) == 259
    mes = [marginal_expected_shortfall(returns[bank], returns["market"]) for bank in ("MS", "LEH", "JPM")]
    assert mes == pytest.approx([0.02637, 0.02555, 0.01951], abs=5e-6)
    covar = [delta_covar(returns[bank], returns["market"]) for bank in ("LEH", "JPM")]
    assert covar == pytest.approx([0.00674, 0.00636], abs=5e-6)


def volatilities(seed, days=250):
    random = np.random.default_rng(seed)
    series = random.normal(size=(days, 3)) @ random.normal(size=(3, 3))
    for day in range(1, days):
        series[day] += 0.7 * series[day - 1] + 0.2 * series[day - 1, 0]
    return series


def looped(series, lags):
    banks = series.shape[1]
    design = [[1, *series[day - lags : day][::-1].ravel()] for day in range(lags, len(series))]
    fit = np.linalg.lstsq(np.array(design), series[lags:])[0]
    errors = series[lags:] - design @ fit
    sigma = errors.T @ errors
    slopes = [fit[1 + lag * banks : 1 + (lag + 1) * banks].T for lag in range(lags)]
    moving = [np.eye(banks)]
    for step in range(1, 10):
        moving.append(sum(slopes[lag] @ moving[step - 1 - lag] for lag in range(min(lags, step))))
    theta = np.zeros((banks, banks))
    for i, j in np.ndindex(theta.shape):
        theta[i, j] = sum((matrix @ sigma)[i, j] ** 2 for matrix in moving) / sigma[j, j]
    return [row / row.sum() for row in theta]


@QUICK
@given(st.integers(0, 1000), st.integers(1, 4))
def test_spillovers_agree_with_a_loop_in_any_order_of_the_banks(seed, lags):
    series = volatilities(seed)
    found = spillovers(series, lags)
    assert found.shares == pytest.approx(np.array(looped(series, lags)))
    assert spillovers(series[:, ::-1], lags).to_others == pytest.approx(found.to_others[::-1])
    assert found.total == pytest.approx(found.to_others.mean())


def test_two_banks_with_no_memory_share_the_square_of_their_correlation():
    first, other = np.random.default_rng(0).normal(size=(2, 100_000))
    found = spillovers(np.column_stack([first, 0.6 * first + 0.8 * other]))
    assert found.total == pytest.approx(0.36 / 1.36, abs=0.003)
