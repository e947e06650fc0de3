"""Series and DataFrames give what arrays do, whatever the order of their labels."""

import dataclasses
import inspect
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

from aguante import fund, liquidity, macro, market, projection, ranking, solvency

RANDOM = np.random.default_rng(0)
BANKS, DAYS = pd.Index(list("ABCD")), pd.bdate_range("2020-01-01", periods=400)
MONTHS = pd.period_range("2015-01", periods=60, freq="M")


def by_bank(low, high):
    return pd.Series(RANDOM.uniform(low, high, 4), BANKS)


def table(rows, columns, low=0.0, high=1.0):
    return pd.DataFrame(RANDOM.uniform(low, high, (len(rows), len(columns))), rows, columns)


def daily():
    return pd.Series(RANDOM.normal(0, 0.02, len(DAYS)), DAYS)


FAILED = pd.Series([True, False, True, False], BANKS)
CALLS = [
    (ranking.scores, table(BANKS, ["x", "y", "z"]), pd.Series(list("ggff"), BANKS)),
    (ranking.auc, by_bank(0, 1), FAILED),
    (ranking.roc_curve, by_bank(0, 1), FAILED),
    (solvency.stressed_pd, table(BANKS, ["x", "y"], 0, 0.1), pd.Series({"x": 0.3, "y": 0.5}), 0.2),
    (solvency.LoanBook, *(table(BANKS, ["x", "y"]) for _ in range(4))),
    (projection.maximum_entropy, by_bank(1, 2), by_bank(1, 2)),
    (liquidity.liquidity_buffer, by_bank(5, 9), by_bank(1, 9), liquidity.BufferRules(0.3, 0.4)),
    (liquidity.months_of_resistance, by_bank(5, 9), by_bank(1, 3), by_bank(1, 9), by_bank(1, 2)),
    (liquidity.sight_runoff, table(BANKS, MONTHS, 90, 100)),
    (liquidity.capped_hqla, table(BANKS, ["1", "2a", "2b"]), table(BANKS, ["1", "2a", "2b"])),
    (market.implied_claims, by_bank(5, 9), by_bank(0.2, 0.6), by_bank(50, 90), 0.03),
    (market.assets_at, by_bank(5, 9), by_bank(0.02, 0.06), by_bank(50, 90), by_bank(0, 0.05)),
    (market.srisk, by_bank(5, 9), by_bank(50, 90), by_bank(1, 2)),
    (market.fit_garch, daily()),
    (market.ewma_beta, daily(), daily()),
    (market.marginal_expected_shortfall, daily(), daily()),
    (market.historical_var, daily(), 0.99),
    (market.position_var, table(DAYS, ["x", "y"]), 0.99),
    (market.lagged_correlations, table(MONTHS, ["x"])["x"], table(MONTHS, ["x"])["x"], 3),
    (macro.principal_factors, table(MONTHS, ["x", "y", "z"])),
    (macro.fit_var, table(MONTHS, ["x", "y"])),
    (macro.recovery, table(BANKS, MONTHS, 1, 3), by_bank(3, 4)),
    (fund.cascade, table(BANKS, BANKS, 0, 50), by_bank(5, 30), table(["case"], BANKS) > 0.5, 0.45),
    (fund.worst_fall, table(MONTHS, ["x"])["x"], 6),
    (fund.outliers, daily(), 1.0),
]


def numbers(result):
    if dataclasses.is_dataclass(result):
        result = [getattr(result, field.name) for field in dataclasses.fields(result)]
    if isinstance(result, list | tuple):
        return np.concatenate([numbers(part) for part in result])
    return (
        np.asarray(result, float).ravel()
        if isinstance(result, np.ndarray | pd.Series | pd.DataFrame | float)
        else np.empty(0)
    )


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call[0].__name__)
def test_labelled_figures_in_any_order_give_what_arrays_do(call):
    method, first, *others = call
    arrays = [given.to_numpy() if hasattr(given, "axes") else given for given in (first, *others)]
    backwards = [given.iloc[::-1].convert_dtypes() if hasattr(given, "axes") else given for given in others]
    expected = numbers(method(*arrays))
    assert len(expected)
    np.testing.assert_allclose(numbers(method(first.convert_dtypes(), *backwards)), expected)


def test_every_public_function_of_arrays_takes_them():
    for package in ("ranking", "solvency", "projection", "liquidity", "market", "macro", "fund"):
        module = import_module(f"aguante.{package}")
        for method in filter(inspect.isfunction, (getattr(module, name) for name in module.__all__)):
            takes_arrays = any(
                "numpy" in str(own.annotation) for own in inspect.signature(method).parameters.values()
            )
            assert hasattr(method, "__wrapped__") or not takes_arrays, method


def test_a_missing_figure_stays_missing_and_labels_are_kept():
    losses = market.lrmes(pd.Series({"A": 1.0, "B": None}, dtype="Float64"))
    assert (losses["A"], np.isnan(losses["B"])) == (pytest.approx(0.4), True)


def test_labels_that_cannot_be_matched_are_refused():
    with pytest.raises(ValueError, match="liabilities has Z, which an earlier argument lacks"):
        market.srisk(pd.Series({"A": 1.0, "B": 2.0}), pd.Series({"A": 9.0, "Z": 9.0}), 1.0)
    book = solvency.LoanBook(*(table(BANKS, ["x", "y"]) for _ in range(4)))
    shock = solvency.CreditShock(0.0, -0.1, pd.Series({"y": 0.3, "x": 0.5}), 0.45, np.zeros(2))
    with pytest.raises(ValueError, match="shock has y, x in another order"):
        solvency.stress_loans(book, shock, -0.02)


def test_factors_score_the_same_variables_in_any_order():
    variables = table(MONTHS, ["x", "y", "z"])
    factors = macro.principal_factors(variables)
    np.testing.assert_allclose(
        factors.scores(variables[["z", "x", "y"]]), factors.scores(variables.to_numpy())
    )
