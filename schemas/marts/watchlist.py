"""The watchlist, which gathers every model's signals."""

from schemas.marts.base import ENTITY_KEY, EntityResult
from schemas.tables import column


class Watchlist(EntityResult):
    """One row a bank and signal. One whose basis is estimated is no breach of regulation."""

    signal: str = column(
        "A key of [watchlist], or capital, negative_capital, solvency, no_stressed_ratio, price_stopped, "
        "backtest, fund, contagion or missing_filing"
    )
    detail: str = column("The scenario, method, trigger or currency; else empty")
    value: float = column(
        "The figure. For solvency, the stressed ratio; backtest, the exceptions; fund, the amount covered; "
        "contagion, the loss",
        nullable=True,
    )
    threshold: float = column(
        "What it is held to. For capital and solvency, the minimum; backtest, where red starts; fund, "
        "the need of last resort",
        nullable=True,
    )

    class Config:
        name = "watchlist"
        unique = (*ENTITY_KEY, "signal", "detail")
