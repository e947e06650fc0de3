"""The array types that the methods share, and arithmetic that keeps "no figure" apart from zero."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Amounts = NDArray[np.float64]
Fractions = NDArray[np.float64]
Positions = NDArray[np.intp]
Flags = NDArray[np.bool_]


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Fractions:
    """The quotient, or NaN where it does not exist."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        quotient = np.divide(numerator, denominator, dtype=np.float64)
    return np.where(np.isfinite(quotient), quotient, np.nan)


def share(part: Amounts, whole: Amounts) -> Fractions:
    """The quotient, or 0 where the whole is nothing."""
    return part / np.where(whole > 0, whole, np.inf)


def sum_known(values: Amounts, axis: int = -1) -> Amounts:
    """The sum of the figures that exist, or NaN where none does."""
    return np.where(np.isnan(values).all(axis=axis), np.nan, np.nansum(values, axis=axis))


def sum_by(owner: Positions, values: Amounts, owners: int) -> Amounts:
    """Rows of `values` added up by their owner, a number from 0 to `owners` − 1."""
    totals = np.zeros((owners, *values.shape[1:]))
    np.add.at(totals, owner, values)
    return totals
