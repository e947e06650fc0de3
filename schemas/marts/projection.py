"""The marts of `projection`."""

from typing import Any

import pandas as pd

from schemas.marts.base import ENTITY_KEY, EntityResult, Result, SystemResult
from schemas.tables import column

_CASE_KEY = (*ENTITY_KEY, "scenario", "feedback")


def _flow(description: str, **checks: Any) -> Any:
    return column(description, nullable=True, **checks)


class _OfCase(EntityResult):
    scenario: str = column("baseline, adverse, severe, or one of yours")
    feedback: bool = column(
        "false: with no run on weak banks, funding premium, price impact or interbank loss"
    )


class ProjectionPaths(_OfCase):
    """One row an entity, scenario, feedback and quarter. A bank has none after the quarter in which it fails;
    pooled rows keep its last stocks and shortfall. At quarter 0 the flows are NULL.
    """

    quarter: int = column("Quarters from now; 0 is today", ge=0)
    gross_loans: float = column("Loans before provisions")
    npl: float = column("Non-performing loans")
    net_interest_income: float = _flow("Interest earned less interest paid")
    fees_less_costs: float = _flow("Fees, less all that today's profit leaves unexplained")
    provision_expense: float = _flow("New provisions, and write-offs")
    fx_result: float = _flow("The gain on its foreign-currency position")
    tax: float = _flow("On a quarter's profit; a loss brings no refund", ge=0)
    dividends: float = _flow("Paid only with the minimum and the buffer met", ge=0)
    revaluation: float = _flow("The gain on securities at fair value, before any sale")
    fire_sale_loss: float = _flow("Lost on securities sold, and on the rest as all banks' sales lower prices")
    interbank_loss: float = _flow("Lost on loans to the banks that fail", ge=0)
    equity: float = column("Assets less liabilities")
    capital: float = column("Regulatory capital, with the year's result so far")
    rwa: float = column("Risk-weighted assets", gt=0)
    ratio: float = column("capital / rwa")
    market_ratio: float = column("The same, with held securities at what they would fetch")
    shortfall: float = column("The capital that it lacks to meet the minimum; pooled, its banks' sum", ge=0)
    run: float = _flow("How hard its creditors run, from 0 to 1; NULL if pooled", ge=0, le=1)
    demanded: float = _flow("The deposits and wholesale funding that ask to leave", ge=0)
    from_cash: float = _flow("Met from its cash", ge=0)
    from_loans: float = _flow("Met by not renewing loans", ge=0)
    from_fair: float = _flow("Met by selling securities at fair value", ge=0)
    from_fund: float = _flow("Met by the liquidity fund", ge=0)
    from_held: float = _flow("Met by selling held securities", ge=0)
    unpaid: float = _flow("What it cannot meet", ge=0)
    failed: pd.BooleanDtype = column("Whether it fails in this quarter; NULL if pooled", nullable=True)
    payout: float = _flow("The insured deposits left in the banks that fail", ge=0)
    insurer_loss: float = _flow("The part of that which their estates do not repay", ge=0)

    class Config:
        name = "projection"
        unique = (*_CASE_KEY, "quarter")


class ProjectionSummary(_OfCase):
    """One row an entity, scenario and feedback: how low it goes, whether it fails, and the bill."""

    first_ratio: float = column("Today's capital ratio, with the year's result so far")
    lowest_ratio: float = column("The lowest from quarter 1 on", headline="percent")
    worst_quarter: int = column("The first quarter at that ratio", ge=1)
    shortfall: float = column("Its peak, from quarter 1 on", ge=0, headline="amount")
    failures: int = column("How many of its banks fail", adds_up=True, ge=0, headline="days")
    failed_quarter: pd.Int64Dtype = column("NULL if it survives, or is pooled", nullable=True, ge=1)
    failure_cause: str = column("capital or liquidity", nullable=True, isin=("capital", "liquidity"))
    fund_drawn: float = column("What the liquidity fund lends it", adds_up=True, ge=0)
    fund_loss: float = column("What the fund does not get back from those that fail", adds_up=True, ge=0)
    payout: float = column("The insured deposits to repay", adds_up=True, ge=0)
    insurer_loss: float = column("What the insurer does not get back", adds_up=True, ge=0, headline="amount")
    target_ratio: float = column(
        "That, over today's insured deposits; NULL if it has none", nullable=True, ge=0
    )
    fund_resources: float = column(
        "Its stakes in the liquidity fund; NULL if none is known", nullable=True, ge=0
    )
    insurer_resources: float = column(
        "The series deposit_insurance_fund, in the system's rows", nullable=True
    )
    asset_share: float = column("The part of the total assets on file that the row covers", gt=0)
    omitted: str = column("The inputs that are missing, and for which a fallback stands; separated by commas")

    class Config:
        name = "projection_summary"
        unique = _CASE_KEY


class ProjectionWaterfall(_OfCase):
    """One row an entity, scenario and feedback: from today's capital ratio to its lowest. Each flow up to
    then is over today's risk-weighted assets, and negative if it costs capital.
    """

    first_ratio: float = column("Today's capital ratio")
    net_interest_income: float = column("What net interest income adds")
    fees_less_costs: float = column("What fees less costs add")
    provision_expense: float = column("What provisions add")
    fx_result: float = column("What the exchange result adds")
    tax: float = column("What tax adds")
    dividends: float = column("What dividends add")
    revaluation: float = column("What the revaluation of securities adds")
    fire_sale_loss: float = column("What fire sales add")
    interbank_loss: float = column("What interbank losses add")
    rwa_change: float = column("What the change in risk-weighted assets adds")
    lowest_ratio: float = column("The sum of them all")

    class Config:
        name = "projection_waterfall"
        unique = _CASE_KEY


class _OfSystem(SystemResult):
    scenario: str = column("The scenario, with feedback")
    lowest_ratio: float = column("The system's lowest capital ratio")
    shortfall: float = column("The peak of its banks' shortfalls", ge=0)
    failures: int = column("How many of its banks fail", ge=0)
    insurer_loss: float = column("What the insurer does not get back", ge=0)


class ProjectionLadder(_OfSystem):
    """One row a scenario and a multiple of its size."""

    multiple: float = column("0.5, 0.75, 1, 1.25 or 1.5", gt=0)

    class Config:
        name = "projection_ladder"
        unique = ("period", "scenario", "multiple")


class ProjectionSensitivity(_OfSystem):
    """One row an assumed setting and another value of it, in the scenario that is worst for the system."""

    setting: str = column("Its key under [projection]")
    used: str = column("Its value in the published results")
    tried: str = column("The value that gives this row")
    ratio_change: float = column("This row's lowest_ratio, less the published one")

    class Config:
        name = "projection_sensitivity"
        unique = ("period", "scenario", "setting", "tried")


class ProjectionScenarios(Result):
    """One row a scenario, variable and quarter, as it was run. `push` is added to the logit of bad loans."""

    scenario: str = column("The scenario")
    variable: str = column("push, and whatever the scenario moves")
    quarter: int = column("Quarters from now; 0 has a series' last observation", ge=0)
    value: float = column("A fraction; for a series, in its own units")
    route: str = column("The satellite that gave the scenario's push", isin=("growth", "drivers"))

    class Config:
        name = "projection_scenarios"
        unique = ("period", "scenario", "variable", "quarter")


class Satellites(Result):
    """One row a term of a regression of the logit of bad loans on its last value and the economy."""

    route: str = column("growth or drivers", isin=("growth", "drivers"))
    term: str = column("persistence, growth_slope, or a driver")
    estimate: float = column("NULL with too little history", nullable=True)
    standard_error: float = column("Clustered by quarter in a panel of banks", nullable=True, ge=0)
    used: float = column("The value that the projection takes; 0 for a driver that was dropped")
    observations: int = column("Quarters, or banks times quarters, that were fitted", ge=0)
    sample: str = column(
        "system for the series system_npl_ratio, banks for their panel, or none",
        isin=("system", "banks", "none"),
    )

    class Config:
        name = "satellites"
        unique = ("period", "route", "term")
