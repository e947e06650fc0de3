"""Failure: what an estate fetches, and who loses (Eisenberg and Noe, 2001, with costs and seniority)."""

from typing import NamedTuple

import numpy as np

from aguante.arrays import Amounts, Flags, Fractions, share
from aguante.projection.state import State


class LossRates(NamedTuple):
    """On each kind of claim, if the bank were wound up. `rest` has the interbank and wholesale lenders."""

    fund: Fractions
    insured: Fractions
    uninsured: Fractions
    rest: Fractions


def realisable(state: State) -> Amounts:
    kept = 1 - state.terms.rules.liquidation_haircut
    liquid = state.cash + state.lent + (state.fair + state.held_value).sum(axis=0) + state.terms.stake
    return np.maximum(liquid + kept * (state.net_loans + state.other_assets), 0)


def claims(state: State) -> list[Amounts]:
    """In the order of `LossRates`."""
    rest = state.wholesale + state.terms.interbank.borrowed + state.terms.other_liabilities
    return [state.fund_loan, state.insured, state.uninsured, np.maximum(rest, 0)]


def loss_rates(state: State) -> LossRates:
    """Each rank is paid in full before the next gets anything, and pro rata within itself."""
    fund, insured, uninsured, rest = claims(state)
    left = realisable(state)

    def pay(owed: Amounts) -> Fractions:
        nonlocal left
        paid = np.minimum(left, owed)
        left = left - paid
        return share(owed - paid, owed)

    first = pay(fund)
    if state.terms.rules.creditor_order == "insured":
        return LossRates(first, pay(insured), pay(uninsured), pay(rest))
    if state.terms.rules.creditor_order == "equal":
        alike = pay(insured + uninsured + rest)
        return LossRates(first, alike, alike, alike)
    deposits = pay(insured + uninsured)
    return LossRates(first, deposits, deposits, pay(rest))


def hit_lenders(state: State, lost: Fractions) -> State:
    """`lost` is the loss rate on each bank's interbank debt, which the debtor still owes in full."""
    loss = state.terms.rules.feedback * state.terms.interbank.losses(lost)
    flows = state.flows._replace(interbank_loss=loss)
    return state._replace(lent=state.lent - loss, equity=state.equity - loss, flows=flows)


def resolve(state: State, failing: Flags, illiquid: Flags) -> State:
    """The insurer repays the insured deposits that are left, and takes their place among the creditors."""
    rates = loss_rates(state)
    losses = [owed * rate * failing for owed, rate in zip(claims(state), rates, strict=True)]
    flows = state.flows._replace(
        failures=failing.astype(float),
        illiquid=illiquid.astype(float),
        payout=state.insured * failing,
        fund_loss=losses[0],
        insurer_loss=losses[1],
        creditor_loss=np.sum(losses, axis=0),
    )
    return state._replace(failed=state.failed | failing, flows=flows)
