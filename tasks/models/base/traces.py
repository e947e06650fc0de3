"""A model's intermediate figures, kept as the arrays that it computed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Trace:
    """Row i of each of `figures` belongs to `banks[i]`, which may repeat. `labels` broadcast to the rest."""

    name: str
    banks: list[str]
    figures: Mapping[str, ArrayLike]
    labels: Mapping[str, ArrayLike]

    def of(self, bank: str) -> pd.DataFrame:
        """Without the rows that have nothing in the first of the figures, such as segments with no loans."""
        positions = [at for at, name in enumerate(self.banks) if name == bank]
        columns = {
            **self.labels,
            **{name: np.asarray(values)[positions] for name, values in self.figures.items()},
        }
        shaped = np.broadcast_arrays(*columns.values())
        rows = pd.DataFrame({name: values.ravel() for name, values in zip(columns, shaped, strict=True)})
        first = rows[next(iter(self.figures))]
        return rows[first.notna() & (first != 0)] if shaped[0].ndim > 1 else rows
