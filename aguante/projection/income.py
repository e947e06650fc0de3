"""Income: interest as loans and funding reprice, fees, the exchange result, tax and dividends."""

import numpy as np

from aguante.projection.scenario import Shock
from aguante.projection.state import State


def earn(state: State, shock: Shock) -> State:
    """It follows the credit channel, whose provisions are set against tax."""
    terms = state.terms
    rules = terms.rules
    loans = state.loan_repricing + terms.loans_due * (
        rules.loan_pass_through * shock.rate - state.loan_repricing
    )
    funding = state.funding_repricing + terms.funding_due * (
        rules.funding_pass_through * shock.rate - state.funding_repricing
    )
    comfortable = rules.minimum + rules.buffer
    weakening = np.maximum(np.minimum(terms.first_ratio, comfortable) - state.last_ratio, 0)
    premium = rules.feedback * rules.funding_spread * weakening
    interest = (
        (terms.loan_yield + loans / 4) * state.loans.performing
        + terms.security_income * state.unsold
        - (terms.funding_rate + funding / 4) * state.funding
        - premium / 4 * (state.uninsured + state.wholesale + state.fund_loan)
    )
    fees = terms.fees * np.maximum(1 + rules.fee_elasticity * shock.output_gap, 0) - terms.costs
    fx_result = terms.fx_position * shock.fx_change
    profit = np.maximum(interest + fees + fx_result - state.flows.provision_expense, 0)
    tax = rules.tax_rate * profit
    dividends = rules.dividend_share * (profit - tax) * (state.last_ratio >= comfortable)
    kept = interest + fees - tax - dividends
    return state._replace(
        loan_repricing=loans,
        funding_repricing=funding,
        fx=shock.fx,
        cash=state.cash + kept,
        other_assets=state.other_assets + fx_result,
        equity=state.equity + kept + fx_result,
        flows=state.flows._replace(
            net_interest_income=interest,
            fees_less_costs=fees,
            fx_result=fx_result,
            tax=tax,
            dividends=dividends,
        ),
    )
