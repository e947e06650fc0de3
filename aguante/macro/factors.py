"""A few uncorrelated factors from many variables: principal components, rotated by varimax."""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from aguante.arrays import Amounts, Fractions
from aguante.labels import takes_pandas


@dataclass(frozen=True)
class Factors:
    """`loadings` is variables by factors. `eigenvalues` are those of the components before rotation."""

    eigenvalues: Amounts
    loadings: Amounts
    means: Amounts
    deviations: Amounts

    @property
    def variance_shares(self) -> Fractions:
        return np.mean(self.loadings**2, axis=0)

    @property
    def weights(self) -> Amounts:
        """From standardised variables to factors of unit variance."""
        return self.loadings @ np.linalg.inv(self.loadings.T @ self.loadings)

    @takes_pandas
    def scores(self, variables: ArrayLike) -> Amounts:
        return (np.asarray(variables, float) - self.means) / self.deviations @ self.weights


@takes_pandas
def principal_factors(variables: ArrayLike) -> Factors:
    """Of months by variables. It keeps the eigenvalues above 1, and always the largest."""
    data = np.asarray(variables, float)
    data = data[np.isfinite(data).all(axis=1)]
    values, vectors = np.linalg.eigh(np.atleast_2d(np.corrcoef(data, rowvar=False)))
    kept = max(1, int((values > 1 + 1e-12).sum()))
    values, vectors = values[::-1][:kept], vectors[:, ::-1][:, :kept]
    loadings = varimax(vectors * np.sqrt(values))
    loadings = loadings[:, np.argsort(-np.sum(loadings**2, axis=0), kind="stable")]
    loadings *= np.sign(loadings[np.abs(loadings).argmax(axis=0), np.arange(kept)])
    return Factors(values, loadings, data.mean(axis=0), data.std(axis=0, ddof=1))


@takes_pandas
def varimax(loadings: Amounts) -> Amounts:
    """Kaiser's (1958) rotation, a pair of factors at a time, with each variable's row normalised."""
    length = np.maximum(np.linalg.norm(loadings, axis=1, keepdims=True), 1e-12)
    rotated = loadings / length
    for _ in range(1000):
        largest = 0.0
        for first, second in itertools.combinations(range(rotated.shape[1]), 2):
            plane = rotated[:, first] + 1j * rotated[:, second]
            spread = np.sum(plane**4) - np.sum(plane**2) ** 2 / len(plane)
            angle = float(np.angle(spread)) / 4 if abs(spread) > 1e-12 else 0.0
            plane *= np.exp(-1j * angle)
            rotated[:, first], rotated[:, second], largest = plane.real, plane.imag, max(largest, abs(angle))
        if largest < 1e-11:
            break
    return rotated * length
