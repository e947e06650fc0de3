"""A figure by currency, as a chart of the whole and the weakest banks."""

from collections.abc import Iterator

import pandas as pd

from schemas.tables import Style
from tasks.report.drawing import Chart, bars, dots, finished
from tasks.report.published import Published
from tasks.report.selection import across, ranked

_MOST_CURRENCIES = 6


def currency_chart(
    report: Published,
    key: str,
    rows: pd.DataFrame,
    column: str,
    style: Style,
    limit: float | None = None,
    **words: object,
) -> Iterator[Chart]:
    """`rows` have a `weakness`, lowest for the weakest. Of many currencies, the weakest are drawn."""
    rows = rows.dropna(subset=column).sort_values("weakness", kind="stable")
    rows = rows[rows["currency"].isin(rows["currency"].unique()[:_MOST_CURRENCIES])]
    if not len(shown := ranked(report, rows.drop_duplicates(["level", "entity"]), "weakness")):
        return
    say = report.say
    table = across(shown, rows, "currency", column).dropna(axis="columns", how="all")
    table = table.rename(columns=lambda currency: say.name("currency", currency))
    unit = report.unit if style == "amount" else ""
    if table.shape[1] == 1:
        label = ", ".join(filter(None, (table.columns[0], unit)))
        yield finished(key, bars(table.iloc[:, 0], say, style, limit, label), **words)
    else:
        yield finished(key, dots(table, say, style, limit, unit), **words)
