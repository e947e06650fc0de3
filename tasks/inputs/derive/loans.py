"""The `loans` form from the accounts."""

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, ratio
from tasks.inputs.derive.books import EVERY_ROW, Books, Source
from tasks.text.messages import message

_TOLERANCE = 1e-5


def derive_loans(books: Books) -> pd.DataFrame:
    ledger = books.ledger
    accounts = books.chart.loans
    portfolios = list(accounts.portfolios.values())
    segments = sorted({portfolio.segment for portfolio in portfolios})

    def by_segment(part: str) -> Amounts:
        terms = [[term for p in portfolios if p.segment == s for term in getattr(p, part)] for s in segments]
        books.sources += [
            Source("loans", *of_segment, part) for of_segment in zip(segments, terms, strict=True)
        ]
        return np.column_stack([ledger.total(accounts_of_segment) for accounts_of_segment in terms])

    nonperforming = by_segment("nonperforming")
    gross = by_segment("performing") + nonperforming
    provisions = _with_the_rest(by_segment("provisions"), ledger.total(accounts.provisions), gross)
    income = _with_the_rest(by_segment("income"), ledger.total(accounts.income), gross)

    for part in ("provisions", "income"):
        books.sources.append(Source("loans", EVERY_ROW, getattr(accounts, part), part))

    book = ledger.total(accounts.gross)
    adds_up = np.abs(gross.sum(axis=1) - book) <= _TOLERANCE * np.abs(book)
    has_signs = ((gross >= nonperforming) & (nonperforming >= 0) & (provisions >= 0)).all(axis=1)
    books.warn(~adds_up & ~np.isnan(book), message("inputs.loans_differ"))
    books.warn(adds_up & ~has_signs, message("inputs.loans_wrong_sign"))
    books.warn((income < 0).any(axis=1), message("inputs.negative_income"))

    rows = []
    for position, segment in enumerate(segments):
        columns = {
            "segment": segment,
            "gross": gross[:, position],
            "provisions": provisions[:, position],
            "nonperforming": nonperforming[:, position],
            "income": np.where(income[:, position] < 0, np.nan, income[:, position]),
            "basis": "estimated",
        }
        rows.append(books.rows(adds_up & has_signs, columns))
    return pd.concat(rows)


def _with_the_rest(assigned: Amounts, total: Amounts, gross: Amounts) -> Amounts:
    """Spreads by gross loans what belongs to no segment, or to one that has no loans."""
    assigned = np.where(gross > 0, np.nan_to_num(assigned), 0.0)
    share = np.nan_to_num(ratio(gross, gross.sum(axis=1, keepdims=True)))
    rest = total - assigned.sum(axis=1)
    rest = np.where(np.abs(rest) <= _TOLERANCE * np.abs(total), np.maximum(rest, 0), rest)
    return assigned + share * rest[:, np.newaxis]
