"""How often the figure that was later published fell inside a period's 90% band."""

import pandas as pd
import pyarrow as pa

from schemas.marts.backtest import BandCoverage
from schemas.marts.macro import DistanceBands, SimulatedQuantiles
from schemas.marts.market import Cca
from schemas.messages import Message
from schemas.periods import shift
from tasks.backtest.hindsight import Hindsight
from tasks.models.base.rows import Tables
from tasks.models.cca.model import CCA

_EDGES = [0.05, 0.95]


def band_coverage(hindsight: Hindsight, period: str, horizon: int, notes: list[Message]) -> Tables:
    """Of the banks alone: a pool's later figure may be of other banks."""
    simulated, forecast = (
        hindsight.published("macro", mart, period, level="bank")
        for mart in (SimulatedQuantiles, DistanceBands)
    )
    simulated["band"] = "simulation:" + simulated["measure"].astype("str")
    forecast = forecast.assign(band="distance_bands", measure="distance", value=forecast["distance"])
    rows = pd.concat([forecast, simulated])
    rows = rows[rows["quantile"].isin(_EDGES) & (rows["month"] <= horizon)]
    records = []
    for (name, measure, month), band in rows.groupby(["band", "measure", "month"]):
        edges = band.pivot(index="entity", columns="quantile", values="value")
        later = hindsight.later(CCA, Cca, shift(period, month), "bank").set_index("entity")
        both = edges.join(later[[measure, "basis"]], how="inner").dropna()
        if len(both):
            is_inside = both[measure].between(*(both[edge] for edge in _EDGES))
            records.append(
                {
                    "basis": min(*band["basis"].unique(), *both["basis"].unique()),  # estimated comes first
                    "band": name,
                    "month": month,
                    "observations": len(both),
                    "inside": is_inside.sum(),
                    "share": is_inside.mean(),
                }
            )
    return {BandCoverage: pa.table(pd.DataFrame(records))}
