"""Fixed and random effects on an unbalanced panel, and Hausman's test between them."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from aguante.arrays import Amounts, Flags, Positions, sum_by
from aguante.labels import keeps_labels, takes_pandas
from aguante.regression import CONSTANT, Regression, independent, least_squares, with_constant

Effects = Literal["entity", "time", "both"]
_ROUNDING = 1e-9
_MAD_SCALE = 1.4826  # makes it a normal distribution's standard deviation


@dataclass(frozen=True)
class Panel:
    """`random` is None with too few banks or months to estimate the effects' variance."""

    observations: int
    fixed: Regression
    random: Regression | None

    @property
    def hausman(self) -> float:
        """NaN where it is no test: without random effects, or if their variance is not the smaller.

        The difference of the two covariances must have no negative eigenvalue, or the statistic is no
        chi-squared, even if it comes out positive.
        """
        if self.random is None:
            return math.nan
        scale = self.fixed.standard_errors
        gap = (self.fixed.coefficients - self.random.coefficients[1:]) / scale
        variance = (self.fixed.covariance - self.random.covariance[1:, 1:]) / np.outer(scale, scale)
        if np.linalg.eigvalsh(variance)[0] < -_ROUNDING:
            return math.nan
        return max(0.0, float(gap @ np.linalg.pinv(variance, hermitian=True) @ gap))

    @property
    def hausman_p(self) -> float:
        return float(chdtrc(len(self.fixed.names), self.hausman))

    @property
    def chosen(self) -> str:
        """Without a test, fixed effects: they are consistent either way."""
        return "random" if self.hausman_p >= 0.05 else "fixed"


@keeps_labels
def outliers(values: Amounts, reach: float = 10) -> Flags:
    """Those more than `reach` scaled median absolute deviations from the median."""
    if np.isnan(values).all():
        return np.zeros(values.shape, bool)
    distance = np.abs(values - np.nanmedian(values))
    spread = _MAD_SCALE * np.nanmedian(distance)
    return (distance > reach * spread) & (spread > 1e-12 * np.nanmedian(np.abs(values)))


@takes_pandas
def fit_panel(
    response: ArrayLike,
    regressors: ArrayLike,
    names: list[str],
    bank: ArrayLike,
    month: ArrayLike,
    effects: Effects = "entity",
) -> Panel | None:
    """One row an observation. It drops what the effects absorb; None if nothing is left to fit."""
    data = np.column_stack([np.asarray(regressors, float), np.asarray(response, float)])
    whole = np.isfinite(data).all(axis=1)
    if not whole.any():
        return None
    ways = {"entity": [bank], "time": [month], "both": [bank, month]}[effects]
    data, codes = data[whole], [np.unique(np.asarray(one)[whole], return_inverse=True)[1] for one in ways]
    within, absorbed = _without_effects(data, codes, None)
    keep = independent(within[:, :-1], data[:, :-1])
    if (
        not keep.any()
        or len(data) <= keep.sum() + absorbed
        or not independent(within[:, -1:], data[:, -1:])[0]
    ):
        return None
    names = [name for name, is_kept in zip(names, keep, strict=True) if is_kept]
    fixed = least_squares(within[:, -1], within[:, :-1][:, keep], names, absorbed)
    data, noise = with_constant(data[:, np.append(keep, True)]), fixed.residual_squares / fixed.freedom
    variances = np.array([_effect_variance(data, one, noise) for one in codes])
    if np.isnan(variances).any() or noise <= 1e-20 * within[:, -1].var():
        return Panel(len(data), fixed, None)
    whitened, _ = _without_effects(data, codes, np.sqrt(variances / noise))
    return Panel(len(data), fixed, least_squares(whitened[:, -1], whitened[:, :-1], [CONSTANT, *names]))


def _effect_variance(data: Amounts, codes: Positions, noise: float) -> float:
    """Swamy and Arora's (1972), from the regression between the means, at their harmonic mean count."""
    counts = np.bincount(codes)
    means = sum_by(codes, data, len(counts)) / counts[:, np.newaxis]
    design = means[:, :-1][:, independent(means[:, :-1])]
    if len(counts) <= design.shape[1]:
        return math.nan
    between = least_squares(means[:, -1], design, [""] * design.shape[1])
    return max(0.0, between.residual_squares / between.freedom - noise * float(np.mean(1 / counts)))


def _without_effects(data: Amounts, codes: list[Positions], spreads: Amounts | None) -> tuple[Amounts, int]:
    """The data less the effects, and their number. With their deviations over the noise's, as GLS does."""
    sizes = [int(one.max()) + 1 for one in codes]
    scale = np.repeat(np.ones(len(codes)) if spreads is None else spreads, sizes)[:, np.newaxis]
    columns = [one + offset for one, offset in zip(codes, (0, sizes[0]), strict=False)]
    sums = sum(sum_by(one, data, len(scale)) for one in columns)

    def share(values: Amounts) -> Amounts:
        return (1 if spreads is None else 1 - 1 / np.sqrt(1 + values)) / values

    if len(codes) == 1:  # the matrix below is then diagonal, and with thousands of banks too large to hold
        values = np.bincount(codes[0])[:, np.newaxis] * (scale * scale)
        if not values.any():
            return data, 0
        return data - ((scale * share(values)) * (scale * sums))[codes[0]], len(values)
    counts = np.zeros((len(scale), len(scale)))
    for first in columns:
        for second in columns:
            np.add.at(counts, (first, second), 1)
    counts *= scale * scale.T
    values, vectors = np.linalg.eigh(counts)
    is_effect = values > 1e-10 * values.max()
    values, vectors = values[is_effect], vectors[:, is_effect] * scale
    effect = (vectors * share(values)) @ (vectors.T @ sums)
    return data - sum(effect[one] for one in columns), len(values)
