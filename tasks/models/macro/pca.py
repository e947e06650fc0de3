"""Around the step PCA: which variables go into the factors, and the factors' marts."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aguante.macro import Factors
from aguante.regression import Regression
from schemas.marts import macro as marts
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Tables, rows_from
from tasks.text.messages import listed, message

_SIGNIFICANT, _FEWEST_SELECTED = 0.10, 3


def selected_variables(
    inputs: Inputs, log: ModelLog, variables: pd.DataFrame, drivers: list[Regression]
) -> list[str]:
    significant = {
        name
        for fit in drivers
        for name, p_value in zip(fit.names[1:], fit.p_values[1:], strict=True)
        if p_value < _SIGNIFICANT
    }
    if inputs.settings.macro.selection == "all" or len(significant) < _FEWEST_SELECTED:
        return list(variables)
    if left_out := [name for name in variables if name not in significant]:
        note = message("macro.not_significant", variables=listed(left_out, most=40))
        log.note("info", note)
    return [name for name in variables if name in significant]


def factor_tables(factors: Factors, names: list[str]) -> Tables:
    numbers = np.arange(1, len(factors.eigenvalues) + 1)
    labels = []
    for column in factors.loadings.T:
        leading = [at for at in np.argsort(-np.abs(column))[:3] if abs(column[at]) >= 0.6 * column.max()]
        labels.append(", ".join(f"−{names[at]}" if column[at] < 0 else names[at] for at in leading))
    listed = {"factor": numbers, "eigenvalue": factors.eigenvalues, "variance_share": factors.variance_shares}
    loadings: dict[str, ArrayLike] = {
        "factor": numbers[:, np.newaxis],
        "variable": names,
        "loading": factors.loadings.T,
    }
    return {
        marts.FactorList: rows_from({**listed, "label": labels, "basis": "filed"}),
        marts.FactorLoadings: rows_from({**loadings, "basis": "filed"}),
    }
