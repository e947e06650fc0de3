"""The accounts of a quarter must close, for every bank that was alive at its start."""

import numpy as np

from aguante.arrays import Amounts, Fractions
from aguante.projection.resolution import claims, realisable
from aguante.projection.state import EARNINGS, SOURCES, State

_TOLERANCE = 1e-8


def check_identities(before: State, after: State, lost: Fractions) -> None:
    """`lost` is the loss rate on each bank's interbank debt. The error names no bank."""
    terms, flows = after.terms, after.flows
    earned = sum(sign * getattr(flows, name) for name, sign in EARNINGS.items())
    raised = sum(getattr(flows, name) for name in SOURCES)
    provided = (after.loans.provisions - before.loans.provisions).sum(axis=0)
    unmet = np.maximum(sum(claims(after)) - realisable(after), 0) * flows.failures
    size = terms.first_assets + np.abs(after.funding) + np.abs(terms.other_liabilities)
    of_banks = {
        "assets = liabilities + equity": after.assets - after.liabilities - after.equity,
        "the change in equity = the flows": after.equity - before.equity - earned,
        "what is demanded = the sources + unpaid": flows.demanded + flows.overdraft - raised - flows.unpaid,
        "the change in provisions = expense - writeoffs": provided
        - flows.provision_expense
        + flows.writeoffs,
        "creditors lose what the estate lacks": flows.creditor_loss - unmet,
    }
    for name, gap in of_banks.items():
        _require(name, np.where(before.failed, 0, np.abs(gap)), size)
    outside = terms.interbank.borrowed - terms.interbank.owed_inside()
    lenders = terms.interbank.losses(lost) + np.maximum(outside, 0) * lost
    gap = (lenders - terms.interbank.borrowed * lost).sum(axis=-1)
    _require("lenders lose what failed banks do not repay", np.abs(gap), terms.first_assets.sum())
    overdrawn = after.fund_loan.sum(axis=-1) - terms.stake.sum()
    _require("the fund lends no more than it has", overdrawn, terms.first_assets.sum())


def _require(identity: str, gap: Amounts, size: Amounts) -> None:
    if not (gap <= _TOLERANCE * size).all():
        raise ArithmeticError(f"the projection breaks an identity: {identity}")
