"""The marts of the liquidity models. Groups and the system run on their banks' pooled forms."""

import pandas as pd

from schemas.marts.base import ENTITY_KEY, EntityResult, identity, is_sum
from schemas.tables import column


class LiquidityResistance(EntityResult):
    """One row an entity: how many of three months its liquid assets last."""

    buffer: float = column("First-line liquidity and the admitted part of the second line", headline="amount")
    sight_runoff: float = column("The share of sight deposits withdrawn each month", nullable=True, ge=0)
    months: float = column(
        "Months until the buffer runs out, from 1 to 3, as the source counts", ge=1, le=3, headline="number"
    )
    months_unfloored: float = column("The same, from 0 to 3", ge=0, le=3)

    class Config:
        name = "liquidity_resistance"
        unique = ENTITY_KEY


class Lcr(EntityResult):
    """One row an entity: Basel III's liquidity coverage ratio over 30 days."""

    level1: float = column("Level 1 assets, before the caps", adds_up=True, ge=0)
    level2a: float = column("Level 2A assets after haircuts, before the caps", adds_up=True, ge=0)
    level2b: float = column("Level 2B assets after haircuts, before the caps", adds_up=True, ge=0)
    sovereign_excess: float = column(
        "Sovereign bonds in a foreign currency, beyond the net outflows in it: in level1, and not in hqla",
        nullable=True,
        ge=0,
    )
    hqla: float = column("High-quality liquid assets after the caps", ge=0, headline="amount")
    outflows: float = column("Weighted outflows", adds_up=True, ge=0)
    inflows: float = column("Weighted inflows", adds_up=True, ge=0)
    inflows_counted: float = column("Inflows, up to 75% of outflows", ge=0)
    net_outflows: float = column("outflows - inflows_counted", ge=0, headline="amount")
    lcr: float = column(
        "hqla / net_outflows; NULL where there are no outflows", nullable=True, ge=0, headline="percent"
    )
    shortfall: float = column(
        "Liquid assets needed to reach 100%; pooled: the banks' sum", adds_up=True, ge=0, headline="amount"
    )

    class Config:
        name = "lcr"
        unique = ENTITY_KEY

    @identity("outflows are net_outflows plus inflows_counted")
    def outflows_add_up(cls, rows: pd.DataFrame) -> pd.Series:
        return is_sum(rows["outflows"], rows["net_outflows"], rows["inflows_counted"])

    @identity("lcr is hqla over net_outflows")
    def ratio_follows(cls, rows: pd.DataFrame) -> pd.Series:
        return is_sum(rows["hqla"], rows["lcr"] * rows["net_outflows"])


class _Currency(EntityResult):
    currency: str = column("A code such as USD, foreign, or home where home_currency is not set")


class LcrByCurrency(Lcr, _Currency):
    """One row an entity and currency: the LCR of its rows alone. Pools leave out banks that file whole."""

    share_of_liabilities: float = column(
        "The currency's part of a bank's liabilities, which decides whether it is watched; NULL for pools",
        nullable=True,
    )

    class Config:
        name = "lcr_by_currency"
        unique = (*ENTITY_KEY, "currency")


class LcrLines(EntityResult):
    """One row an entity and liquidity line that it filed: what the line adds to the LCR."""

    line: str = column("The liquidity line")
    kind: str = column("The line's kind, which says whether it is an asset, an outflow or an inflow")
    amount: float = column("The part of the filed amount that counts within 30 days", adds_up=True, ge=0)
    factor: float = column("The LCR factor", ge=0, le=1)
    weighted: float = column("amount x factor", adds_up=True, ge=0)

    class Config:
        name = "lcr_lines"
        unique = (*ENTITY_KEY, "line")

    @identity("weighted is amount times factor")
    def weight_follows(cls, rows: pd.DataFrame) -> pd.Series:
        return is_sum(rows["weighted"], rows["amount"] * rows["factor"])


class Nsfr(EntityResult):
    """One row an entity: Basel III's net stable funding ratio."""

    available: float = column("Available stable funding", adds_up=True, ge=0)
    required: float = column("Required stable funding", adds_up=True, ge=0)
    nsfr: float = column(
        "available / required; NULL where none is required", nullable=True, ge=0, headline="percent"
    )
    shortfall: float = column(
        "Stable funding needed to reach 100%; pooled: the banks' sum", adds_up=True, ge=0, headline="amount"
    )

    class Config:
        name = "nsfr"
        unique = ENTITY_KEY

    @identity("nsfr is available over required")
    def ratio_follows(cls, rows: pd.DataFrame) -> pd.Series:
        return is_sum(rows["available"], rows["nsfr"] * rows["required"])


class SurvivalHorizon(EntityResult):
    """One row an entity: for how many days its liquid assets meet a run, with nothing coming in."""

    liquid_assets: float = column("Liquid assets, with no haircut or cap", adds_up=True, ge=0)
    days_covered: int = column(
        "The days that it ends at or above zero, up to 360", ge=0, le=360, headline="days"
    )
    first_shortfall_day: pd.Int64Dtype = column(
        "The first day that it ends below zero; NULL if it lasts 360 days", nullable=True, ge=1, le=360
    )

    class Config:
        name = "survival_horizon"
        unique = ENTITY_KEY


class SurvivalPaths(EntityResult):
    """One row an entity and day: days 0 to 30, every tenth to 360, and its first shortfall."""

    day: int = column("Days since the closing date", ge=0, le=360)
    balance: float = column("Liquid assets less the outflows up to the end of that day")

    class Config:
        name = "survival_paths"
        unique = (*ENTITY_KEY, "day")


class CashFlowStress(EntityResult):
    """One row an entity, scenario and step of severity: its cash position over the horizon."""

    scenario: str = column("The cash-flow scenario")
    step: int = column("From 1, the mildest", ge=1)
    severity: float = column("The multiple of the scenario's factors, from 0.05 to 1", gt=0, le=1)
    available: float = column(
        "Liquid assets, inflows and net collateral released, after stress", adds_up=True
    )
    needs: float = column("Outflows under stress", adds_up=True, ge=0)
    position: float = column("available - needs")
    shortfall: float = column("The position if negative; pooled: the banks' sum", adds_up=True, ge=0)

    class Config:
        name = "cash_flow_stress"
        unique = (*ENTITY_KEY, "scenario", "step")

    @identity("available is needs plus position")
    def position_adds_up(cls, rows: pd.DataFrame) -> pd.Series:
        is_rounded_off = rows["position"] == 0  # as one is that is negligible beside the unstressed flows
        return is_sum(rows["available"], rows["needs"], rows["position"]) | is_rounded_off


class LiquidityDistance(EntityResult):
    """One row an entity and scenario: its distance to liquidity stress (IDEL)."""

    scenario: str = column("The cash-flow scenario")
    distance: float = column(
        "The lowest severity at which the position turns negative; above 1 it withstands the whole "
        "scenario; NULL if it never turns",
        nullable=True,
        ge=0,
        headline="number",
    )
    banks_above_one: pd.Int64Dtype = column(
        "How many of a pool's banks have a distance above 1, or none; NULL for a bank", nullable=True, ge=0
    )
    assets_above_one: float = column(
        "Their share of the pool's total assets; NULL for a bank, or if one lacks total_assets",
        nullable=True,
        ge=0,
        le=1,
    )

    class Config:
        name = "liquidity_distance"
        unique = (*ENTITY_KEY, "scenario")


class CashFlowLines(EntityResult):
    """One row an entity, scenario and line that counts within the horizon: its part at severity 1."""

    scenario: str = column("The cash-flow scenario")
    line: str = column("The liquidity line")
    available: float = column("What it still brings, with the collateral that it frees or owes", adds_up=True)
    needs: float = column("What it takes", adds_up=True, ge=0)

    class Config:
        name = "cash_flow_lines"
        unique = (*ENTITY_KEY, "scenario", "line")


class MaturityGaps(EntityResult):
    """One row an entity and band of days: its contractual flows, with no factors and nothing renewed."""

    from_day: int = column("The band's first day. Day 1 has all that is payable on demand", ge=1)
    to_day: int = column("Its last day", ge=1)
    inflows: float = column("Loans and other receipts due, without liquid assets", adds_up=True, ge=0)
    outflows: float = column("Deposits and funding due, without contingents", adds_up=True, ge=0)
    gap: float = column("inflows - outflows", adds_up=True)
    cumulated_gap: float = column("The gaps of this band and the earlier ones", adds_up=True)
    liquid_assets: float = column("Today's liquid assets, with no haircut or cap", adds_up=True, ge=0)
    cover: float = column(
        "liquid_assets over the cumulated deficit; NULL where cumulated_gap is not negative",
        nullable=True,
        ge=0,
    )

    class Config:
        name = "maturity_gaps"
        unique = (*ENTITY_KEY, "to_day")
