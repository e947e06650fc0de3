import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from aguante.market import fit_volatility
from tests.tasks.models.markets import DAYS, series, statuses, walk

BOOKS = """\
period,bank,instrument,value
2024-05,A,bond,100
2024-05,A,FX,-40
2024-05,HEDGE,bond,-100
2024-05,HEDGE,FX,40
2024-05,LOST,gold,5
2024-05,SHORT,new,5
2024-05,STALE,old,5
"""
BOND, FX = pd.Series(walk(0), DAYS), pd.Series(walk(1), DAYS).drop(DAYS[::17])


@pytest.fixture(scope="module")
def books(new_study):
    study = new_study()
    study.file("positions.csv", BOOKS)
    every = [series(bond=BOND.to_numpy()), series(FX.index, fx=FX.to_numpy())]
    every += [series(DAYS[-50:], new=walk(2)[-50:]), series(DAYS[:-30], old=walk(3)[:-30])]
    study.file("series.csv", pd.concat(every))
    study.run("market_var", fails=True)
    return study


def test_each_method_and_its_backtest_agree_with_a_loop(books):
    returns = pd.concat([BOND, FX], axis=1, join="inner").pct_change().dropna().to_numpy()
    values = np.array([100, -40])
    losses = -returns @ values
    sigma = fit_volatility(-losses, 1000)[1]

    def risk(method, end):
        window = slice(end - 250, end)
        if method == "parametric":
            return norm.ppf(0.99) * np.sqrt(values @ np.cov(returns[window].T) @ values)
        return sorted(losses[window] * (sigma[end - 1] / sigma[window] if method == "filtered" else 1))[-3]

    for method in ("parametric", "historical", "filtered"):
        own = "WHERE entity = 'A' AND confidence = 0.99 AND method = ?"
        by_horizon = books.pairs(f"SELECT horizon_days, value_at_risk FROM market_var {own}", method)
        assert by_horizon == pytest.approx(
            {days: risk(method, len(losses)) * days**0.5 for days in (1, 10)}, rel=1e-5
        )
        exceptions = sum(losses[day] > risk(method, day) for day in range(len(losses) - 250, len(losses)))
        assert books.pairs(f"SELECT observations, exceptions FROM market_var_backtest {own}", method) == {
            250: exceptions
        }


def test_a_pool_nets_its_banks_positions(books):
    assert books.row("SELECT DISTINCT banks, value_at_risk FROM market_var WHERE level = 'system'") == {
        "banks": 2,
        "value_at_risk": 0,
    }


def test_a_position_that_cannot_be_priced_stops_only_its_bank(books):
    found = statuses(books, "market_var")
    assert [found[bank][0] for bank in ("LOST", "SHORT", "STALE", "A")] == [
        "failed",
        "skipped",
        "skipped",
        "ok",
    ]
    assert '"gold"' in found["LOST"][1]
    assert "49 daily returns" in found["SHORT"][1]
    assert "end on 2024-04-19" in found["STALE"][1]


def test_a_hole_in_a_series_is_told_and_a_holiday_is_not(books, study):
    assert books.rows("FROM findings WHERE model = 'market_var'") == []
    study.file("positions.csv", "period,bank,instrument,value\n2024-05,A,bond,100\n")
    kept = BOND.drop(BOND["2024-01":"2024-03"].index)
    study.file("series.csv", series(kept.index, bond=kept.to_numpy()))
    study.run("market_var")
    assert "bond has no value from 2023-12-29 to 2024-04-01" in study.row("FROM findings")["message"]


def test_each_positions_risk_alone_and_in_the_book(books):
    returns = pd.concat([BOND, FX], axis=1, join="inner").pct_change().to_numpy()[-250:]
    values, covariance = np.array([100, -40]), np.cov(returns.T)
    rows = books.rows(
        "FROM market_var_positions WHERE entity = 'A' AND confidence = 0.99 ORDER BY value DESC"
    )
    alone = norm.ppf(0.99) * np.abs(values) * np.sqrt(np.diag(covariance))
    parts = norm.ppf(0.99) * values * (covariance @ values) / np.sqrt(values @ covariance @ values)
    for column, expected in {
        "standalone": alone,
        "contribution": parts,
        "diversification": alone - parts,
    }.items():
        assert [row[column] for row in rows] == pytest.approx(expected)
