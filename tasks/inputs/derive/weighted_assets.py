"""Risk-weighted assets, where nothing gives them: implied by a capital ratio, or else by risk weights."""

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, Flags, ratio
from aguante.ledger import account_of
from schemas.periods import month_number
from schemas.settings.chart_of_accounts import RiskWeights
from tasks.inputs.derive.books import Books, Source
from tasks.text.messages import message

ITEM = "risk_weighted_assets"
_ORIGIN = ("file_id", "file", "sheet", "row")  # of the capital ratio, where that implies the assets


def implied_assets(
    books: Books, capital: pd.DataFrame, capital_ratios: pd.DataFrame, is_needed: Flags
) -> pd.DataFrame:
    """Capital over the latest ratio that is recent enough, and never over a later one."""
    published = pd.merge_asof(
        _by_month(books.filings[["period", "bank"]].reset_index()),
        _by_month(capital_ratios[capital_ratios["value"] != 0]),
        on="month",
        by="bank",
        tolerance=books.chart.capital_ratio_months,
    )
    published = published.set_index("index").sort_index()
    amount = ratio(books.beside(capital)["amount"].to_numpy(float), published["value"].to_numpy(float))
    origin = {name: published[name].to_numpy() for name in _ORIGIN}
    return books.rows(
        is_needed & (amount > 0), {"item": ITEM, "amount": amount, "basis": "estimated", **origin}
    )


def _by_month(rows: pd.DataFrame) -> pd.DataFrame:
    months = rows["period"].map({period: month_number(period) for period in rows["period"].unique()})
    return rows.assign(month=months).astype({"month": "int64", "bank": "str"}).sort_values("month")


def weighted_assets(books: Books, is_needed: Flags) -> pd.DataFrame:
    """Accounts off the balance sheet count if the filing has them."""
    if books.chart.risk_weights is None:
        return books.filings.iloc[:0]
    ledger = books.ledger
    total, is_partial = np.zeros(ledger.filings), np.zeros(ledger.filings, bool)
    for terms, weight, is_absent in _additions(books, books.chart.risk_weights):
        amount: Amounts = ledger.total(terms)
        is_optional = len(terms) == 1 and terms[0].endswith("?") and terms != books.chart.total_assets
        total += weight * np.where(is_absent | (is_optional & np.isnan(amount)), 0, amount)
        is_partial |= is_absent & (not is_optional)
        books.sources.append(Source("balance", ITEM, terms, weight=weight, where=is_needed))
    is_given = is_needed & ~np.isnan(total)
    books.warn(is_given & is_partial, message("inputs.no_contingent_accounts"))
    books.warn(is_given & (total < 0), message("inputs.negative_item", item=ITEM))
    return books.rows(is_given & (total >= 0), {"item": ITEM, "amount": total, "basis": "estimated"})


def _additions(books: Books, weights: RiskWeights) -> list[tuple[list[str], float, Flags]]:
    """Sums, the weight that each adds to what it is part of, and the filings that may go without it."""
    chart, ledger = books.chart, books.ledger
    listed = dict(weights.accounts)
    for portfolio in chart.loans.portfolios.values() if chart.loans else ():
        if portfolio.segment in weights.segments:
            terms = portfolio.performing or portfolio.gross
            listed = dict.fromkeys(terms, weights.segments[portfolio.segment]) | listed
    by_account = {account_of(term): weight for term, weight in listed.items()}
    assets = [ledger.lineage(account_of(term)) for term in chart.total_assets]
    has_rest = not all(by_account.keys() & lineage for lineage in assets)
    rest = weights.rest if has_rest else 0.0
    never = np.zeros(ledger.filings, bool)

    additions = [(chart.total_assets, rest, never)] if has_rest else []
    for term, weight in listed.items():
        lineage = ledger.lineage(account_of(term))
        inherited = next((by_account[code] for code in lineage[1:] if code in by_account), rest)
        is_asset = has_rest or any(lineage[-1] == asset[-1] for asset in assets)
        if weight != inherited:
            additions.append(([term], weight - inherited, never if is_asset else ~ledger.lists(lineage[-1])))
    off_balance = weights.off_balance.items()
    return additions + [([term], weight, np.isnan(ledger.total([term]))) for term, weight in off_balance]
