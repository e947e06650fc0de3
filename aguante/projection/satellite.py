"""The satellite: how the economy moves the logit of the share of bad loans."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit

from aguante.arrays import Amounts, Flags, Fractions, ratio
from aguante.labels import takes_pandas
from aguante.projection.credit import LOGIT_RANGE
from aguante.regression import independent, least_squares

FEWEST_QUARTERS = 40
_PERSISTENCE = (0.5, 0.95)


@dataclass(frozen=True)
class Satellite:
    """`estimates` and `errors` have the persistence first, and then the slope of each of `drivers`.

    `means` are the drivers' in the sample, which has so many `observations` in so many `quarters`.
    """

    drivers: list[str]
    estimates: Amounts
    errors: Amounts
    means: Amounts
    observations: int
    quarters: int

    @property
    def persistence(self) -> float:
        """Within the range in which a shock neither vanishes at once nor lasts for ever."""
        return float(np.clip(self.estimates[0], *_PERSISTENCE))

    @property
    def slopes(self) -> dict[str, float]:
        return dict(zip(self.drivers, self.estimates[1:].tolist(), strict=True))

    def push(self, paths: Mapping[str, ArrayLike], quarters: int) -> Fractions:
        """Of the drivers' transformed paths. One is at its mean where it has no path, or that has ended."""
        total = np.zeros(quarters)
        for (name, slope), mean in zip(self.slopes.items(), self.means, strict=True):
            path = np.asarray(paths.get(name, ()), float)[:quarters]
            total[: len(path)] += slope * (path - mean)
        return total


@takes_pandas
def fit_satellite(
    npl_ratios: ArrayLike, drivers: Mapping[str, ArrayLike], excluded: Flags | None = None
) -> Satellite | None:
    """Regresses the logit on its last value and the drivers. None with under 40 quarter-ends to go by.

    `npl_ratios` are by quarter, or banks by quarters, which takes bank effects and clusters the errors by
    quarter. `drivers` and `excluded` are by quarter. NaN is a gap, and so is a ratio of 1 or more. A bank
    with next to no bad loans would swamp the fit, so ratios are kept within 0.001 and 0.6. A driver that the
    others explain is left out.
    """
    shares = np.atleast_2d(np.asarray(npl_ratios, float))
    logits = logit(np.where((shares >= 0) & (shares < 1), np.clip(shares, *LOGIT_RANGE), np.nan))
    economy = np.array(list(drivers.values()), float).reshape(len(drivers), shares.shape[1])
    is_usable = np.isfinite(logits[:, 1:] + logits[:, :-1] + economy.sum(axis=0)[1:])
    if excluded is not None:
        is_usable &= ~excluded[1:]
    bank, before = np.nonzero(is_usable)
    quarter = before + 1
    if len(np.union1d(before, quarter)) < FEWEST_QUARTERS:
        return None
    columns = np.column_stack([logits[bank, quarter], logits[bank, before], economy[:, quarter].T])
    means = np.array([ratio(np.bincount(bank, column), np.bincount(bank)) for column in columns.T]).T
    within = columns - means[bank]
    is_kept = independent(within[:, 1:], columns[:, 1:])
    banks = len(np.unique(bank))
    if not (is_kept[0] and is_kept[1:].any()) or len(bank) <= banks + is_kept.sum():
        return None
    response, design = within[:, 0], within[:, 1:][:, is_kept]
    names = [name for name, kept in zip(drivers, is_kept[1:], strict=True) if kept]
    fit = least_squares(response, design, ["persistence", *names], absorbed=banks)
    errors = fit.standard_errors
    if banks > 1:
        errors = _clustered_errors(design, response - design @ fit.coefficients, quarter)
    driver_means = columns[:, 2:].mean(axis=0)[is_kept[1:]]
    return Satellite(names, fit.coefficients, errors, driver_means, len(bank), len(np.unique(quarter)))


def _clustered_errors(design: Amounts, residuals: Amounts, cluster: np.ndarray) -> Amounts:
    """The sandwich estimate, with the usual correction for few clusters."""
    scores = np.column_stack([np.bincount(cluster, column * residuals) for column in design.T])
    influence = np.linalg.solve(design.T @ design, scores.T)
    clusters = len(np.unique(cluster))
    return np.sqrt((influence**2).sum(axis=1) * clusters / (clusters - 1))


@takes_pandas
def fit_drivers(
    npl_ratios: ArrayLike,
    drivers: Mapping[str, ArrayLike],
    signs: Mapping[str, int],
    excluded: Flags | None = None,
) -> tuple[Satellite | None, dict[str, Satellite]]:
    """As `fit_satellite`, without the drivers whose slopes contradict their `signs`: 1, −1, or 0 for either.

    It also gives those, each with the fit in which it did.
    """
    dropped: dict[str, Satellite] = {}
    while fit := fit_satellite(
        npl_ratios, {name: drivers[name] for name in drivers if name not in dropped}, excluded
    ):
        if not (wrong := [name for name, slope in fit.slopes.items() if slope * signs[name] < 0]):
            break
        dropped |= dict.fromkeys(wrong, fit)
    return fit, dropped
