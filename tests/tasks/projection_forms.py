"""The projection's worked example, as forms."""

import numpy as np
import pandas as pd

from tests.aguante.projection.example import BANKS

NAMES = ["A", "B", "C"]
SETTINGS = "[solvency]\nminimum_ratio = 0.09\n[projection]\nquarters = 2\n"
SCENARIO = """
    scenario,quarter,growth_gap,rate,spread,fx,outflow,no_rollover
    example,1,-0.05,0.01,0.01,0.1,0.04,0.25
    example,2,-0.08,0.02,0.03,0.2,0.04,0.25
"""
FLOWS = {
    "interest_income": BANKS.interest_income,
    "loan_interest": BANKS.loan_interest,
    "interest_expense": BANKS.interest_expense,
    "fee_income": BANKS.fees,
    "provision_expense": BANKS.provision_expense,
    "pretax_profit": BANKS.pretax,
}


def items(quarters_so_far=4):
    """Banks by items."""
    stocks = {
        "total_assets": BANKS.assets,
        "total_liabilities": BANKS.liabilities,
        "regulatory_capital": BANKS.capital,
        "risk_weighted_assets": BANKS.rwa,
        "net_income": 0,
        "cash": BANKS.cash,
        "customer_deposits": BANKS.deposits,
        "insured_deposits": BANKS.insured,
        "wholesale_funding": BANKS.wholesale,
        "fund_contribution": BANKS.stake,
        "loans_due_90": BANKS.loans_due,
        "deposits_due_90": BANKS.deposits_due,
        "wholesale_due_90": BANKS.wholesale_due,
        "fx_position": BANKS.fx_position,
        "unhedged_fx_loans": BANKS.fx_loans,
        "fair_securities_public": np.array(BANKS.fair)[:, 0],
        "held_securities_public": np.array(BANKS.held)[:, 0],
        "held_securities_value": np.array(BANKS.held)[:, 0],
    }
    flows = {name: quarters_so_far * values for name, values in FLOWS.items()}
    return pd.DataFrame(stocks | flows, pd.Index(NAMES, name="bank"), dtype=float)


def balance(table, period="2024-12"):
    rows = table.reset_index().melt("bank", var_name="item", value_name="amount")
    return rows.dropna().assign(period=period)


def loans(period="2024-12", **changes):
    columns = {"gross": BANKS.gross, "provisions": BANKS.provisions, "nonperforming": BANKS.npl}
    return pd.DataFrame({"period": period, "bank": NAMES, "segment": "commercial", **columns, **changes})


def example(space, table=None, period="2024-12", settings="", without=()):
    space.settings(SETTINGS + settings)
    files = {
        "balance": balance(items() if table is None else table, period),
        "loans": loans(period),
        "ratios": pd.DataFrame(
            {"period": period, "bank": NAMES, "ratio": "securities_duration", "value": BANKS.duration}
        ),
        "interbank": f"period,lender,borrower,amount\n{period},A,C,10\n{period},B,C,15\n",
        "scenarios": SCENARIO,
    }
    for name in (name for name in files if name not in without):
        space.file(f"{name}.csv", files[name])
    return space
