"""The `balance` form from the accounts."""

import numpy as np
import pandas as pd

from schemas.forms import SIGNED_ITEMS
from tasks.inputs.derive.books import Books
from tasks.inputs.derive.formulas import evaluated
from tasks.text.messages import message


def derive_balance(books: Books) -> list[pd.DataFrame]:
    equity = books.chart.balance.get("equity")
    tables = []
    for name, formula in books.chart.balance.items():
        amount, basis = evaluated(books, "balance", name, formula)
        amount = np.where(np.abs(amount) < books.noise, 0.0, amount)
        if name == "risk_weighted_assets":
            amount = np.where(amount > 0, amount, np.nan)  # the estimate then takes its place
        if name == "regulatory_capital" and equity and equity.sum and set(equity.sum) <= set(formula.sum):
            basis = np.full(len(basis), "estimated")  # it is equity, with no deductions
        is_absurd = (amount < 0) & (name not in SIGNED_ITEMS)
        books.warn(is_absurd, message("inputs.negative_item", item=name))
        tables.append(
            books.rows(~np.isnan(amount) & ~is_absurd, {"item": name, "amount": amount, "basis": basis})
        )
    return tables
