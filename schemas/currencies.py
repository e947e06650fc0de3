"""The currencies that have no code, and adding up a form's rows over currencies."""

from collections.abc import Sequence

import pandas as pd

FOREIGN, HOME = "foreign", "home"
SIDES = ("total_assets", "total_liabilities")  # the items of a position by currency


def summed_over_currencies(rows: pd.DataFrame, key: Sequence[str], amounts: Sequence[str]) -> pd.DataFrame:
    """Each figure once, in the place of its first part and with no currency. Parts share the `key`.

    A blank in one part leaves the total blank, unless the part's first amount is zero: a currency with no
    loans has no bad ones. A sum of several rows has no `row`.
    """
    is_part = rows["currency"].notna()
    if not is_part.any():
        return rows
    parts = rows[is_part]
    figure = parts.groupby(list(key), dropna=False, sort=False).ngroup()
    figures = parts[list(amounts)]
    is_unknown = figures.isna().mul(figures.iloc[:, 0] != 0, axis=0).groupby(figure).any()
    sums = figures.groupby(figure).sum(min_count=1).mask(is_unknown)
    totals = parts[~figure.duplicated()].assign(**{name: sums[name].to_numpy() for name in amounts})
    totals["row"] = totals["row"].astype("Int64").mask(figure.groupby(figure).size().to_numpy() > 1)
    totals["currency"] = pd.Series(None, totals.index, "str")
    return pd.concat([rows[~is_part], totals]).sort_index()
