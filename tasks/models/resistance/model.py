"""The model `resistance`: how many of three months a bank's liquid assets last."""

import numpy as np

from aguante.arrays import ratio
from aguante.liquidity import (
    BufferRules,
    liquidity_buffer,
    months_of_resistance,
    quarterly_sight_runoff,
    sight_runoff,
)
from aguante.liquidity.resistance import RUNOFF_CHANGES
from schemas.marts.liquidity import LiquidityResistance
from tasks.models.base.declaration import Model, Need
from tasks.models.base.entities import Entities
from tasks.models.base.headlines import Headline, Signal
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Tables

ITEMS = (
    "first_line_liquidity",
    "second_line_liquidity",
    "funding_due_1_30",
    "funding_due_31_90",
    "sight_deposits",
)
_MONTHS = RUNOFF_CHANGES + 1
_QUARTERS_MONTHS = 3 * RUNOFF_CHANGES + 1


def run(inputs: Inputs, log: ModelLog) -> Tables:
    log.require(inputs.items(log.banks, ITEMS).notna())
    if not log.banks:
        return {}
    settings = inputs.settings.resistance
    banks = log.banks
    balance = inputs.forms["balance"]
    deposits = inputs.history(balance[balance["item"] == "sight_deposits"], "amount", banks, _QUARTERS_MONTHS)
    measured = sight_runoff(deposits)
    is_quarterly = np.array([bank in inputs.roster.quarterly for bank in banks])
    measured[is_quarterly] = quarterly_sight_runoff(deposits[is_quarterly])
    runoff = np.where(np.isnan(measured), settings.fallback_sight_runoff, measured)

    entities = Entities.of(inputs.roster, banks)
    items = inputs.items(banks, ITEMS)
    first_line, second_line, due_1_30, due_31_90, sight = entities.sum(items).T
    withdrawals = entities.sum(items["sight_deposits"] * runoff)
    rules = BufferRules(settings.second_line_haircut, settings.second_line_cap)
    buffer = liquidity_buffer(first_line, second_line, rules)
    lasts = months_of_resistance(buffer, due_1_30, due_31_90, withdrawals)
    steps = {
        "first_line_liquidity": first_line,
        "second_line_liquidity": second_line,
        "buffer": buffer,
        "sight_deposits": sight,
        "sight_runoff": runoff,
        "withdrawals": withdrawals,
        "funding_due_1_30": due_1_30,
        "funding_due_31_90": due_31_90,
        "months_unfloored": lasts,
    }
    log.trace("needs", banks, steps)
    columns = {
        "buffer": buffer,
        "sight_runoff": np.concatenate([runoff, ratio(withdrawals, sight)[len(banks) :]]),
        "months": np.maximum(lasts, 1),
        "months_unfloored": lasts,
    }
    return {
        LiquidityResistance: entities.rows(inputs.estimated(banks, "balance") | np.isnan(measured), columns)
    }


RESISTANCE = Model(
    name="resistance",
    reads=(
        Need("balance", items=ITEMS),
        Need("balance", months=_MONTHS, items=("sight_deposits",), in_filings=True),
    ),
    settings=("resistance",),
    writes=(LiquidityResistance,),
    run=run,
    headlines=(Headline("resistance", LiquidityResistance, "months", style="number", worst="lowest"),),
    signals=(Signal.below("resistance", LiquidityResistance, "months", style="number", place=7),),
)
