"""A whole year's income and expenses, from figures that are filed for the year so far."""

from collections.abc import Sequence

import pandas as pd

from tasks.models.base.inputs import Inputs

MONTHS_READ = 13
PROFITS = ("net_profit", "net_income", "pretax_profit")


def months_so_far(inputs: Inputs) -> int:
    return inputs.month % 12 + 1


def last_12_months(inputs: Inputs, banks: list[str], items: Sequence[str]) -> pd.DataFrame:
    """Banks by items, among which is interest_income. NaN where last year's filings do not give it."""
    months = months_so_far(inputs)
    so_far = inputs.items(banks, items)
    if months == 12:
        return so_far
    december, year_ago = (inputs.items(banks, items, months_back=back) for back in (months, 12))
    # Last year's income cannot have shrunk by December, unless the bank's own year ends in another month.
    return (so_far + december - year_ago).mask((december < year_ago)["interest_income"], axis=0)


def years_flows(inputs: Inputs, banks: list[str], items: Sequence[str]) -> pd.DataFrame:
    """Over the last 12 months or, failing those, the year so far at an annual rate."""
    annualised = inputs.items(banks, items) * 12 / months_so_far(inputs)
    return last_12_months(inputs, banks, items).fillna(annualised)


def best_profit(flows: pd.DataFrame) -> str:
    """The best that any bank has, so that all are compared on one."""
    return next((name for name in PROFITS if flows[name].notna().any()), PROFITS[0])
