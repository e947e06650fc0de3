"""The marts of `macro`."""

import pandas as pd

from schemas.marts.base import ENTITY_KEY, EntityResult, Result
from schemas.tables import column


class Stationarity(Result):
    """One row a macro variable, as transformed: the augmented Dickey-Fuller test."""

    variable: str = column("The variable")
    adf: float = column("The statistic; NULL if the series is too regular to test", nullable=True)
    p_value: float = column("A small one means stationary", nullable=True, ge=0, le=1)

    class Config:
        name = "stationarity"
        unique = ("period", "variable")


class AssetDrivers(EntityResult):
    """One row an entity and variable that the stepwise regression of its asset return keeps."""

    variable: str = column("The variable, or const")
    coefficient: float = column("The monthly log return for each unit of the variable")
    p_value: float = column(
        "Of its t test, which takes no account of the selection", nullable=True, ge=0, le=1
    )
    adjusted_r2: float = column("Of the whole regression", nullable=True)

    class Config:
        name = "asset_drivers"
        unique = (*ENTITY_KEY, "variable")


class FactorList(Result):
    """One row a macro factor. Numbers and signs can change from one period to the next."""

    factor: int = column("From 1, by the variance that it explains", ge=1)
    eigenvalue: float = column("That of the principal component of the same rank, before rotation", gt=0)
    variance_share: float = column(
        "The share of the variables' variance that it explains, once rotated", gt=0
    )
    label: str = column("Its leading variables; a minus marks one that falls as it rises")

    class Config:
        name = "factors"
        unique = ("period", "factor")


class FactorLoadings(Result):
    """One row a factor and variable."""

    factor: int = column("The factor", ge=1)
    variable: str = column("The variable")
    loading: float = column("Their correlation")

    class Config:
        name = "factor_loadings"
        unique = ("period", "factor", "variable")


class VarModels(EntityResult):
    """One row an entity: its vector autoregression on the factors and its asset return."""

    observations: int = column("Months fitted", ge=1)
    lags: int = column("Months of lags", ge=1)
    largest_root: float = column("The largest modulus among the companion matrix's eigenvalues", ge=0)
    stable: bool = column("Whether that is below 1; if not, the entity has no responses or paths")

    class Config:
        name = "var_models"
        unique = ENTITY_KEY


class ImpulseResponses(EntityResult):
    """One row an entity, factor and month: the effect of an orthogonal shock of one standard deviation."""

    factor: int = column("The factor shocked", ge=1)
    month: int = column("Months since the shock", ge=0)
    response: float = column("That month's log return on assets, not cumulated")
    lower: float = column("The lower end of its 90% band")
    upper: float = column("The upper end")

    class Config:
        name = "impulse_responses"
        unique = (*ENTITY_KEY, "factor", "month")


class ShockPaths(EntityResult):
    """One row an entity, macro scenario and month. A pool is one big bank."""

    scenario: str = column("The scenario")
    month: int = column("Months since the shock; month 0 already has its first effect", ge=0)
    assets: float = column("Implied assets", ge=0)
    distance: float = column("The distance to distress")
    pd: float = column("The risk-neutral probability of distress", ge=0, le=1)
    weighted_pd: float = column(
        "A pool's banks' pd, weighted by assets; NULL for a bank", nullable=True, ge=0
    )

    class Config:
        name = "shock_paths"
        unique = (*ENTITY_KEY, "scenario", "month")


class ShockSummary(EntityResult):
    """One row an entity and macro scenario."""

    scenario: str = column("The scenario")
    lowest_distance: float = column("The lowest distance to distress on the path", headline="number")
    worst_month: int = column("The month of that", ge=0)
    months_to_recover: pd.Int64Dtype = column(
        "The first later month that regains half the fall from today's distance; else NULL", nullable=True
    )
    improves: pd.BooleanDtype = column(
        "Whether even the lowest distance is above today's, so that the shock is no stress", nullable=True
    )

    class Config:
        name = "shock_summary"
        unique = (*ENTITY_KEY, "scenario")


class SimulatedQuantiles(EntityResult):
    """One row an entity, month, measure and quantile of the Monte Carlo simulation. It is no forecast: it
    holds volatility still, and so its bands are far too narrow. See distance_bands.
    """

    month: int = column("Months from now", ge=1)
    measure: str = column("assets, pd or, for the system, weighted_pd", isin=("assets", "pd", "weighted_pd"))
    quantile: float = column("The share of paths that end that month below the value", gt=0, lt=1)
    value: float = column("The measure at that quantile", ge=0)

    class Config:
        name = "simulation"
        unique = (*ENTITY_KEY, "month", "measure", "quantile")


class DistanceBands(EntityResult):
    """One row an entity, month and quantile of its forecast distance, from the banks' past changes."""

    month: int = column("Months from now; only those with 24 months of history beyond them", ge=1)
    quantile: float = column("The chance that the distance is then lower", gt=0, lt=1)
    distance: float = column("The distance to distress at that quantile")
    pd: float = column(
        "The probability of distress at that distance, so highest at the lowest quantile", ge=0, le=1
    )

    class Config:
        name = "distance_bands"
        unique = (*ENTITY_KEY, "month", "quantile")


class ReverseStress(EntityResult):
    """One row an entity and variable: the likeliest one-month move that takes its PD to macro.reverse_pd.
    It holds volatility still, and so overstates the move that it takes.
    """

    variable: str = column("The variable")
    move: float = column("Its move, in the units of its transform; 0 if the PD is already there")
    sigmas: float = column("The same in its standard deviations, as a scenario's shocks are given")
    total_sigmas: float = column("The whole move's Mahalanobis length; the larger, the less likely", ge=0)

    class Config:
        name = "reverse_stress"
        unique = (*ENTITY_KEY, "variable")
