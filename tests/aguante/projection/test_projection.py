from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aguante.projection import Banks, Rules, Scenario, bilateral, loop, maximum_entropy, project, project_each
from aguante.projection.state import EARNINGS, SOURCES
from benchmarks.plain_projection import plain_projection
from benchmarks.projection import SEVERE, simulated_banks
from tests.aguante.projection.example import BANKS, EXPECTED, RULES, SCENARIO

ORDERS = ("deposits", "insured", "equal")
SHARES = ("loan_weights", "duration", "interbank")


def figure(projection, name):
    owners = (projection.stocks, projection.flows, projection)
    return next(getattr(owner, name) for owner in owners if hasattr(owner, name))


@pytest.mark.parametrize("name", EXPECTED)
def test_the_worked_example(name):
    found = figure(project(BANKS, SCENARIO, RULES), name)[:, 1:].T.ravel()
    assert found == pytest.approx(EXPECTED[name], abs=6e-7 if "ratio" in name else 6e-5)


@pytest.mark.parametrize(
    ("change", "ratios", "payout", "loss"),
    [
        ({"creditor_order": "equal"}, [0.112258, 0.104709, 0.015043], 46.5237, 13.8347),
        ({"feedback": False}, [0.128843, 0.123139, 0.062264], 0, 0),
    ],
)
def test_the_worked_examples_variants(change, ratios, payout, loss):
    found = project(BANKS, SCENARIO, replace(RULES, **change))
    assert found.ratio[:, 2] == pytest.approx(ratios, abs=6e-7)
    assert [found.flows.payout.sum(), found.flows.insurer_loss.sum()] == pytest.approx(
        [payout, loss], abs=6e-5
    )


def test_a_pool_keeps_a_failed_bank_at_its_last_capital():
    found = project(BANKS, replace(SCENARIO, quarters=4), RULES)
    assert found.pooled(np.ones((1, 3))).ratio[0, 2] == pytest.approx(0.077684, abs=6e-7)
    assert found.stocks.capital[2, 2:] == pytest.approx([0.8429] * 3, abs=6e-5)
    assert found.failed_quarter[2] == found.worst_quarter[2] == 2
    assert not np.any([flow[2, 3:] for flow in found.flows])


def test_the_baselines_first_quarter_earns_todays_profit():
    banks = simulated_banks(60)
    flows = project(banks, Scenario(1)).flows
    pretax = flows.net_interest_income + flows.fees_less_costs - flows.provision_expense
    assert pretax[:, 1] == pytest.approx(banks.pretax)


def with_matrix(banks, seed):
    """Loans among the banks and with the outside, which fit within their balance sheets."""
    size = np.append(banks.assets, banks.assets.mean())
    matrix = (
        np.random.default_rng(seed).random((len(size),) * 2) * np.minimum.outer(size, size) * 0.02 / len(size)
    )
    np.fill_diagonal(matrix, 0)
    lender, borrower = np.nonzero(matrix)
    parties = (np.where(party == len(banks), -1, party) for party in (lender, borrower))
    return replace(banks, interbank=bilateral(*parties, matrix[lender, borrower], len(banks))), matrix


@pytest.mark.parametrize("seed", range(12))
def test_it_agrees_with_a_plain_loop(seed):
    banks, matrix = with_matrix(simulated_banks(25, seed), seed)
    rules = Rules(feedback=seed % 4 > 0, creditor_order=ORDERS[seed % 3], price_floor=(0.5, 0.95)[seed % 2])
    scenario = SEVERE.times(0.8 + seed / 15)
    found = project(banks, scenario, rules)
    assert found.flows.failures.any()
    for quarter, live in enumerate(plain_projection(banks, matrix, scenario, rules), 1):
        assert list(live) == np.flatnonzero(~(found.failed_quarter < quarter)).tolist()
        for name in {*EXPECTED, "fund_loss", "illiquid"} - {"shortfall"}:
            expected = [getattr(bank, name) for bank in live.values()]
            assert figure(found, name)[list(live), quarter] == pytest.approx(expected, rel=1e-7, abs=1e-7), (
                name
            )


@st.composite
def cases(draw):
    banks = simulated_banks(draw(st.integers(1, 9)), draw(st.integers(0, 10**6)))
    odd = {
        "sound": {},
        "no deposits": {"deposits": 0 * banks.assets, "wholesale": 0 * banks.assets, "interbank": None},
        "no performing loan": {"npl": banks.gross},
        "negative equity": {"liabilities": 1.1 * banks.assets, "capital": -0.1 * banks.assets},
        "no cash and large losses": {"cash": 0 * banks.assets, "pretax": -0.03 * banks.assets},
    }[
        draw(
            st.sampled_from(
                ["sound", "no deposits", "no performing loan", "negative equity", "no cash and large losses"]
            )
        )
    ]
    rules = Rules(
        feedback=draw(st.booleans()),
        creditor_order=draw(st.sampled_from(ORDERS)),
        price_impact=draw(st.floats(0, 3)),
        exposure_limit=draw(st.floats(0.05, 1)),
    )
    return replace(banks, **odd), replace(SEVERE.times(draw(st.floats(0, 3))), quarters=4), rules


@settings(max_examples=60)
@given(cases())
def test_the_accounts_close(case):
    banks = case[0]
    found = project(*case)
    stocks, flows = found.stocks, found.flows
    close = {"abs": 1e-8 * banks.assets.max()}
    assert np.isfinite([*stocks, *flows]).all()
    earned = sum(sign * getattr(flows, name) for name, sign in EARNINGS.items())
    assert np.diff(stocks.equity) == pytest.approx(earned[:, 1:], **close)
    raised = sum(getattr(flows, name) for name in SOURCES)
    assert flows.demanded + flows.overdraft == pytest.approx(raised + flows.unpaid, **close)
    assert min(getattr(flows, name).min() for name in SOURCES) >= 0
    assert flows.from_fund.sum() <= banks.stake.sum() * (1 + 1e-12)
    assert (flows.insurer_loss <= flows.payout).all()
    assert flows.failures.sum(axis=1).max() <= 1
    assert found.ratio[:, 0] + sum(found.waterfall().values()) == pytest.approx(found.lowest_ratio)


@settings(max_examples=25)
@given(cases(), st.sampled_from([1e-6, 1e9]), st.randoms())
def test_the_unit_and_the_order_of_the_banks_change_nothing(case, unit, random):
    banks, scenario, rules = case
    order = random.sample(range(len(banks)), len(banks))
    amounts = {
        field.name: unit * getattr(banks, field.name)[order]
        for field in fields(Banks)
        if field.name not in SHARES
    }
    totals = banks.interbank and maximum_entropy(
        unit * banks.interbank.lent[order], unit * banks.interbank.borrowed[order]
    )
    other = replace(banks, **amounts, duration=banks.duration[order], interbank=totals)
    assert project(other, scenario, rules).ratio == pytest.approx(project(*case).ratio[order], abs=1e-7)


@pytest.mark.parametrize(
    ("channel", "spoil", "identity"),
    [
        ("earn", lambda state: state._replace(cash=state.cash + 1), "assets = liabilities"),
        ("revalue", lambda state: state._replace(flows=state.flows._replace(tax=0.0)), "change in equity"),
        ("resolve", lambda state: state._replace(flows=state.flows._replace(unpaid=1.0)), "what is demanded"),
        ("resolve", lambda state: state._replace(flows=state.flows._replace(writeoffs=0.0)), "provisions"),
        ("resolve", lambda state: state._replace(flows=state.flows._replace(creditor_loss=0.0)), "creditors"),
    ],
)
def test_a_channel_that_breaks_an_identity_is_caught(monkeypatch, channel, spoil, identity):
    sound = getattr(loop, channel)
    monkeypatch.setattr(loop, channel, lambda *arguments: spoil(sound(*arguments)))
    with pytest.raises(ArithmeticError, match=identity):
        project(BANKS, SCENARIO, RULES)


def test_cases_projected_together_are_as_each_alone():
    banks = replace(simulated_banks(15), duration=np.nan, insured=np.nan)
    every = [
        (SEVERE, Rules()),
        (Scenario(), Rules(feedback=False)),
        (SEVERE.times(1.5), Rules(duration=1, insured_share=0.9, failure_ratio=0.02)),
        (SEVERE, Rules(creditor_order="equal")),
        (replace(SEVERE, quarters=3), Rules()),
    ]
    for together, case in zip(project_each(banks, every), every, strict=True):
        assert together.ratio == pytest.approx(project(banks, *case).ratio, abs=1e-10)


def test_a_bank_with_no_stake_cannot_draw_on_the_others():
    found = project(replace(BANKS, stake=[50, 24, np.nan]), SCENARIO, RULES)
    assert found.flows.from_fund[2].sum() == 0 < found.flows.from_held[2, 1]


def test_a_bank_with_nothing_but_cash_keeps_its_ratio_and_spoils_no_other():
    none = np.zeros(2)
    banks = Banks(
        [100, 50], [90, 0], [10, 50], [60, 5], [20, 50], [85, 0], [75, 0], [2, 0], [2, 0], *[none] * 5
    )
    found = project(banks, SEVERE)
    assert found.ratio[1] == pytest.approx(10)
    assert np.isfinite(found.ratio).all()


def test_a_missing_figure_is_refused():
    with pytest.raises(ValueError, match="pretax is missing"):
        project(replace(BANKS, pretax=[1, np.nan, 1]), SCENARIO)


def test_after_its_path_a_price_holds_and_a_flow_stops():
    scenario = Scenario(4, rate=[0.01, 0.02], outflow=[0.1], push=[1], persistence=0.5)
    assert scenario.path("rate").tolist() == [0.01, 0.02, 0.02, 0.02]
    assert scenario.path("outflow").tolist() == [0.1, 0, 0, 0]
    assert scenario.strain.tolist() == [1, 0.5, 0.25, 0.125]
