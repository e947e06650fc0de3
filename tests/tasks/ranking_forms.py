"""Simulated banks with round figures, for the ranking and the backtest. The later a bank, the weaker."""

import numpy as np
import pandas as pd

from tests.tasks.projection_forms import balance


def items(banks):
    """Banks by items, for a whole year."""
    weakness = np.arange(banks) / banks
    equity = 200 - 80 * weakness
    columns = {
        "total_assets": 1000,
        "total_liabilities": 1000 - equity,
        "equity": equity,
        "regulatory_capital": equity,
        "risk_weighted_assets": 800,
        "cash": 150 - 50 * weakness,
        "fair_securities_public": 100,
        "interbank_lent": 0,
        "deposits": 750,
        "insured_deposits": 500 - 100 * weakness,
        "core_funding": 600,
        "interest_expense": 16 + 20 * weakness,
        "net_profit": 20 - 10 * weakness,
    }
    return pd.DataFrame(
        columns, pd.Index([f"B{bank:02d}" for bank in range(banks)], name="bank"), dtype=float
    )


def loans(table, period="2024-12", bad=None):
    rows = pd.DataFrame({"period": period, "bank": table.index, "provisions": 10.0})
    bad = 5 + 20 * np.arange(len(table)) / len(table) if bad is None else bad
    risky = rows.assign(segment="consumer", gross=100.0, nonperforming=0.0, provisions=0.0)
    return pd.concat([rows.assign(segment="commercial", gross=500.0, nonperforming=bad), risky])


def file_banks(space, table, period="2024-12", bad=None):
    space.file(f"balance-{period}.csv", balance(table, period))
    space.file(f"loans-{period}.csv", loans(table, period, bad))
    return space
