"""The panel estimators, against R's plm, linearmodels and plain generalised least squares."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from linearmodels import PanelOLS, RandomEffects

from aguante.fund import fit_panel, outliers
from aguante.fund.panel import Panel, _without_effects


def unbalanced(seed, banks=8):
    random = np.random.default_rng(seed)
    rows = pd.DataFrame(
        [(bank, month) for bank in range(banks) for month in range(20)], columns=["bank", "month"]
    )
    rows[["a", "b"]] = random.normal(size=(len(rows), 2)) + random.normal(size=(banks, 2))[rows["bank"]]
    effects = random.normal(size=banks)[rows["bank"]] + random.normal(size=20)[rows["month"]]
    return rows.assign(y=rows["a"] - 2 * rows["b"] + effects + random.normal(size=len(rows))).sample(
        frac=0.8, random_state=seed
    )


def fitted(rows, names=("a", "b"), effects="entity"):
    return fit_panel(rows["y"], rows[list(names)], list(names), rows["bank"], rows["month"], effects)


def test_grunfeld_is_plms(real_data):
    rows = pd.read_csv(real_data / "reference" / "grunfeld.csv")
    panel = fit_panel(
        rows["inv"], rows[["value", "capital"]], ["value", "capital"], rows["firm"], rows["year"]
    )
    assert panel.fixed.coefficients == pytest.approx([0.1101238, 0.3100653], abs=1e-7)
    assert panel.random.coefficients == pytest.approx([-57.834415, 0.1097812, 0.3081130], abs=1e-6)
    assert (panel.hausman, panel.hausman_p) == pytest.approx((2.330367, 0.311865), abs=1e-6)
    assert panel.chosen == "random"


@settings(max_examples=9, derandomize=True, deadline=None)
@given(st.integers(0, 1000), st.sampled_from(["entity", "time", "both"]))
def test_unbalanced_panels_are_linearmodels(seed, effects):
    rows = unbalanced(seed)
    ours = fitted(rows, effects=effects)
    table = rows.set_index(["month", "bank"] if effects == "time" else ["bank", "month"])
    pairs = [
        (
            ours.fixed,
            PanelOLS(
                table["y"], table[["a", "b"]], entity_effects=True, time_effects=effects == "both"
            ).fit(),
        )
    ]
    if effects != "both":
        pairs.append(
            (ours.random, RandomEffects(table["y"], table.assign(const=1)[["const", "a", "b"]]).fit())
        )
    for own, theirs in pairs:
        assert own.coefficients == pytest.approx(theirs.params.to_numpy())
        assert own.standard_errors == pytest.approx(theirs.std_errors.to_numpy())
    assert np.isnan(ours.hausman) or ours.hausman >= 0
    assert (ours.chosen == "random") == (ours.hausman_p >= 0.05)


def test_two_way_random_effects_whiten_by_the_full_covariance():
    rows = unbalanced(0)
    bank, month, data = rows["bank"].to_numpy(), rows["month"].to_numpy(), rows[["a", "b", "y"]].to_numpy()
    covariance = np.eye(len(rows)) + 4 * np.equal.outer(bank, bank) + 0.25 * np.equal.outer(month, month)
    whitened, _ = _without_effects(data, [bank, month], np.array([2, 0.5]))
    assert whitened.T @ whitened == pytest.approx(data.T @ np.linalg.solve(covariance, data))


def test_what_the_effects_absorb_is_dropped_and_few_banks_get_fixed_effects_alone():
    rows = unbalanced(1).assign(size=lambda rows: 0.1 * rows["bank"] + 0.3)
    assert fitted(rows, ["size", "a", "b"]).fixed.names == ["a", "b"]
    assert fitted(rows, ["size"]) is None
    few = fitted(unbalanced(1, banks=3))
    assert (few.random, few.chosen, np.isnan(few.hausman)) == (None, "fixed", True)


def test_an_absurd_ratio_is_an_outlier_and_a_flat_panel_has_none():
    assert outliers(np.array([0.3, 0.25, 0.35, np.nan, 0.6, 78.67])).tolist() == [False] * 5 + [True]
    assert not outliers(np.array([0.3, 0.3, 0.3, 0.31])).any()


def test_hausmans_test_needs_a_definite_difference_of_covariances():
    def fitted(coefficients, variances):
        variances = np.array(variances)
        return SimpleNamespace(
            coefficients=np.array(coefficients),
            covariance=np.diag(variances),
            standard_errors=np.sqrt(variances),
        )

    def statistic(*random_variances):
        panel = SimpleNamespace(
            fixed=fitted([2, 1], [1, 1]), random=fitted([0, 1, 1], [1, *random_variances])
        )
        return Panel.hausman.fget(panel)

    assert statistic(0.5, 0.5) == pytest.approx(2)
    assert np.isnan(statistic(0.5, 1.5))
