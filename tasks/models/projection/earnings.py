"""A quarter's income and expenses, from figures that are filed for the year so far."""

import pandas as pd

from tasks.models.base.inputs import Inputs
from tasks.models.shared.last_year import last_12_months, months_so_far

REQUIRED_FLOWS = ("interest_income", "interest_expense", "fee_income", "provision_expense", "pretax_profit")
FLOWS = (*REQUIRED_FLOWS, "loan_interest")
_UNSIGNED = ["interest_income", "interest_expense", "fee_income", "loan_interest"]


def quarterly_flows(inputs: Inputs, banks: list[str]) -> tuple[pd.DataFrame, pd.Series]:
    """Banks by `FLOWS`; and by bank, whether they are from part of a year only."""
    months = months_so_far(inputs)
    so_far = inputs.items(banks, FLOWS)
    if months == 12:
        return so_far / 4, pd.Series(False, banks)
    year = last_12_months(inputs, banks, FLOWS)
    on_loans = year["interest_income"] * so_far["loan_interest"] / so_far["interest_income"]
    year["loan_interest"] = year["loan_interest"].fillna(on_loans)
    is_whole = year[list(REQUIRED_FLOWS)].notna().all(axis=1)
    year[_UNSIGNED] = year[_UNSIGNED].clip(lower=0)
    return (year / 4).where(is_whole, so_far * 3 / months, axis=0), ~is_whole
