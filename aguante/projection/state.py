"""The banks at one moment of a projection.

An array is cases by banks, or broadcasts to that. One that is by segment or by class has that axis first.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from aguante.arrays import Amounts, Flags, Fractions
from aguante.projection.interbank import Exposures
from aguante.projection.rules import Rules

_UNCOVERED_WEIGHT = 0.5  # more, on bad loans that have no provisions
_PRIVATE_WEIGHT = 0.5  # public securities have none
_INTERBANK_WEIGHT = 0.2
_NONE = np.zeros(1)


@dataclass(frozen=True)
class LoanBook:
    """By segment, with each one's risk weight. The properties add the segments up."""

    gross: Amounts
    npl: Amounts
    provisions: Amounts
    weights: Fractions

    @cached_property
    def performing(self) -> Amounts:
        return (self.gross - self.npl).sum(axis=0)

    @cached_property
    def net(self) -> Amounts:
        return (self.gross - self.provisions).sum(axis=0)

    @cached_property
    def weighted(self) -> Amounts:
        uncovered = np.maximum(self.npl - self.provisions, 0)
        return (self.weights * (self.gross - self.provisions) + _UNCOVERED_WEIGHT * uncovered).sum(axis=0)

    @cached_property
    def weighted_performing(self) -> Amounts:
        return (self.weights * (self.gross - self.npl)).sum(axis=0)


@dataclass(frozen=True)
class Terms:
    """What is set once. Yields, rates and flows are a quarter's, and the three `_due` are shares."""

    rules: Rules
    interbank: Exposures
    first_loans: LoanBook
    first_assets: Amounts
    first_ratio: Fractions
    capital_offset: Amounts
    rwa_scale: Fractions
    least_rwa: Amounts
    writeoff: Fractions
    loan_yield: Fractions
    security_income: Amounts
    funding_rate: Fractions
    fees: Amounts
    costs: Amounts
    duration: Amounts
    depth: Amounts
    loans_due: Fractions
    funding_due: Fractions
    wholesale_due: Fractions
    fx_position: Amounts
    fx_loans: Fractions
    stake: Amounts
    has_fund: Flags
    other_liabilities: Amounts


class Flows(NamedTuple):
    """What a quarter brought. `run` is from 0 to 1; `failures` is 1 for a bank that fails in it, and
    `illiquid` too if that is for want of cash.
    """

    net_interest_income: Amounts = _NONE
    fees_less_costs: Amounts = _NONE
    provision_expense: Amounts = _NONE
    writeoffs: Amounts = _NONE
    fx_result: Amounts = _NONE
    tax: Amounts = _NONE
    dividends: Amounts = _NONE
    revaluation: Amounts = _NONE
    fire_sale_loss: Amounts = _NONE
    interbank_loss: Amounts = _NONE
    run: Fractions = _NONE
    demanded: Amounts = _NONE
    overdraft: Amounts = _NONE
    from_cash: Amounts = _NONE
    from_loans: Amounts = _NONE
    from_fair: Amounts = _NONE
    from_fund: Amounts = _NONE
    from_held: Amounts = _NONE
    unpaid: Amounts = _NONE
    failures: Amounts = _NONE
    illiquid: Amounts = _NONE
    payout: Amounts = _NONE
    insurer_loss: Amounts = _NONE
    fund_loss: Amounts = _NONE
    creditor_loss: Amounts = _NONE


# The flows that make up the change in equity, each with its sign.
EARNINGS = {
    "net_interest_income": 1,
    "fees_less_costs": 1,
    "provision_expense": -1,
    "fx_result": 1,
    "tax": -1,
    "dividends": -1,
    "revaluation": 1,
    "fire_sale_loss": -1,
    "interbank_loss": -1,
}
SOURCES = ("from_cash", "from_loans", "from_fair", "from_fund", "from_held")


class State(NamedTuple):
    """Each channel takes one, and returns the next.

    Securities are by class, public and then private; `held_value` is what the `held` ones would fetch, and
    `unsold` the share of all that still earns. `not_renewed` is the share of the performing loans that has
    run off this quarter. `strain` is what the scenario has added to the logit of bad loans, the two
    `_repricing` are how far annual rates have moved, and `pressure` is the log of what past sales still take
    off each class's price. `failed` is as of the quarter before.
    """

    terms: Terms
    loans: LoanBook
    cash: Amounts
    lent: Amounts
    fair: Amounts
    held: Amounts
    held_value: Amounts
    other_assets: Amounts
    insured: Amounts
    uninsured: Amounts
    wholesale: Amounts
    fund_loan: Amounts
    equity: Amounts
    last_ratio: Fractions
    failed: Flags
    unsold: Fractions
    pressure: Fractions
    not_renewed: Fractions = _NONE
    strain: Fractions = _NONE
    loan_repricing: Fractions = _NONE
    funding_repricing: Fractions = _NONE
    fx: Fractions = _NONE
    flows: Flows = Flows()

    @property
    def net_loans(self) -> Amounts:
        return self.loans.net - self.not_renewed * self.loans.performing

    @property
    def assets(self) -> Amounts:
        securities = (self.fair + self.held).sum(axis=0)
        return self.cash + self.lent + securities + self.terms.stake + self.net_loans + self.other_assets

    @property
    def funding(self) -> Amounts:
        """All that bears interest."""
        return self.insured + self.uninsured + self.wholesale + self.terms.interbank.borrowed + self.fund_loan

    @property
    def liabilities(self) -> Amounts:
        return self.funding + self.terms.other_liabilities

    @property
    def capital(self) -> Amounts:
        return self.equity + self.terms.capital_offset

    @property
    def market_capital(self) -> Amounts:
        """With the hidden gains and losses on held securities."""
        return self.capital + (self.held_value - self.held).sum(axis=0)

    @property
    def raw_rwa(self) -> Amounts:
        loans = self.loans.weighted - self.not_renewed * self.loans.weighted_performing
        others = _PRIVATE_WEIGHT * (self.fair[1] + self.held[1]) + _INTERBANK_WEIGHT * self.lent
        return (1 + self.terms.fx_loans * self.fx) * loans + others + self.other_assets

    @property
    def rwa(self) -> Amounts:
        return np.maximum(self.terms.rwa_scale * self.raw_rwa, self.terms.least_rwa)
