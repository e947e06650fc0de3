"""The model `lcr`: Basel III's liquidity coverage ratio, and what each line adds to it."""

import numpy as np

from aguante.liquidity import liquidity_coverage
from aguante.liquidity.coverage import cap_excesses
from aguante.liquidity.lines import INFLOWS, OUTFLOWS
from schemas.marts.liquidity import Lcr, LcrLines
from tasks.models.base.declaration import Model, Need
from tasks.models.base.headlines import Headline, Signal
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Tables
from tasks.models.shared.liquidity_flows import note_undated_loans, pooled_flows


def run(inputs: Inputs, log: ModelLog) -> Tables:
    pooled = pooled_flows(inputs, log, ("liquid", *OUTFLOWS, *INFLOWS), "lcr")
    if pooled is None:
        return {}
    note_undated_loans(inputs, log)
    entities = pooled.entities
    flows = pooled.flows
    lines = pooled.flows.lines
    coverage = liquidity_coverage(flows)
    totals = {
        **dict(zip(("level1", "level2a", "level2b"), coverage.levels.T, strict=True)),
        "hqla": coverage.hqla,
        "outflows": coverage.outflows,
        "inflows": coverage.inflows,
        "inflows_counted": coverage.inflows_counted,
        "net_outflows": coverage.net_outflows,
        "lcr": coverage.lcr,
        "shortfall": entities.sum(coverage.shortfall[: len(entities.banks)]),
    }
    factor = lines.lcr * lines.of_kind("liquid", *OUTFLOWS, *INFLOWS)
    is_shown = (flows.by_line(np.ones(len(flows.line))) > 0) & ~lines.of_kind("stable_source", "stable_use")
    by_line = {
        "line": lines.name,
        "kind": lines.kind,
        "amount": coverage.due,
        "factor": factor,
        "weighted": coverage.due * factor,
    }
    weighted = {"amount_due": coverage.due, "weighted": by_line["weighted"]}
    log.trace("weighted_lines", log.banks, weighted, line=lines.name, kind=lines.kind, factor=factor)
    caps = (*coverage.unwound.T, *cap_excesses(coverage.unwound))
    names = ("unwound_1", "unwound_2a", "unwound_2b", "cut_15", "cut_40")
    log.trace("caps", log.banks, dict(zip(names, caps, strict=True)))
    return {
        Lcr: entities.rows(pooled.estimated, totals),
        LcrLines: entities.rows_by(pooled.estimated, is_shown, by_line),
    }


LCR = Model(
    name="lcr",
    reads=(Need("liquidity"),),
    settings=("liquidity",),
    writes=(Lcr, LcrLines),
    run=run,
    headlines=(Headline("lcr", Lcr, "lcr", style="percent", worst="lowest"),),
    signals=(Signal.below("lcr", Lcr, "lcr", style="percent", place=3),),
)
