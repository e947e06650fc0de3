"""Stepwise regression by AIC, in both directions from the full model, as R's `step` does it."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aguante.arrays import Amounts
from aguante.labels import takes_pandas
from aguante.regression import COLLINEAR, CONSTANT, Regression, least_squares, varies, with_constant


@takes_pandas
def stepwise(response: ArrayLike, variables: pd.DataFrame) -> Regression:
    """The chosen model, its constant first. Rows with a gap are left out."""
    data = np.column_stack([variables.to_numpy(float), np.asarray(response, float)])
    data = data[np.isfinite(data).all(axis=1)]
    standard = np.where(varies(data), data - data.mean(axis=0), 0)
    standard /= np.maximum(np.linalg.norm(standard, axis=0), np.finfo(float).tiny)
    products, chosen = standard.T @ standard, np.zeros(variables.shape[1], bool)
    for position in range(len(chosen)):
        if products[position, position] > COLLINEAR and chosen.sum() + 2 < len(data):
            _sweep(products, position)
            chosen[position] = True
    candidates = np.flatnonzero(chosen)
    while len(candidates):
        squares = (
            products[-1, -1]
            - products[-1, candidates] * products[candidates, -1] / products.diagonal()[candidates]
        )
        fit = np.log(np.maximum(squares, COLLINEAR) / max(products[-1, -1], COLLINEAR))
        change = len(data) * fit + np.where(chosen[candidates], -2, 2)
        if change.min() > -1e-7:
            break
        _sweep(products, best := candidates[change.argmin()])
        chosen[best] = not chosen[best]
    names = [
        CONSTANT,
        *(name for name, is_in in zip(variables.columns.tolist(), chosen, strict=True) if is_in),
    ]
    return least_squares(data[:, -1], with_constant(data[:, :-1][:, chosen]), names)


def _sweep(products: Amounts, position: int) -> None:
    """Goodnight's (1979) operator: it brings a variable into the model, or takes it out again."""
    pivot = products[position, position]
    row, column = products[position] / pivot, products[:, position].copy()
    products -= np.outer(column, row)
    products[position], products[:, position] = row, -column / pivot
    products[position, position] = 1 / pivot
