"""The model `tail_risk`."""

import numpy as np
import pandas as pd
import pytest

from aguante.market import fit_volatility, spillovers
from tests.tasks.models.markets import DAYS, liabilities, prices, series, statuses


def clustered(seed):
    random = np.random.default_rng(seed)
    returns, variance = [], 1.0
    for draw in random.normal(size=len(DAYS)):
        returns.append(draw * variance**0.5)
        variance = 0.05 + 0.15 * returns[-1] ** 2 + 0.8 * variance
    return 0.01 * np.array(returns)


MARKET = clustered(0)
RETURNS = {"GEARED": 2 * MARKET, "MIXED": MARKET + clustered(1), "APART": clustered(2)}


def filled(study, settings="", index=True, **more):
    banks = RETURNS | more
    study.file("prices.csv", pd.concat(prices(bank, 20 * np.cumprod(1 + own)) for bank, own in banks.items()))
    study.file("balance.csv", liabilities(banks))
    market = {"market_index": np.cumprod(1 + MARKET)} if index else {}
    study.file("series.csv", series(risk_free_rate=0.02, **market))
    study.settings(f'cca.barrier = "liabilities"\n{settings}')
    return study.run("tail_risk")


def test_a_geared_copy_of_the_market_and_the_spillovers_of_all(study):
    filled(study)
    recent = np.sort(MARKET[-250:])
    row = study.row("FROM tail_risk WHERE entity = 'GEARED'")
    assert row["mes"] == pytest.approx(-2 * recent[:13].mean())
    assert row["delta_covar"] == pytest.approx(np.median(recent) - np.quantile(recent, 0.05), rel=1e-4)
    assert len(study.rows("FROM tail_risk")) == 4
    sigmas = [fit_volatility(100 * np.log1p(own[1:]), 1000)[1][-250:] for own in RETURNS.values()]
    expected = spillovers(np.log(sigmas).T)
    found = study.pairs("SELECT entity, to_others FROM spillovers")
    assert found == pytest.approx(
        {**dict(zip(RETURNS, expected.to_others, strict=True)), "system": expected.total}, rel=1e-4
    )
    assert found["APART"] < found["GEARED"]


def test_without_an_index_there_are_still_spillovers(study):
    filled(study, index=False)
    assert study.rows("FROM tail_risk") == []
    assert len(study.rows("FROM spillovers")) == 4
    for status, reason in statuses(study, "tail_risk").values():
        assert (status, "market_index" in reason) == ("ok", True)


def test_a_twin_and_the_smallest_bank_are_left_out_of_the_spillovers_by_name(study):
    told = filled(study, "tail_risk.most_banks = 2", TWIN=RETURNS["GEARED"])
    among = {row["entity"] for row in study.rows("FROM spillovers WHERE level = 'bank'")}
    assert len(among) == 2
    assert not among >= {"TWIN", "GEARED"}
    assert "The spillovers are among 2 banks. They leave out" in told
    assert study.row("FROM spillovers WHERE level = 'system'")["banks"] == 2
    assert len(study.rows("FROM tail_risk WHERE level = 'bank'")) == 4


def test_a_window_longer_than_the_prices_skips_every_bank(study):
    assert "5,000 are needed" in filled(study, "tail_risk.window = 5000").replace("5000", "5,000")
    assert study.rows("FROM tail_risk") == []
