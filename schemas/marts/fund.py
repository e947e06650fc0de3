"""The marts of `fund` and `contagion`."""

from typing import Any

import pandas as pd

from schemas.marts.base import ENTITY_KEY, EntityResult
from schemas.tables import column


def _direction() -> Any:
    return column(
        "The way in which adverse and severe really move the variable, up or down; NULL if they do not",
        nullable=True,
        isin=("up", "down"),
    )


class _OfRatio(EntityResult):
    ratio: str = column("short_term_cover, sight_to_m1 or deposits_to_m2")


class PanelModels(_OfRatio):
    """One row a group and liquidity ratio: its panel regression on the banks' own ratios."""

    observations: int = column("Bank-months fitted", ge=1)
    hausman: float = column(
        "Hausman's statistic; NULL if negative, or without random effects", nullable=True, ge=0
    )
    hausman_p: float = column("Its p-value", nullable=True, ge=0, le=1)
    chosen: str = column("random if that is 0.05 or more, else fixed", isin=("fixed", "random"))

    class Config:
        name = "panel_models"
        unique = (*ENTITY_KEY, "ratio")


class PanelCoefficients(_OfRatio):
    """One row a group, liquidity ratio, estimator and regressor."""

    estimator: str = column("fixed or random effects", isin=("fixed", "random"))
    variable: str = column("The bank's ratio, or const")
    coefficient: float = column("The change in the liquidity ratio for each unit of it")
    standard_error: float = column("The classical one", ge=0)
    p_value: float = column("Of its t test", nullable=True, ge=0, le=1)

    class Config:
        name = "panel_coefficients"
        unique = (*ENTITY_KEY, "ratio", "estimator", "variable")


class FundRegressions(_OfRatio):
    """One row a group, liquidity ratio and macro variable: the regression of the group's weighted ratio."""

    variable: str = column("The macro variable, or const")
    coefficient: float = column("The change in the ratio for each unit of it")
    standard_error: float = column("The classical one", ge=0)
    p_value: float = column("Of its t test", nullable=True, ge=0, le=1)
    adjusted_r2: float = column("Of the whole regression", nullable=True)
    direction: str = _direction()

    class Config:
        name = "fund_regressions"
        unique = (*ENTITY_KEY, "ratio", "variable")


class FundDiagnostics(_OfRatio):
    """One row a group, liquidity ratio and test of its macro regression."""

    test: str = column(
        "f, that no variable matters; reset, that it is linear; and that its errors have a constant variance "
        "(breusch_pagan), are normal (jarque_bera) and are independent (breusch_godfrey, durbin_watson)"
    )
    statistic: float = column("The test's statistic; NULL for a perfect fit", nullable=True)
    p_value: float = column(
        "A small one rejects that; NULL for durbin_watson, which is near 2 if they are independent",
        nullable=True,
        ge=0,
        le=1,
    )

    class Config:
        name = "fund_diagnostics"
        unique = (*ENTITY_KEY, "ratio", "test")


class FundPaths(EntityResult):
    """One row a group, scenario, macro variable and month ahead: the economy behind its short-term cover."""

    scenario: str = column("base, adverse or severe")
    variable: str = column("The macro variable")
    month: int = column("Months from now; a lagged variable reaches the cover later", ge=1, le=12)
    value: float = column("The variable, as transformed: a level, or that month's change")
    direction: str = _direction()

    class Config:
        name = "fund_paths"
        unique = (*ENTITY_KEY, "scenario", "variable", "month")


class FundScenarios(EntityResult):
    """One row a group, scenario, liquidity ratio and month ahead."""

    scenario: str = column("base, adverse or severe")
    ratio: str = column("The liquidity ratio")
    month: int = column("Months from now", ge=1, le=12)
    value: float = column("The ratio that the regression predicts, or 0 if that is negative")

    class Config:
        name = "fund_scenarios"
        unique = (*ENTITY_KEY, "scenario", "ratio", "month")


class FundNeeds(EntityResult):
    """One row an entity and fund scenario. Pooled rows add up their banks."""

    scenario: str = column("adverse, severe, historical, or one with a fixed drop")
    cover_drop: float = column(
        "The fall in its group's short-term cover; for the system, the mean by deposits", nullable=True
    )
    requirement: float = column("Short-term deposits × that fall", adds_up=True, ge=0, headline="amount")
    last_resort: float = column(
        "What is left after its own investments and credit lines", adds_up=True, ge=0, headline="amount"
    )
    usable: float = column("The most that it may draw; a pooled row counts the common pool once", ge=0)
    covered: float = column(
        "The part of last_resort that it could draw alone; pooled, it counts the common pool for each "
        "bank, and can exceed usable",
        adds_up=True,
        ge=0,
        headline="amount",
    )
    covered_together: float = column(
        "The same when all banks draw at once", adds_up=True, ge=0, headline="amount"
    )
    adverse: bool = column("Whether the scenario lowers the cover at all; pooled: that of any of its banks")
    fully_covered: pd.Int64Dtype = column(
        "How many of its banks could draw all that they need, or need nothing",
        nullable=True,
        adds_up=True,
        ge=0,
    )
    rest_covered: float = column(
        "covered / last_resort of the other banks; NULL if there are none", nullable=True, ge=0, le=1
    )

    class Config:
        name = "fund_needs"
        unique = (*ENTITY_KEY, "scenario")


class Contagion(EntityResult):
    """One row a trigger and a bank that it touches."""

    trigger_kind: str = column("bank or scenario", isin=("bank", "scenario"))
    trigger: str = column("The bank that fails first, or the solvency scenario")
    loss: float = column("What it loses on its loans to the banks that fail", ge=0, headline="amount")
    failed: bool = column("Whether it fails")
    failed_in_round: pd.Int64Dtype = column("0 if it fails at the start; NULL if it survives", nullable=True)

    class Config:
        name = "contagion"
        unique = (*ENTITY_KEY, "trigger_kind", "trigger")
