"""How well a signal told the banks that failed from those that did not.

In each function, `signal` has a figure for each bank, higher for worse, and `failed` is true or false.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from aguante.arrays import Fractions
from aguante.labels import takes_pandas


class Auc(NamedTuple):
    """An estimate with its 95% interval. Whatever the banks are too few for is NaN."""

    estimate: float
    low: float
    high: float


class Tenth(NamedTuple):
    """The share of all failures that were in the worst tenth, and the number of survivors there."""

    caught: float
    false_alarms: float


@takes_pandas
def auc(signal: ArrayLike, failed: ArrayLike) -> Auc:
    """The chance that a failed bank stood worse than a survivor, a tie counting half.

    The interval is that of DeLong, DeLong and Clarke-Pearson (1988), cut at 0 and 1.
    """
    return Auc(*np.clip(_with_interval(*_placements(signal, failed)), 0, 1).tolist())


@takes_pandas
def auc_gain(signal: ArrayLike, rival: ArrayLike, failed: ArrayLike) -> Auc:
    """The signal's AUC less the rival's, on the same banks. The interval allows for their correlation."""
    ours, theirs = _placements(signal, failed), _placements(rival, failed)
    return _with_interval(ours[0] - theirs[0], ours[1] - theirs[1])


def _placements(signal: ArrayLike, failed: ArrayLike) -> tuple[Fractions, Fractions]:
    """For each failure, the share of survivors below it; for each survivor, the share of failures above."""
    values, failed = pd.Series(np.asarray(signal, float)), np.asarray(failed, bool)
    if values.hasnans:
        raise ValueError("signal has a NaN. Leave out the banks that lack it.")
    if failed.all() or not failed.any():
        return np.empty(0), np.empty(0)
    others_below = (values.rank() - values.groupby(failed).rank()).to_numpy()
    return others_below[failed] / (~failed).sum(), 1 - others_below[~failed] / failed.sum()


def _with_interval(of_failures: Fractions, of_survivors: Fractions) -> Auc:
    estimate = float(of_failures.mean()) if len(of_failures) else np.nan
    if min(len(of_failures), len(of_survivors)) < 2:
        return Auc(estimate, np.nan, np.nan)
    variance = sum(shares.var(ddof=1) / len(shares) for shares in (of_failures, of_survivors))
    reach = float(ndtri(0.975) * np.sqrt(variance))
    return Auc(estimate, estimate - reach, estimate + reach)


def _from_the_worst(signal: ArrayLike, failed: ArrayLike) -> tuple[Fractions, Fractions]:
    """The survivors and the failures at or above each distinct value, from none to all."""
    failed = np.asarray(failed, bool)
    _, place = np.unique(-np.asarray(signal, float), return_inverse=True)
    survivors, failures = (np.r_[0, np.bincount(place, flags).cumsum()] for flags in (~failed, failed))
    return survivors, failures


@takes_pandas
def roc_curve(signal: ArrayLike, failed: ArrayLike) -> tuple[Fractions, Fractions]:
    """At each of the curve's corners, the shares of the survivors and of the failures that are flagged."""
    survivors, failures = _from_the_worst(signal, failed)
    across, up = np.diff(survivors), np.diff(failures)
    is_corner = np.r_[True, across[:-1] * up[1:] != across[1:] * up[:-1], True]
    return survivors[is_corner] / survivors[-1], failures[is_corner] / failures[-1]


@takes_pandas
def worst_tenth(signal: ArrayLike, failed: ArrayLike) -> Tenth:
    """The tenth is rounded up. Banks that tie at its edge share the places that are left."""
    survivors, failures = _from_the_worst(signal, failed)
    size = np.ceil((survivors[-1] + failures[-1]) / 10)
    caught = float(np.interp(size, survivors + failures, failures))
    return Tenth(caught / failures[-1] if failures[-1] else np.nan, float(size - caught))
