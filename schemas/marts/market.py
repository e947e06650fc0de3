"""The marts of `market_var`, `cca` and `tail_risk`."""

from pandas import Timestamp  # from Python 3.14, a field named pd would hide pandas from the annotations

from schemas.marts.base import ENTITY_KEY, EntityResult
from schemas.tables import column

_METHODS = ("parametric", "historical", "filtered")


class MarketVar(EntityResult):
    """One row an entity, method, confidence and horizon. Pools run on their banks' netted positions."""

    method: str = column("parametric, historical or filtered", isin=_METHODS)
    confidence: float = column("The share of days on which the loss should be smaller", gt=0, lt=1)
    horizon_days: int = column("Trading days; the one-day figures are scaled by its square root", ge=1)
    value_at_risk: float = column("The loss at that confidence; a loss is positive", headline="amount")
    expected_shortfall: float = column("The mean loss from there on", headline="amount")

    class Config:
        name = "market_var"
        unique = (*ENTITY_KEY, "method", "confidence", "horizon_days")


class MarketVarBacktest(EntityResult):
    """One row an entity, method and confidence: today's positions over the last 250 days."""

    method: str = column("parametric, historical or filtered", isin=_METHODS)
    confidence: float = column("The confidence tested", gt=0, lt=1)
    observations: int = column("Days tested; fewer than 250 where the history is short", ge=1)
    exceptions: int = column(
        "Days that lost more than the one-day figure from the window before", ge=0, headline="days"
    )
    kupiec_p: float = column(
        "Kupiec's p-value; a small one means too many exceptions, or too few", ge=0, le=1
    )
    zone: str = column("Basel's zone: green, yellow or red", isin=("green", "yellow", "red"))
    red_from: int = column("The fewest exceptions that are red", ge=1)

    class Config:
        name = "market_var_backtest"
        unique = (*ENTITY_KEY, "method", "confidence")


class MarketVarPositions(EntityResult):
    """One row an entity, confidence and instrument: its part in the one-day parametric value at risk."""

    confidence: float = column("The share of days on which the loss should be smaller", gt=0, lt=1)
    instrument: str = column("The series that prices it")
    value: float = column("The position's market value, negative when short; a pool's is netted")
    standalone: float = column("Its value at risk if it were held alone", ge=0)
    contribution: float = column("Its part of the book's, which these add up to; negative for a hedge")
    diversification: float = column("standalone - contribution; their sum is the gain from diversification")

    class Config:
        name = "market_var_positions"
        unique = (*ENTITY_KEY, "confidence", "instrument")


class SharePrices(EntityResult):
    """One row a listed bank, even if its prices are unfit for the model."""

    trading_date: Timestamp = column("The last day on which its price moved")
    price: float = column("Its last price", gt=0)
    share_of_peak: float = column(
        "That price over the highest of the three months before it; 0 if it was then quoted at zero",
        ge=0,
        le=1,
    )
    idle_days: float = column(
        "Days from trading_date to the market's last price; NULL if it did not trade daily",
        nullable=True,
        ge=0,
    )

    class Config:
        name = "share_prices"
        unique = ENTITY_KEY


class Volatility(EntityResult):
    """One row an entity: the model of its daily log returns, in percent. A pool is one big bank."""

    observations: int = column("Daily returns in the fit", ge=0)
    mu: float = column("The mean return; NULL under EWMA, as are the next five", nullable=True)
    omega: float = column("The variance's constant", nullable=True)
    alpha: float = column("The weight of the last squared surprise", nullable=True)
    gamma: float = column("Its added weight if it was a fall", nullable=True)
    beta: float = column("The weight of the last variance", nullable=True)
    log_likelihood: float = column("At the fitted parameters", nullable=True)
    method: str = column("gjr_garch, or ewma if that did not converge", isin=("gjr_garch", "ewma"))
    equity_volatility: float = column("Annual, from the last 30 returns at today's volatility", gt=0)

    class Config:
        name = "volatility"
        unique = ENTITY_KEY


class Cca(EntityResult):
    """One row an entity: its contingent claims on its last trading day. A pool is one big bank."""

    equity: float = column("The market value of its shares", adds_up=True, gt=0)
    equity_volatility: float = column("Their annual volatility", gt=0)
    barrier: float = column("The distress barrier", adds_up=True, gt=0)
    rate: float = column("The annual risk-free rate")
    assets: float = column("Implied assets: the barrier's worth and the equity's, not book assets", gt=0)
    asset_volatility: float = column("Their annual volatility", gt=0)
    drift: float = column("Their expected annual return; NULL without market_index", nullable=True)
    distance: float = column(
        "The distance to distress a year ahead, in standard deviations", headline="number"
    )
    distance_3m: float = column("The mean of the distances of its last 63 trading days, or of those known")
    pd: float = column(
        "The risk-neutral probability of distress within a year", ge=0, le=1, headline="percent"
    )
    actual_pd: float = column("The same with the drift for the rate", nullable=True, ge=0, le=1)
    expected_loss: float = column("The value of the creditors' put", ge=0, headline="amount")
    weighted_pd: float = column(
        "A pool's banks' pd, weighted by assets; NULL for a bank", nullable=True, ge=0
    )
    summed_loss: float = column("A pool's banks' puts, added up; NULL for a bank", nullable=True, ge=0)

    class Config:
        name = "cca"
        unique = ENTITY_KEY


class CcaDaily(EntityResult):
    """One row an entity and trading day of the period."""

    trading_date: Timestamp = column("The day")
    assets: float = column("Implied assets", gt=0)
    asset_volatility: float = column("Their annual volatility", gt=0)
    distance: float = column("The distance to distress")
    pd: float = column("The risk-neutral probability of distress", ge=0, le=1)

    class Config:
        name = "cca_daily"
        unique = (*ENTITY_KEY, "trading_date")


class NplCorrelation(EntityResult):
    """One row an entity, loan segment and lag with at least 12 months to compare."""

    segment: str = column("The loan segment")
    lag: int = column("Months by which the distance leads the non-performing ratio", ge=-12, le=12)
    correlation: float = column("Of the month-end distance with that ratio", ge=-1, le=1)

    class Config:
        name = "npl_correlation"
        unique = (*ENTITY_KEY, "segment", "lag")


class SystemicRisk(EntityResult):
    """One row an entity: the capital that it would lack if the market fell by 40%."""

    beta: float = column("Its shares' beta on market_index")
    lrmes: float = column("The share of its market value that it would lose")
    srisk: float = column(
        "The capital that it would lack, negative for a surplus; pooled: the sum of the positive ones; NULL "
        "without total_liabilities",
        nullable=True,
        headline="amount",
    )

    class Config:
        name = "systemic_risk"
        unique = ENTITY_KEY


class TailRisk(EntityResult):
    """One row an entity: how its shares and the market fall together. A pool is one big bank."""

    mes: float = column(
        "Marginal expected shortfall: its mean daily loss on the market's worst days", headline="percent"
    )
    delta_covar: float = column(
        "How much the market's daily value at risk rises when it goes from a typical day to a bad one",
        headline="percent",
    )

    class Config:
        name = "tail_risk"
        unique = ENTITY_KEY


class Spillovers(EntityResult):
    """One row a bank, and one for the system with the total in both figures: how volatility travels."""

    to_others: float = column("Its shocks' shares of the other banks' forecast variances, added up", ge=0)
    from_others: float = column("The share of its own that comes from the others' shocks", ge=0, le=1)

    class Config:
        name = "spillovers"
        unique = ENTITY_KEY
