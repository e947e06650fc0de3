"""A quarter's income and expenses, from figures that are filed for the year so far."""

import pandas as pd

from tasks.models.base.inputs import Inputs

REQUIRED_FLOWS = ("interest_income", "interest_expense", "fee_income", "provision_expense", "pretax_profit")
FLOWS = (*REQUIRED_FLOWS, "loan_interest")
MONTHS_READ = 13
_UNSIGNED = ["interest_income", "interest_expense", "fee_income", "loan_interest"]


def months_so_far(inputs: Inputs) -> int:
    return inputs.month % 12 + 1


def quarterly_flows(inputs: Inputs, banks: list[str]) -> tuple[pd.DataFrame, pd.Series]:
    """Banks by `FLOWS`; and by bank, whether they are from part of a year only."""
    months = months_so_far(inputs)
    so_far = inputs.items(banks, FLOWS)
    if months == 12:
        return so_far / 4, pd.Series(False, banks)
    december, year_ago = (inputs.items(banks, FLOWS, months_back=back) for back in (months, 12))
    year = so_far + december - year_ago
    on_loans = year["interest_income"] * so_far["loan_interest"] / so_far["interest_income"]
    year["loan_interest"] = year["loan_interest"].fillna(on_loans)
    # Last year's income cannot have shrunk by December, unless the bank's own year ends in another month.
    is_whole = year[list(REQUIRED_FLOWS)].notna().all(axis=1) & (december >= year_ago)["interest_income"]
    year[_UNSIGNED] = year[_UNSIGNED].clip(lower=0)
    return (year / 4).where(is_whole, so_far * 3 / months, axis=0), ~is_whole
