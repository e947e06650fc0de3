"""The marts of the models `indicators` and `solvency`."""

import pandas as pd

from schemas.marts.base import ENTITY_KEY, EntityResult, identity, is_sum
from schemas.tables import column


class Indicators(EntityResult):
    """One row an entity and indicator. Groups and the system pool the banks that have its inputs."""

    indicator: str = column(
        "total_assets, deposits, gross_loans, npl_ratio, provision_coverage, short_term_cover, "
        "capital_ratio, return_on_assets, deposit_growth, sight_to_m1, deposits_to_m2, or another ratio "
        "that a bank filed or the pack derives"
    )
    value: float = column(
        "An amount or a fraction; NULL where the denominator is zero",
        nullable=True,
        adds_up=("indicator", ("total_assets", "deposits", "gross_loans", "sight_to_m1", "deposits_to_m2")),
        headline="amount",
    )
    numerator: float = column("Of a ratio that can be pooled; else NULL", nullable=True)
    denominator: float = column("Likewise: the bank's weight in its group and the system", nullable=True)

    class Config:
        name = "indicators"
        unique = (*ENTITY_KEY, "indicator")


class CurrencyPosition(EntityResult):
    """One row an entity and currency. Groups and the system cover the banks that file by currency."""

    currency: str = column("A code such as USD, foreign, or home where home_currency is not set")
    assets: float = column("Total assets in the currency, in the workspace's unit", adds_up=True)
    liabilities: float = column("Total liabilities in the currency", adds_up=True)
    open_position: float = column(
        "assets - liabilities, negative when short; NULL for the home currency",
        nullable=True,
        adds_up=True,
        headline="amount",
    )
    share_of_capital: float = column(
        "open_position / regulatory_capital; NULL without positive capital. Pooled: of banks that have it",
        nullable=True,
    )

    class Config:
        name = "currency_position"
        unique = (*ENTITY_KEY, "currency")

    @identity("assets are liabilities plus open_position")
    def position_follows(cls, rows: pd.DataFrame) -> pd.Series:
        return is_sum(rows["assets"], rows["liabilities"], rows["open_position"])


class _Scenario(EntityResult):
    scenario: str = column("The solvency scenario")


class Solvency(_Scenario):
    """One row an entity and scenario: capital before and after stress. Pooled rows add up their banks."""

    capital: float = column("Regulatory capital", adds_up=True)
    rwa: float = column("Risk-weighted assets", adds_up=True, ge=0)
    ratio: float = column("capital / rwa; NULL where rwa is zero", nullable=True, headline="percent")
    credit_loss: float = column("The rise in expected loss on loans", adds_up=True, ge=0)
    market_loss: float = column(
        "The fall in securities' value; NULL if none filed", nullable=True, adds_up=True
    )
    income_loss: float = column(
        "Loan and service income lost; NULL if none filed", nullable=True, adds_up=True
    )
    stressed_capital: float = column("Capital, less the losses, plus the year's result", adds_up=True)
    stressed_rwa: float = column("Risk-weighted assets after the losses", adds_up=True, ge=0)
    stressed_ratio: float = column(
        "stressed_capital / stressed_rwa; NULL where that is zero", nullable=True, headline="percent"
    )
    shortfall: float = column(
        "Capital needed to regain the minimum; pooled: the banks' sum", adds_up=True, ge=0, headline="amount"
    )
    omitted: str = column("The optional inputs that were missing, separated by commas; else empty")
    capital_change: float = column(
        "stressed_capital / capital - 1, which is net of the year's result; NULL without positive capital",
        nullable=True,
    )
    rwa_change: float = column("stressed_rwa / rwa - 1", nullable=True)

    class Config:
        name = "solvency"
        unique = (*ENTITY_KEY, "scenario")

    @identity("each ratio is its capital over its risk-weighted assets")
    def ratios_follow(cls, rows: pd.DataFrame) -> pd.Series:
        return is_sum(rows["capital"], rows["ratio"] * rows["rwa"]) & is_sum(
            rows["stressed_capital"], rows["stressed_ratio"] * rows["stressed_rwa"]
        )


class SolvencySegments(_Scenario):
    """One row an entity, scenario and loan segment. Pooled rates are weighted by exposure."""

    segment: str = column("The loan segment")
    exposure: float = column("Gross loans", adds_up=True, gt=0)
    pd: float = column("Today's probability of default")
    correlation: float = column("The source's asset correlation at that PD; shown, not used")
    stressed_pd: float = column("The probability of default in the scenario")
    stressed_lgd: float = column("The loss given default in the scenario")
    credit_loss: float = column("The rise in expected loss", adds_up=True, ge=0)

    class Config:
        name = "solvency_segments"
        unique = (*ENTITY_KEY, "scenario", "segment")


class SolvencyLimits(_Scenario):
    """One row an entity and scenario: how deep a recession its capital can take."""

    breaking_growth: float = column(
        "The highest growth at which the stressed ratio reaches the minimum; current growth if it is already "
        "below; NULL if growth of -50% does not get it there",
        nullable=True,
        headline="percent",
    )

    class Config:
        name = "solvency_limits"
        unique = (*ENTITY_KEY, "scenario")


class SolvencySensitivity(_Scenario):
    """One row an entity, scenario and shock: what that shock does alone. Together they do a little more."""

    shock: str = column(
        "growth, lgd or rates; rates has no row without securities", isin=("growth", "lgd", "rates")
    )
    loss: float = column("The capital that it costs", adds_up=True)
    unshocked_ratio: float = column("The ratio with no shock, but with the year's result", nullable=True)
    stressed_ratio: float = column("The ratio after this shock alone", nullable=True)
    ratio_change: float = column("stressed_ratio - unshocked_ratio", nullable=True)

    class Config:
        name = "solvency_sensitivity"
        unique = (*ENTITY_KEY, "scenario", "shock")
