import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit, logit

from aguante.projection import fit_drivers, fit_satellite


def simulated(banks, quarters=60, slopes=(-3.0, 0.5), persistence=0.8, seed=0):
    random = np.random.default_rng(seed)
    economy = random.normal(0.02, 0.03, (2, quarters))
    logits = np.full((banks, quarters), -3.0)
    levels = random.normal(-3, 0.3, banks) * (1 - persistence)
    for quarter in range(1, quarters):
        push = np.dot(slopes, economy[:, quarter]) + random.normal(0, 0.02) + random.normal(0, 0.03, banks)
        logits[:, quarter] = levels + persistence * logits[:, quarter - 1] + push
    return expit(logits), dict(zip(("growth", "prices"), economy, strict=True))


def test_one_series_agrees_with_statsmodels():
    [shares], economy = simulated(1)
    design = np.column_stack([logit(shares[:-1]), *(values[1:] for values in economy.values())])
    theirs = sm.OLS(logit(shares[1:]), sm.add_constant(design)).fit()
    ours = fit_satellite(shares, economy)
    assert ours.estimates == pytest.approx(theirs.params[1:])
    assert ours.errors == pytest.approx(theirs.bse[1:])
    assert ours.means == pytest.approx(design.mean(axis=0)[1:])


def test_a_panel_with_gaps_agrees_with_statsmodels_dummies_and_clusters():
    shares, economy = simulated(8)
    shares[0, :20], shares[3, 30], shares[5] = np.nan, 1, np.nan
    excluded = np.isin(np.arange(60), range(40, 46))
    logits = pd.DataFrame(logit(np.where(shares < 1, shares, np.nan)))
    rows = pd.DataFrame({"now": logits.stack(), "before": logits.shift(axis=1).stack()}).dropna()
    rows = rows.reset_index(names=["bank", "quarter"]).join(pd.DataFrame(economy), on="quarter")
    rows = rows[~excluded[rows["quarter"]]]
    design = rows[["before", *economy]].join(pd.get_dummies(rows["bank"], dtype=float))
    clusters = {"groups": rows["quarter"], "use_correction": False}
    theirs = sm.OLS(rows["now"], design).fit(cov_type="cluster", cov_kwds=clusters)
    ours = fit_satellite(shares, economy, excluded)
    assert (ours.observations, ours.quarters) == (len(rows), 53)
    assert ours.estimates == pytest.approx(theirs.params[:3])
    assert ours.errors == pytest.approx(theirs.bse[:3] * np.sqrt(53 / 52))


@pytest.mark.parametrize(("quarters", "is_fitted"), [(39, False), (40, True)])
def test_it_takes_forty_quarter_ends(quarters, is_fitted):
    assert bool(fit_satellite(*simulated(3, quarters))) == is_fitted


def test_a_driver_of_the_wrong_sign_is_dropped_and_the_rest_refitted():
    shares, economy = simulated(5)
    fit, dropped = fit_drivers(shares, economy, {"growth": -1, "prices": -1})
    assert dropped["prices"].slopes["prices"] > 0
    assert fit.estimates == pytest.approx(fit_satellite(shares, {"growth": economy["growth"]}).estimates)
    assert fit_drivers(shares, economy, {"growth": 1, "prices": -1})[0] is None


def test_a_driver_that_never_moves_is_left_out():
    shares, economy = simulated(2)
    assert fit_satellite(shares, {"peg": np.ones(60), **economy}).drivers == ["growth", "prices"]


@pytest.mark.parametrize(("true", "kept"), [(0.1, 0.5), (1.0, 0.95)])
def test_persistence_is_kept_within_bounds(true, kept):
    assert fit_satellite(*simulated(10, slopes=(-1, 1), persistence=true)).persistence == kept


@settings(max_examples=20)
@given(st.integers(0, 1000), st.floats(0.01, 100), st.floats(-5, 5))
def test_a_drivers_unit_and_origin_do_not_change_the_push(seed, unit, origin):
    shares, economy = simulated(2, seed=seed)
    path = np.array([-0.05, 0.01])
    first = fit_satellite(shares, economy).push({"growth": path}, 3)
    other = fit_satellite(shares, economy | {"growth": unit * (economy["growth"] + origin)})
    assert other.push({"growth": unit * (path + origin)}, 3) == pytest.approx(first)
    assert first[2] == 0
