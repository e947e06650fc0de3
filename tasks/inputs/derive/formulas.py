"""The value of a chart's formula, and the `ratios` form, which is only those."""

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, ratio
from schemas.settings.chart_of_accounts import Formula
from tasks.inputs.derive.books import Books, Source
from tasks.text.messages import message

_LOWEST, _HIGHEST = 0.01, 2.0  # one bank's capital ratio may lie beyond them, but not the median bank's


def derive_ratios(books: Books) -> list[pd.DataFrame]:
    tables = []
    for name, formula in books.chart.ratios.items():
        value, basis = evaluated(books, "ratios", name, formula)
        if name == "capital_ratio":
            is_unlikely = ((value > 0) & (value < _LOWEST)) | (value > _HIGHEST)
            median = pd.Series(value).groupby(books.filings["period"].to_numpy()).transform("median")
            books.warn(
                is_unlikely & ~median.between(_LOWEST, _HIGHEST).to_numpy(),
                message("inputs.ratio_out_of_scale"),
            )
        tables.append(books.rows(~np.isnan(value), {"ratio": name, "value": value, "basis": basis}))
    return tables


def evaluated(books: Books, form: str, name: str, formula: Formula) -> tuple[Amounts, np.ndarray]:
    """Each filing's value, and its basis."""
    is_estimated = np.full(books.ledger.filings, formula.basis == "estimated")

    def product(part: str, sums: list[list[str]]) -> Amounts:
        value = np.ones(books.ledger.filings)
        for terms in map(books.chart.expanded, sums):
            books.sources.append(Source(form, name, terms, part))
            value *= books.total(terms)
            is_estimated[books.assumes_zero(terms)] = True
        return value

    if not formula.factors:
        return np.full(books.ledger.filings, np.nan), is_estimated
    above = product("numerator" if formula.above or formula.below else "", formula.factors)
    value = ratio(above, product("denominator", formula.below)) * formula.times
    if formula.at_most:
        value = np.minimum(value, product("ceiling", [formula.at_most]))
    if formula.at_least is not None:
        is_estimated |= value < formula.at_least
        value = np.maximum(value, formula.at_least)
    return value, np.where(is_estimated, "estimated", "filed")
