"""The `securities` form from the accounts: each issuer's maturity band as one security with no coupon."""

import numpy as np
import pandas as pd

from schemas.periods import last_day
from tasks.inputs.derive.books import Books, Source
from tasks.text.messages import message


def derive_securities(books: Books) -> pd.DataFrame:
    accounts = books.chart.securities
    if accounts is None:
        return books.filings.iloc[:0]
    bands = [
        (f"{issuer}_{days}_days", holding.risk_weight, int(days), terms)
        for issuer, holding in accounts.issuers.items()
        for days, terms in holding.days.items()
    ]
    books.sources += [Source("securities", name, terms) for name, *_, terms in bands]
    values = np.array([books.ledger.total(terms) for *_, terms in bands]).reshape(
        len(bands), books.ledger.filings
    )
    every_term = [term for *_, terms in bands for term in terms]
    is_known = (values >= 0).all(axis=0) & ~np.isnan(books.total(every_term))
    books.warn((values < 0).any(axis=0), message("inputs.negative_investments"))

    # A bank that holds none keeps one empty row: its market loss is then zero, and not unknown.
    is_held = values > 0
    is_held[:1] |= ~is_held.any(axis=0)
    closing = pd.to_datetime(books.filings["period"].map(last_day)).astype("datetime64[us]")
    rows = [books.filings.iloc[:0]]
    for (name, risk_weight, days, _), value, held in zip(bands, values, is_held, strict=True):
        columns = {
            "security": name,
            "kind": "zero",
            "market_value": value,
            "maturity": closing + pd.Timedelta(days=days),
            "yield_rate": accounts.yield_rate,
            "rate_index": accounts.rate_index,
            "risk_weight": risk_weight,
            "basis": "estimated",
        }
        rows.append(books.rows(is_known & held, columns))
    return pd.concat(rows)
