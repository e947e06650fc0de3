"""The model `nsfr`: Basel III's net stable funding ratio."""

from aguante.liquidity import stable_funding
from aguante.liquidity.stable_funding import SOURCES, USES
from schemas.marts.liquidity import Nsfr
from tasks.models.base.declaration import Model, Need
from tasks.models.base.headlines import Headline, Signal
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Tables
from tasks.models.shared.absurd_covers import note_absurd_covers
from tasks.models.shared.liquidity_flows import pooled_flows
from tasks.text.messages import message


def run(inputs: Inputs, log: ModelLog) -> Tables:
    rows = inputs.rows("liquidity", log.banks)
    for bank in set(rows["bank"]) - set(rows.loc[rows["line"] == "capital", "bank"]):
        log.skip(bank, message("nsfr.no_capital_line"))
    pooled = pooled_flows(inputs, log, (*SOURCES, *USES), "nsfr_6m", "nsfr_12m", "nsfr_long")
    if pooled is None:
        return {}
    entities = pooled.entities
    funding = stable_funding(pooled.flows)
    note_absurd_covers(log, "NSFR", funding.nsfr)
    lines = pooled.flows.lines
    weighted = {"amount": pooled.flows.by_line(pooled.flows.amount), "weighted": funding.weighted}
    log.trace("stable_lines", log.banks, weighted, line=lines.name, kind=lines.kind)
    columns = {
        "available": funding.available,
        "required": funding.required,
        "nsfr": funding.nsfr,
        "shortfall": entities.sum(funding.shortfall[: len(entities.banks)]),
    }
    return {Nsfr: entities.rows(pooled.estimated, columns)}


NSFR = Model(
    name="nsfr",
    reads=(Need("liquidity"),),
    settings=("liquidity",),
    writes=(Nsfr,),
    run=run,
    headlines=(Headline("nsfr", Nsfr, "nsfr", style="percent", worst="lowest"),),
    signals=(Signal.below("nsfr", Nsfr, "nsfr", style="percent", place=4),),
)
