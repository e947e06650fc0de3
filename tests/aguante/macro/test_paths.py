"""Asset returns, shock paths, reverse stress and the Monte Carlo, against closed forms and plain loops."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.stats import norm
from statsmodels.tsa.api import VAR

from aguante.macro import (
    QUANTILES,
    fit_var,
    plain_returns,
    principal_factors,
    recovery,
    rescaled_returns,
    reverse_stress,
    shock_path,
    simulate,
)
from aguante.market import Claims, implied_claims


def economy(seed, banks=1, months=120):
    random = np.random.default_rng(seed)
    variables = random.normal(size=(months, 2)).repeat(3, axis=1) + 0.5 * random.normal(size=(months, 6))
    factors = principal_factors(variables)
    scores = factors.scores(variables)
    returns = 0.01 * (scores[:, :1] + 0.4 * np.roll(scores[:, 1:2], 1) + random.normal(size=(months, banks)))
    return factors, [np.column_stack([scores, own]) for own in returns.T]


def claims(banks):
    return Claims(*(np.full(banks, value) for value in (120.0, 0.08, 100.0, 0.02)))


def test_new_borrowing_is_a_gain_only_in_the_sources_returns():
    equity = price = np.array([10.0, 10.0, 9.0])
    solved = implied_claims(equity, 0.3, [100, 150, 150], 0.02)
    assert plain_returns(solved)[0] > 0.3
    assert rescaled_returns(solved, equity, price) == pytest.approx(
        [0, np.log(0.9) * solved.asset_volatility[-1] / 0.3], rel=0.06, abs=1e-10
    )


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(0, 1000), st.integers(1, 3))
def test_a_shock_path_is_the_var_run_forward_from_the_move(seed, lags):
    factors, [series] = economy(seed)
    theirs, sigmas = VAR(series).fit(lags), np.random.default_rng(seed).normal(size=6)
    move = factors.scores(factors.means + sigmas * factors.deviations)
    slope = np.linalg.lstsq(theirs.resid[:, :-1], theirs.resid[:, -1])[0]
    months = [np.zeros(series.shape[1])] * lags + [np.append(move, move @ slope)]
    for _ in range(12):
        months.append(sum(matrix @ months[-lag] for lag, matrix in enumerate(theirs.coefs, start=1)))
    assert shock_path(fit_var(series, lags), factors, sigmas, 12) == pytest.approx(
        np.cumsum([one[-1] for one in months[lags:]])
    )


@pytest.mark.parametrize(
    ("path", "expected"),
    [([4, 2, 3, 3.5, 5], (2, 1, 3)), ([4, 3, 2, 2, 2], (2, 2, np.nan)), ([6, 5, 7, 7, 7], (5, 1, np.nan))],
)
def test_recovery_is_the_first_month_with_half_the_fall_regained(path, expected):
    assert tuple(vars(recovery(np.array(path), np.array(5.0))).values()) == pytest.approx(
        expected, nan_ok=True
    )


def test_reverse_stress_is_the_shortest_move_that_reaches_the_pd():
    factors, [series] = economy(0)
    var = fit_var(series)
    sigmas, total = reverse_stress(var, factors, 3.0, 0.08, 0.05)

    def missed(move):
        return 3 + shock_path(var, factors, factors.loadings @ move, 0)[0] / 0.08 + norm.ppf(0.05)

    precision = np.linalg.inv(var.covariance[:-1, :-1])
    best = minimize(
        lambda move: move @ precision @ move, [0, 0], constraints={"type": "eq", "fun": missed}, tol=1e-12
    )
    assert sigmas == pytest.approx(factors.loadings @ best.x, abs=1e-4)
    assert total == pytest.approx(np.sqrt(best.fun))
    assert reverse_stress(var, factors, 1.0, 0.08, 0.05)[1] == 0


def test_simulated_quantiles_are_the_vars_normal_distribution_within_sampling_error():
    _, every = economy(1, banks=2)
    paths, models = 40_000, [fit_var(series, lags) for series, lags in zip(every, (1, 2), strict=True)]
    drawn = simulate(models, claims(2), np.ones(2, bool), paths, 12, seed=0)
    quantiles = np.array(QUANTILES)
    for series, var, assets in zip(every, models, drawn.assets, strict=True):
        theirs = VAR(series).fit(var.lags)
        mean = theirs.forecast(series[-var.lags :], 12)[:, -1].cumsum()
        deviation = np.sqrt(np.cumsum((theirs.orth_ma_rep(11)[:, -1].cumsum(axis=0) ** 2).sum(axis=1)))
        reached = norm.cdf(np.log(assets / 120), mean[:, np.newaxis], deviation[:, np.newaxis])
        assert (np.abs(reached - quantiles) < 4.5 * np.sqrt(quantiles * (1 - quantiles) / paths)).all()
    assert (np.diff(drawn.pd) >= 0).all()


def test_twin_banks_move_as_one_so_that_their_weighted_pd_is_their_own():
    _, [series] = economy(2)
    drawn = simulate([fit_var(series)] * 2, claims(2), np.ones(2, bool), 1001, 6, seed=3)
    assert drawn.weighted_pd == pytest.approx(drawn.pd[0], rel=1e-6)


def test_more_banks_than_months_simulate_and_a_seed_fixes_the_figures():
    models = [fit_var(series) for series in economy(3, banks=60, months=40)[1]]
    first, again, other = (
        simulate(models, claims(60), np.ones(60, bool), 200, 3, seed) for seed in (1, 1, 2)
    )
    assert np.isfinite(first.assets).all()
    assert (first.assets == again.assets).all()
    assert (first.assets != other.assets).any()
    with pytest.raises(ValueError, match="at most 277,777 paths"):
        simulate(models, claims(60), np.ones(60, bool), 10**6, 3, 0)


def test_inflation_in_assets_and_barrier_alike_leaves_the_simulated_pd_as_it_was():
    _, [series] = economy(4)
    steady, inflated = (
        simulate([fit_var(own)], claims(1), np.ones(1, bool), 1001, 24, 0, own[:, -1].mean())
        for own in (series, series + np.array([0, 0, 0.05]))
    )
    assert inflated.assets[0, -1] == pytest.approx(steady.assets[0, -1] * np.exp(24 * 0.05))
    assert inflated.pd == pytest.approx(steady.pd)
    assert inflated.weighted_pd == pytest.approx(steady.pd[0])
