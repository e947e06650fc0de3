"""The report's charts of `market_var`."""

from collections.abc import Iterator

import pandas as pd

from schemas.marts.market import MarketVarPositions
from tasks.report import drawing
from tasks.report.drawing import Chart, finished
from tasks.report.published import Published
from tasks.report.selection import across, ranked

POOLED_ONLY = (MarketVarPositions,)


def charts(report: Published) -> Iterator[Chart]:
    say = report.say
    rows = report.marts["market_var"]
    tests = report.marts["market_var_backtest"]
    confidence = rows["confidence"].max()
    days = rows["horizon_days"].max()
    words = {"confidence": say.formatted(100 * confidence, "{:g}%"), "days": days}
    rows = rows[(rows["confidence"] == confidence) & (rows["horizon_days"] == days)]
    tests = tests[tests["confidence"] == confidence]
    shown = ranked(report, rows[rows["method"] == "historical"], "value_at_risk", lowest=False)

    def by_method(figures: pd.DataFrame, column: str) -> pd.DataFrame:
        return across(shown, figures, "method", column).rename(columns=lambda name: say.name("method", name))

    yield finished(
        "value_at_risk",
        drawing.dots(by_method(rows, "value_at_risk"), say, "amount", None, report.unit),
        **words,
    )
    if len(tests) and (exceptions := by_method(tests, "exceptions")).notna().any(axis=None):
        red = tests["red_from"].iloc[0] if tests["red_from"].nunique() == 1 else None
        yield finished(
            "backtest", drawing.dots(exceptions, say, "days", red, say.label("exceptions")), **words
        )
    held = report.of_whole(report.marts["market_var_positions"])
    if len(held := held[held["confidence"] == confidence]):
        table = held.nlargest(report.most_rows // 2, "standalone").set_index("instrument")[
            ["standalone", "contribution"]
        ]
        yield finished(
            "var_positions",
            drawing.stacked(
                table.rename(index=say.term, columns=say.label), say, "amount", report.unit, side_by_side=True
            ),
            confidence=words["confidence"],
            **{
                name: say.number(held[name].sum(), "amount")
                for name in ("standalone", "contribution", "diversification")
            },
        )
