"""The model `cash_flow`: the cash position as a scenario grows more severe, and where it turns negative."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aguante.arrays import Amounts, ratio
from aguante.liquidity import CashFlowTest, maturity_gaps, severities
from aguante.liquidity.lines import INFLOWS, OUTFLOWS
from schemas.marts.liquidity import CashFlowLines, CashFlowStress, LiquidityDistance, MaturityGaps
from schemas.settings.base import enabled
from schemas.settings.sections import Settings
from tasks.models.base.declaration import Model, Need
from tasks.models.base.entities import Entities
from tasks.models.base.headlines import Headline, Signal, under
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Rows, Tables, stacked
from tasks.models.shared.liquidity_flows import PooledFlows, note_undated_loans, pooled_flows
from tasks.text.messages import message


def run(inputs: Inputs, log: ModelLog) -> Tables:
    settings = inputs.settings.cash_flow
    if not (scenarios := enabled(settings.scenarios)):
        log.skip_all(message("model.no_scenarios", section="cash_flow"))
        return {}
    pooled = pooled_flows(inputs, log, ("liquid", *OUTFLOWS, *INFLOWS), "stress")
    if pooled is None:
        return {}
    note_undated_loans(inputs, log)
    entities = pooled.entities
    lines = pooled.flows.lines
    severity = severities(settings.steps)
    assets = inputs.items(log.banks, ["total_assets"])["total_assets"].to_numpy()
    steps = []
    parts = []
    distances = []
    for name, scenario in scenarios.items():
        stress = [
            scenario.stress.get(line, factor) for line, factor in zip(lines.name, lines.stress, strict=True)
        ]
        test = CashFlowTest.of(pooled.flows, settings.horizon_days, np.array(stress))
        due = {"amount_due": test.due, "collateral_value": test.collateral}
        log.trace("stressed_lines", log.banks, due, scenario=name, line=lines.name, factor=test.stress)
        position = test.position(severity)
        columns: dict[str, ArrayLike] = {
            "scenario": name,
            "step": np.arange(1, settings.steps + 1),
            "severity": severity,
            "available": test.available(severity),
            "needs": test.needs(severity),
            "position": position,
            "shortfall": entities.sum(np.maximum(0, -position[: len(entities.banks)])),
        }
        steps.append(entities.rows_by(pooled.estimated, np.ones(position.shape, bool), columns))
        available, needs = test.by_line(1)
        counts = (test.due + test.collateral > 0) & lines.of_kind("liquid", *OUTFLOWS, *INFLOWS)
        columns = {"scenario": name, "line": lines.name, "available": available, "needs": needs}
        parts.append(entities.rows_by(pooled.estimated, counts, columns))
        columns = {"scenario": name, **_distances(entities, test.distance(), assets)}
        distances.append(entities.rows(pooled.estimated, columns))
    return {
        CashFlowStress: stacked(steps),
        LiquidityDistance: stacked(distances),
        CashFlowLines: stacked(parts),
        MaturityGaps: _gaps(pooled, settings.gap_days),
    }


def _distances(entities: Entities, distance: Amounts, assets: Amounts) -> dict[str, Amounts]:
    """A position that never turns negative has no distance, and withstands the scenario too."""
    withstands = ~(distance[: len(assets)] <= 1)
    return {
        "distance": distance,
        "banks_above_one": entities.of_aggregates(entities.sum(withstands)),
        "assets_above_one": entities.of_aggregates(
            ratio(entities.sum(assets * withstands), entities.sum(assets))
        ),
    }


def _gaps(pooled: PooledFlows, last_days: list[int]) -> Rows:
    gaps = maturity_gaps(pooled.flows, last_days)
    columns: dict[str, ArrayLike] = {
        "from_day": np.array([0, *last_days[:-1]]) + 1,
        "to_day": last_days,
        "liquid_assets": gaps.liquid_assets[:, np.newaxis],
        **{name: getattr(gaps, name) for name in ("inflows", "outflows", "gap", "cumulated_gap", "cover")},
    }
    return pooled.entities.rows_by(pooled.estimated, np.ones(gaps.gap.shape, bool), columns)


def _short(rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """On an estimated form nearly every bank falls short of 1, so there it takes another threshold."""
    threshold = settings.watchlist.liquidity_distance
    return under(rows[rows["basis"] == "filed"] if threshold == 1 else rows, threshold)


CASH_FLOW = Model(
    name="cash_flow",
    reads=(Need("liquidity"), Need("balance", items=("total_assets",), for_banks_with="liquidity")),
    settings=("liquidity", "cash_flow"),
    writes=(CashFlowStress, LiquidityDistance, CashFlowLines, MaturityGaps),
    run=run,
    version="0.7.0",
    headlines=(
        Headline(
            "liquidity_distance",
            LiquidityDistance,
            "distance",
            style="number",
            worst="lowest",
            by=("scenario",),
        ),
    ),
    signals=(
        Signal("liquidity_distance", LiquidityDistance, "distance", style="number", fires=_short, place=6),
    ),
)
