"""Small simulated markets for the tests of `cca`, `market_var` and `macro`."""

import numpy as np
import pandas as pd

DAYS = pd.bdate_range("2022-01-03", "2024-05-31")


def walk(seed, days=DAYS, deviation=0.02):
    return 20 * np.exp(np.cumsum(np.random.default_rng(seed).normal(0, deviation, len(days))))


def prices(bank, price, days=DAYS, shares=5):
    return pd.DataFrame(
        {"date": days, "bank": bank, "price": price, "market_cap": np.multiply(price, shares)}
    )


def series(days=DAYS, **values):
    return pd.DataFrame({"date": days, **values}).melt("date", var_name="series")


def liabilities(banks, days=DAYS, amount=1000.0):
    periods = days.strftime("%Y-%m").unique()
    rows = [(period, bank, "total_liabilities", amount) for period in periods for bank in banks]
    return pd.DataFrame(rows, columns=["period", "bank", "item", "amount"])


def statuses(study, model):
    rows = study.rows("FROM model_status WHERE model = ?", model)
    return {row["entity"]: (row["status"], row["reason"]) for row in rows}
