"""The `ratios` form from the accounts."""

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, ratio
from tasks.inputs.derive.books import Books, Source


def derive_ratios(books: Books) -> list[pd.DataFrame]:
    bad_loans = [
        code for portfolio in books.chart.loans.portfolios.values() for code in portfolio.nonperforming
    ]

    def product(name: str, part: str, sums: list[list[str]]) -> Amounts:
        expanded = [
            [code for term in terms for code in (bad_loans if term == "nonperforming" else [term])]
            for terms in sums
        ]
        books.sources += [Source("ratios", name, terms, part) for terms in expanded]
        return np.prod([books.ledger.total(terms) for terms in expanded], axis=0)

    tables = []
    for name, formula in books.chart.ratios.items():
        value = ratio(product(name, "numerator", formula.above), product(name, "denominator", formula.below))
        tables.append(books.rows(~np.isnan(value), {"ratio": name, "value": value, "basis": formula.basis}))
    return tables
