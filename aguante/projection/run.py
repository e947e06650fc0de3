"""The run: what creditors ask of each bank, and where it finds the cash."""

import numpy as np

from aguante.arrays import Amounts, Flags, Fractions, share
from aguante.projection.sales import Sales
from aguante.projection.scenario import Shock
from aguante.projection.state import State


def alarm(state: State, market_ratio: Fractions) -> Fractions:
    """How hard creditors run: not at all at the minimum ratio, and fully at the one at which a bank fails."""
    rules = state.terms.rules
    depth = (rules.minimum - market_ratio) / (rules.minimum - rules.closing_ratio)
    return np.clip(rules.feedback * depth, 0, 1)


def meet_run(
    state: State, shock: Shock, is_open: Flags, run: Fractions, drop: Fractions
) -> tuple[State, Sales]:
    """The banks after they have paid what they can, and the sales for it, which are still to be booked.

    They use spare cash, loans that fall due, securities at fair value, the fund, held securities, and last
    their floor of cash. A sale fetches the mean of the prices before and after the `drop`.
    """
    terms = state.terms
    rules = terms.rules
    insured = state.insured * np.minimum(shock.outflow + rules.run_insured * run, 1)
    uninsured = state.uninsured * np.minimum(shock.outflow + rules.run_uninsured * run, 1)
    wholesale = (
        state.wholesale * terms.wholesale_due * np.minimum(shock.no_rollover + rules.run_wholesale * run, 1)
    )
    demanded = (insured + uninsured + wholesale) * is_open
    cash = np.maximum(state.cash, 0)
    overdraft = (cash - state.cash) * is_open
    floor = np.minimum(rules.cash_floor * (state.insured + state.uninsured), cash)
    price = (1 + np.exp(-drop)) / 2
    fair = (state.fair * price).sum(axis=0)
    held = (state.held_value * price).sum(axis=0)

    spare, need = _take(demanded + overdraft, cash - floor)
    from_loans, need = _take(need, rules.loan_runoff * terms.loans_due * state.loans.performing)
    from_fair, need = _take(need, fair)
    from_fund, need = _take(need, _fund_offers(state, need))
    from_held, need = _take(need, held)
    from_floor, unpaid = _take(need, floor)

    paid = np.maximum(demanded - unpaid, 0)
    met = share(paid, demanded)
    after = state._replace(
        cash=state.cash + (from_loans + from_fair + from_fund + from_held - paid),
        not_renewed=share(from_loans, state.loans.performing),
        insured=state.insured - met * insured,
        uninsured=state.uninsured - met * uninsured,
        wholesale=state.wholesale - met * wholesale,
        fund_loan=state.fund_loan + from_fund,
        flows=state.flows._replace(
            run=run,
            demanded=demanded,
            overdraft=overdraft,
            from_cash=spare + from_floor,
            from_loans=from_loans,
            from_fair=from_fair,
            from_fund=from_fund,
            from_held=from_held,
            unpaid=unpaid,
        ),
    )
    return after, Sales(share(from_fair, fair), share(from_held, held))


def _take(need: Amounts, available: Amounts) -> tuple[Amounts, Amounts]:
    """What is taken, and what is still needed."""
    taken = np.minimum(need, available)
    return taken, need - taken


def _fund_offers(state: State, need: Amounts) -> Amounts:
    """A bank's own part of its stake and then, if it met the minimum last quarter, its share of the pool."""
    terms = state.terms
    rules = terms.rules
    if not (stakes := terms.stake.sum()):
        return np.zeros(1)
    room = np.maximum(np.minimum(state.capital, rules.exposure_limit * stakes) - state.fund_loan, 0)
    asked = np.minimum(need, room) * terms.has_fund
    undrawn = rules.own_share * terms.stake - state.fund_loan
    own, beyond = _take(asked, np.maximum(undrawn, 0))
    beyond = beyond * (state.last_ratio >= rules.minimum)
    pool = (1 - rules.own_share) * stakes - np.maximum(-undrawn, 0).sum(axis=-1, keepdims=True)
    return own + beyond * np.clip(share(pool, beyond.sum(axis=-1, keepdims=True)), 0, 1)
