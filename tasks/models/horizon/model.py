"""The model `horizon`: for how many days liquid assets meet a run."""

import numpy as np

from aguante.liquidity import survival_horizon
from aguante.liquidity.survival import LAST_DAY
from schemas.marts.liquidity import SurvivalHorizon, SurvivalPaths
from tasks.models.base.declaration import Model, Need
from tasks.models.base.headlines import Headline, Signal
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Tables
from tasks.models.shared.liquidity_flows import pooled_flows


def run(inputs: Inputs, log: ModelLog) -> Tables:
    pooled = pooled_flows(inputs, log, ("deposit",), "lcr")
    if pooled is None:
        return {}
    entities = pooled.entities
    survival = survival_horizon(pooled.flows)
    lines = pooled.flows.lines
    amounts = {"amount": pooled.flows.by_line(pooled.flows.amount)}
    log.trace("run_off", log.banks, amounts, line=lines.name, kind=lines.kind, factor=lines.lcr)
    columns = {
        "liquid_assets": survival.liquid_assets,
        "days_covered": survival.days_covered,
        "first_shortfall_day": survival.first_shortfall_day,
    }
    days = np.arange(LAST_DAY + 1)
    is_shown = (days <= 30) | (days % 10 == 0) | (days == survival.first_shortfall_day[:, np.newaxis])
    return {
        SurvivalHorizon: entities.rows(pooled.estimated, columns),
        SurvivalPaths: entities.rows_by(
            pooled.estimated, is_shown, {"day": days, "balance": survival.balance}
        ),
    }


HORIZON = Model(
    name="horizon",
    reads=(Need("liquidity"),),
    settings=("liquidity",),
    writes=(SurvivalHorizon, SurvivalPaths),
    run=run,
    headlines=(Headline("horizon", SurvivalHorizon, "days_covered", style="days", worst="lowest"),),
    signals=(Signal.below("survival_horizon", SurvivalHorizon, "days_covered", style="days", place=5),),
)
