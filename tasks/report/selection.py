"""Which banks a chart shows: the whole first, and then the weakest."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from tasks.report.published import Published, banks_of, star

_MOST_NAMED, _MOST_BEHIND = 4, 40


def ranked(report: Published, rows: pd.DataFrame, column: str, lowest: bool = True) -> pd.DataFrame:
    """One row an entity, indexed by its label, which is starred if the figure is estimated."""
    rows = rows.dropna(subset=column)
    banks = banks_of(rows).sort_values(column, ascending=lowest, kind="stable").head(report.most_rows)
    shown = pd.concat([report.of_whole(rows), banks])
    names = zip(shown["level"], shown["entity"], shown["basis"], strict=True)
    return shown.set_axis([report.name(level, name) + star(basis) for level, name, basis in names])


def across(shown: pd.DataFrame, rows: pd.DataFrame, by: str, column: str) -> pd.DataFrame:
    """The entities of `shown`, by the values of `by`."""
    table = rows.pivot(index=["level", "entity"], columns=by, values=column)
    return (
        table.reindex(pd.MultiIndex.from_frame(shown[["level", "entity"]]))
        .set_axis(shown.index)
        .astype(float)
    )


def paths(
    report: Published, rows: pd.DataFrame, weakness: pd.Series, path: Callable[[pd.DataFrame], pd.Series]
) -> tuple[list[tuple[str, pd.Series]], list[pd.Series]]:
    """The named curves, and those behind them. `weakness` is by bank, and lowest for the weakest."""
    order = weakness.sort_values(kind="stable").index[: _MOST_NAMED + _MOST_BEHIND]
    by_bank = dict(iter(banks_of(rows[rows["entity"].isin(order)]).groupby("entity")))
    banks = [(report.labels(bank), path(by_bank[bank])) for bank in order if bank in by_bank]
    whole = (report.name(*report.whole), path(report.of_whole(rows)))
    return [whole, *banks[:_MOST_NAMED]], [values for _, values in banks[_MOST_NAMED:]]


def share_of_first(rows: pd.DataFrame, x: str, figure: str, base: str) -> pd.Series:
    """A curve of `figure` along `x`, as a share of `base` at its start."""
    rows = rows.sort_values(x)
    first = rows[base].iloc[0] if len(rows) else 0
    return rows.set_index(x)[figure] / (first if first > 0 else np.nan)
