"""The `balance` form from the accounts, with risk-weighted assets estimated."""

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, Flags, ratio
from schemas.forms import SIGNED_ITEMS
from tasks.inputs.derive.books import Books, Source
from tasks.text.messages import message

_ASSETS = "1"
_ORIGIN = ("file_id", "file", "sheet", "row")  # of the capital ratio, where that implies the assets
_ROUNDING = 1e-9  # of total assets


def derive_balance(books: Books, filed_balance: pd.DataFrame, filed_ratios: pd.DataFrame) -> pd.DataFrame:
    size = np.nan_to_num(np.abs(books.ledger.amount(_ASSETS)))
    amounts = {name: books.ledger.total(item.sum) for name, item in books.chart.balance.items() if item.sum}
    amounts = {name: np.where(np.abs(sums) < _ROUNDING * size, 0.0, sums) for name, sums in amounts.items()}
    bases: dict[str, str | np.ndarray] = {name: item.basis for name, item in books.chart.balance.items()}
    books.sources += [Source("balance", name, item.sum) for name, item in books.chart.balance.items()]
    origins: dict[str, dict[str, pd.Series]] = {}

    if "risk_weighted_assets" not in amounts:
        filed_capital = _filed(books, filed_balance, "item", "regulatory_capital")["amount"].to_numpy(float)
        published = _filed(books, filed_ratios, "ratio", "capital_ratio")
        capital = np.where(np.isnan(filed_capital), amounts.get("regulatory_capital", np.nan), filed_capital)
        implied = ratio(capital, published["value"].to_numpy(float))
        weighted, is_partial = _weighted_assets(books, ~(implied > 0))
        origins["risk_weighted_assets"] = {
            name: published[name].where(implied > 0, books.filings.get(name)) for name in _ORIGIN
        }
        books.warn(
            is_partial & ~(implied > 0) & ~np.isnan(weighted),
            message("inputs.no_contingent_accounts"),
        )
        amounts["risk_weighted_assets"] = np.where(implied > 0, implied, weighted)
        bases["risk_weighted_assets"] = "estimated"

    rows = []
    for name, amount in amounts.items():
        is_absurd = (amount < 0) & (name not in SIGNED_ITEMS)
        books.warn(is_absurd, message("inputs.negative_item", item=name))
        rows.append(
            books.rows(
                ~np.isnan(amount) & ~is_absurd,
                {"item": name, "amount": amount, "basis": bases[name], **origins.get(name, {})},
            )
        )
    return pd.concat(rows)


def _weighted_assets(books: Books, is_used: Flags) -> tuple[Amounts, Flags]:
    """The estimate, and whether it goes without a whole class of accounts other than the assets.

    Each listed account adds what its weight differs from its nearest listed ancestor's.
    """
    weights = books.chart.risk_weights
    ledger = books.ledger

    def inherited(code: str) -> float:
        ancestors = (code[:end] for end in range(len(code) - 1, 0, -1))
        return next(
            (weights.accounts[ancestor] for ancestor in ancestors if ancestor in weights.accounts), 0.0
        )

    listed = dict(weights.accounts)
    for portfolio in books.chart.loans.portfolios.values():
        if portfolio.segment in weights.segments:
            listed = dict.fromkeys(portfolio.performing, weights.segments[portfolio.segment]) | listed
    total, is_partial = np.zeros(ledger.filings), np.zeros(ledger.filings, bool)
    for code, weight in listed.items():
        if weight != inherited(code):
            is_absent = ~ledger.lists(code[0]) & (code[0] != _ASSETS)
            total += (weight - inherited(code)) * np.where(is_absent, 0, ledger.amount(code))
            is_partial |= is_absent
            books.sources.append(
                Source(
                    "balance", "risk_weighted_assets", [code], weight=weight - inherited(code), where=is_used
                )
            )
    return total, is_partial


def _filed(books: Books, form: pd.DataFrame, label: str, wanted: str) -> pd.DataFrame:
    return books.filings[["period", "bank"]].merge(form[form[label] == wanted], how="left")
