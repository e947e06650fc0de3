"""A move of the variables carried to a bank's assets, and the move that would take it to distress.

The VAR is of the factors and, last, the bank's asset return.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from aguante.arrays import Amounts
from aguante.labels import takes_pandas
from aguante.macro.factors import Factors
from aguante.macro.var import Var


@dataclass(frozen=True)
class Recovery:
    lowest_distance: Amounts
    worst_month: Amounts
    months_to_recover: Amounts


def _sensitivity(var: Var) -> Amounts:
    """The regression of the return's residual on the factors'."""
    return np.linalg.inv(var.covariance[:-1, :-1]) @ var.covariance[:-1, -1]


@takes_pandas
def shock_path(var: Var, factors: Factors, sigmas: ArrayLike, months: int) -> Amounts:
    """The cumulated log return in months 0 to `months`, after each variable moves by its `sigmas` once.

    Scenarios by variables give scenarios by months.
    """
    move = np.asarray(sigmas, float) @ factors.weights
    responses = np.cumsum(var.responses(months), axis=0)
    return move @ (responses[:, :-1] + np.outer(responses[:, -1], _sensitivity(var))).T


@takes_pandas
def recovery(distance: Amounts, today: Amounts) -> Recovery:
    """Along the last axis: the first month after the worst to regain half the fall from `today`, or NaN."""
    lowest, worst = distance.min(axis=-1), distance.argmin(axis=-1)
    is_back = (np.arange(distance.shape[-1]) > worst[..., np.newaxis]) & (
        distance >= ((lowest + today) / 2)[..., np.newaxis]
    )
    return Recovery(
        lowest, worst, np.where(is_back.any(axis=-1) & (lowest < today), is_back.argmax(axis=-1), np.nan)
    )


@takes_pandas
def reverse_stress(
    var: Var, factors: Factors, distance: float, asset_volatility: float, pd: float
) -> tuple[Amounts, float]:
    """The likeliest one-month move that takes the PD to `pd`: each variable's, in sigmas, and its length.

    Zero if the PD is already there; NaN if no factor moves the assets.
    """
    needed = min(0.0, asset_volatility * (-ndtri(pd) - distance))
    explained = float(var.covariance[:-1, -1] @ _sensitivity(var))
    if not needed:
        return np.zeros(len(factors.loadings)), 0.0
    if explained <= 1e-12 * var.covariance[-1, -1]:
        return np.full(len(factors.loadings), np.nan), math.nan
    return factors.loadings @ var.covariance[:-1, -1] * needed / explained, -needed / math.sqrt(explained)
