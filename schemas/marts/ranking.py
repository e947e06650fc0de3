"""The marts of `ranking`."""

import pandas as pd

from schemas.marts.base import ENTITY_KEY, EntityResult
from schemas.tables import column

TIERS = ("act", "watch", "clear")


class Ranking(EntityResult):
    """One row a bank: its place among the others, its tier, and why. A bank with under three measures has a
    row only if its tier is act or watch.
    """

    rank: pd.Int64Dtype = column(
        "1 is the worst; NULL with under three measures", nullable=True, ge=1, headline="days"
    )
    score: float = column("The mean of its points in ranking_measures; higher is worse", nullable=True, gt=0)
    tier: str = column("act, watch or clear", isin=TIERS)
    reasons: str = column("What sets its tier, and its weakest measures with their values, in English")
    previous_rank: pd.Int64Dtype = column(
        "Its last rank in the three periods that were ranked before this one; else NULL", nullable=True
    )
    previous_period: str = column("The period of that rank", nullable=True)
    reasons_key: str = column("Which reason comes first, whatever its wording")
    reasons_values: str = column("The figures that fill it in, and the other reasons, as JSON")

    class Config:
        name = "ranking"
        unique = ENTITY_KEY


class RankingMeasures(EntityResult):
    """One row a bank and measure that it has."""

    measure: str = column("One of ranking.measures")
    value: float = column(
        "Signed so that higher is worse. NULL where it is the worst of all, with no equity to divide by",
        nullable=True,
    )
    percentile: float = column("(rank - 0.5) / n among the banks, or those of its group", gt=0, lt=1)
    points: float = column("-ln(1 - percentile)", gt=0)

    class Config:
        name = "ranking_measures"
        unique = (*ENTITY_KEY, "measure")
