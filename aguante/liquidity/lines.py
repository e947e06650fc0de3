"""The lines of the liquidity form and their factors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aguante.arrays import Flags, Fractions, Positions
from aguante.labels import takes_pandas

LEVELS = ("1", "2a", "2b")
OUTFLOWS = ("deposit", "funding", "secured_funding", "contingent")
INFLOWS = ("loan", "inflow", "secured_lending")


@takes_pandas
@dataclass(frozen=True)
class Lines:
    """One entry a line. `collateral` is the position of a secured line's liquid line, or −1."""

    name: NDArray[np.str_]
    kind: NDArray[np.str_]
    level: NDArray[np.str_]
    collateral: Positions
    lcr: Fractions
    stress: Fractions
    nsfr: Fractions  # lines by three terms: up to 180 days, 181 to 360, longer

    @classmethod
    def from_frame(cls, table: pd.DataFrame) -> "Lines":
        """From the columns line, kind, level, collateral, lcr, stress, nsfr_6m, nsfr_12m and nsfr_long."""
        return cls(
            name=table["line"].to_numpy(str),
            kind=table["kind"].to_numpy(str),
            level=table["level"].fillna("").to_numpy(str),
            collateral=pd.Index(table["line"]).get_indexer(table["collateral"].fillna("")),
            lcr=table["lcr"].to_numpy(float),
            stress=table["stress"].to_numpy(float),
            nsfr=table[["nsfr_6m", "nsfr_12m", "nsfr_long"]].to_numpy(float),
        )

    def __len__(self) -> int:
        return len(self.name)

    def of_kind(self, *kinds: str) -> Flags:
        return np.isin(self.kind, kinds)

    def of_collateral(self, by_line: Fractions) -> Fractions:
        """For each line, the figure of its collateral's line; 0 where that collateral is not liquid."""
        return np.where(self.collateral >= 0, by_line[..., self.collateral], 0.0)
