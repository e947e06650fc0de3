"""Stressed capital against the source's tables and a plain loop; breaking growth against a scan."""

from dataclasses import replace
from math import isnan, nan
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aguante.solvency import Banks, CreditShock, LoanBook, breaking_growth, one_at_a_time, stress_capital

QUICK = settings(derandomize=True, deadline=None, max_examples=50, database=None)
NORMAL = NormalDist()
CRISIS_PD, LGD_INCREASE = [0.35, 0.50], [0.05, 0.10]
SHOCK = CreditShock(0.004, -0.08, np.array(CRISIS_PD), 0.45, np.array(LGD_INCREASE))
MINIMUM = 0.09

BANK = {
    "gross": [600, 400],
    "provisions": [15, 30],
    "income": [60, 80],
    "capital": 250,
    "rwa": 1200,
    "net_income": 30,
    "service_income": 20,
    "market_loss": 10,
    "securities_risk_weight": 0.2,
}
NO_OPTIONALS = {"income": [nan, nan]} | dict.fromkeys(list(BANK)[-4:], nan)


def banks_of(*changes):
    """One bank for each set of changes to BANK."""
    figures = {name: np.array([(BANK | change)[name] for change in changes], float) for name in BANK}
    gross = figures.pop("gross")
    loans = LoanBook(gross, figures.pop("provisions"), figures.pop("income"), np.zeros(gross.shape))
    return Banks(loans, **figures)


def optional(low, high):
    return st.just(nan) | st.floats(low, high)


def pair(figure):
    return st.tuples(figure, figure)


any_banks = st.lists(
    st.fixed_dictionaries(
        {
            "gross": pair(st.just(0) | st.floats(100, 1000)),
            "provisions": pair(st.floats(0, 100)),
            "income": pair(optional(0, 100)),
            "capital": st.floats(-50, 900),
            "rwa": st.floats(0, 2500),
            "net_income": optional(-50, 50),
            "service_income": optional(0, 50),
            "market_loss": optional(-20, 50),
            "securities_risk_weight": st.floats(0, 1),
        }
    ),
    min_size=1,
    max_size=4,
)


def looped_bank(bank, growth):
    """The credit loss, and capital and RWA after stress."""
    known = {name: 0 if isnan(bank[name]) else bank[name] for name in list(BANK)[3:]}
    w = max(0, (0.004 - growth) / 0.084)
    credit_loss = income_loss = 0.0
    for at, gross in enumerate(bank["gross"]):
        if gross == 0:
            continue
        expected_loss = bank["provisions"][at] / gross
        pd = min(max(expected_loss / 0.45, 0.0003), 0.9999)
        pd = max(pd, NORMAL.cdf((1 - w) * NORMAL.inv_cdf(pd) + w * NORMAL.inv_cdf(CRISIS_PD[at])))
        rise = max(0, pd * (0.45 + LGD_INCREASE[at]) - expected_loss)
        credit_loss += gross * rise
        income_loss += 0 if isnan(bank["income"][at]) else bank["income"][at] * rise
        income_loss += known["service_income"] * rise * gross / sum(bank["gross"])
    result = known["net_income"] - income_loss
    capital = known["capital"] - credit_loss - known["market_loss"] + result
    rwa = known["rwa"] - credit_loss - known["market_loss"] * known["securities_risk_weight"] + result / 2
    return credit_loss, capital, max(0, rwa)


def scanned_growth(pool, step):
    """The first growth, going down by `step`, at which the pool no longer clears the minimum."""
    for growth in np.linspace(0.004, -0.5, round(0.504 / step) + 1):
        stressed = [looped_bank(bank, growth) for bank in pool]
        if sum(capital - MINIMUM * rwa for _, capital, rwa in stressed) <= 0:
            return growth
    return nan


def test_a_bank_worked_out_on_paper():
    # At the crisis growth, expected loss rises by 0.35 × 0.5 − 0.025 = 0.15 and 0.5 × 0.55 − 0.075 = 0.2.
    stressed = stress_capital(banks_of({}), SHOCK, -0.08)
    assert stressed.credit_loss == pytest.approx([90 + 80])
    assert stressed.income_loss == pytest.approx([9 + 16 + 3.4])
    assert stressed.capital == pytest.approx([250 - 170 - 10 + 1.6])
    assert stressed.rwa == pytest.approx([1200 - 170 - 2 + 0.8])
    assert stressed.ratio == pytest.approx([71.6 / 1028.8])
    assert stressed.shortfall(MINIMUM) == pytest.approx([92.592 - 71.6])


@pytest.mark.parametrize(
    ("capital_fall", "rwa_fall", "ratio_after"),
    [pytest.param(0.1330, 0.0190, 0.1269, id="table 2"), pytest.param(0.1780, 0.0252, 0.1211, id="table 3")],
)
def test_the_sources_system_loses_rwa_as_it_loses_capital(capital_fall, rwa_fall, ratio_after):
    # The source publishes totals alone, from a ratio of 14.36%. Here the whole fall is a credit loss; there
    # a little is market and income loss, which take less off RWA. Hence the wider tolerance on RWA.
    loans = {"gross": [143.6 * capital_fall / 0.175, 0], "provisions": [0, 0]}
    system = banks_of(NO_OPTIONALS | loans | {"capital": 143.6, "rwa": 1000})
    stressed = stress_capital(system, SHOCK, -0.08)
    assert stressed.ratio == pytest.approx([ratio_after], abs=5e-5)
    assert 1 - stressed.rwa / 1000 == pytest.approx([rwa_fall], abs=5e-4)


@QUICK
@given(any_banks, st.floats(-0.5, 0.1))
def test_all_banks_at_once_match_a_plain_loop(rows, growth):
    stressed = stress_capital(banks_of(*rows), SHOCK, growth)
    found = np.column_stack([stressed.credit_loss, stressed.capital, stressed.rwa])
    assert found == pytest.approx(np.array([looped_bank(row, growth) for row in rows]), abs=1e-8)


@QUICK
@given(any_banks, st.floats(-0.5, 0.1))
def test_raising_the_shortfall_brings_a_bank_to_the_minimum(rows, growth):
    banks = banks_of(*rows)
    shortfall = stress_capital(banks, SHOCK, growth).shortfall(MINIMUM)
    mended = stress_capital(replace(banks, capital=banks.capital + shortfall), SHOCK, growth)
    surplus = mended.capital - MINIMUM * mended.rwa
    assert (surplus >= -1e-9).all()
    assert surplus[shortfall > 0] == pytest.approx(0, abs=1e-9)


def test_missing_inputs_stay_out_of_the_sums():
    banks = banks_of(
        NO_OPTIONALS, NO_OPTIONALS | {"service_income": 20}, NO_OPTIONALS | {"income": [60, nan]}
    )
    stressed = stress_capital(banks, SHOCK, -0.08)
    assert stressed.income_loss == pytest.approx([nan, 3.4, 9], nan_ok=True)
    assert stressed.capital == pytest.approx([80, 76.6, 71])
    assert stressed.rwa == pytest.approx([1030, 1028.3, 1025.5])


def test_negative_capital_over_zero_rwa_is_a_breach_with_no_ratio():
    # Unfloored, this is −120 / −70: a ratio of 171%.
    banks = banks_of(NO_OPTIONALS | {"capital": 50, "rwa": 100})
    stressed = stress_capital(banks, SHOCK, -0.08)
    assert stressed.rwa == [0]
    assert np.isnan(stressed.ratio).all()
    assert stressed.shortfall(MINIMUM) == pytest.approx([120])
    assert breaking_growth(banks, SHOCK, MINIMUM) > -0.08


def test_breaking_growth_of_a_weak_a_middling_and_a_strong_bank():
    # A capital of 270.992 is BANK's and its shortfall at the crisis growth.
    banks = banks_of({"capital": 60}, {"capital": 270.992}, {"capital": 900}, {"capital": -50, "rwa": 0})
    assert breaking_growth(banks, SHOCK, MINIMUM) == pytest.approx([0.004, -0.08, nan, 0.004], nan_ok=True)


@QUICK
@given(any_banks)
def test_breaking_growth_matches_a_scan(rows):
    step = 0.002
    banks = banks_of(*rows)
    alone = breaking_growth(banks, SHOCK, MINIMUM)
    together = breaking_growth(banks, SHOCK, MINIMUM, pool=np.zeros(len(rows), np.intp))
    for pool, found in zip([*([row] for row in rows), rows], [*alone, *together], strict=True):
        scanned = scanned_growth(pool, step)
        assert isnan(found) == isnan(scanned)
        assert isnan(found) or scanned - 1e-9 <= found < scanned + step


def test_a_pool_breaks_where_its_summed_ratio_meets_the_minimum():
    banks = banks_of({"capital": 200}, {"capital": 341.984}, {"capital": 900})
    members, pool = np.array([0, 1, 2, 0]), np.array([0, 0, 1, 2])
    first_two, strong, weak = breaking_growth(banks.take(members), SHOCK, MINIMUM, pool)
    assert first_two == pytest.approx(-0.08)
    assert isnan(strong)
    assert stress_capital(banks, SHOCK, weak).ratio[0] == pytest.approx(MINIMUM)


def test_no_banks_give_no_results():
    nobody = banks_of({}).take(np.array([], np.intp))
    assert breaking_growth(nobody, SHOCK, MINIMUM).shape == (0,)


def test_each_shock_alone_worked_by_hand():
    alone = one_at_a_time(banks_of(NO_OPTIONALS | {"market_loss": 10, "net_income": 30}), SHOCK, -0.08)
    assert {name: stressed.capital[0] for name, stressed in alone.items()} == pytest.approx(
        {
            "none": 280,
            "growth": 280 - (600 * 0.35 * 0.45 - 15) - (400 * 0.5 * 0.45 - 30),
            "lgd": 280 - 15 * 0.05 / 0.45 - 30 * 0.1 / 0.45,
            "rates": 270,
        }
    )


@QUICK
@given(any_banks, st.floats(-0.1, 0.004))
def test_the_shocks_together_cost_at_least_their_sum(changes, growth):
    banks = banks_of(*changes)
    alone = one_at_a_time(banks, SHOCK, growth)
    calm = alone.pop("none").capital
    together = calm - stress_capital(banks, SHOCK, growth).capital
    assert (sum(calm - stressed.capital for stressed in alone.values()) <= together + 1e-9).all()
