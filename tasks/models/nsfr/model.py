"""The model `nsfr`: Basel III's net stable funding ratio."""

from aguante.arrays import ratio
from aguante.liquidity import stable_funding
from aguante.liquidity.stable_funding import CAPITAL, SOURCES, USES, collateral_received
from schemas.marts.liquidity import Nsfr
from tasks.models.base.declaration import Model, Need
from tasks.models.base.headlines import Headline, Signal
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Tables
from tasks.models.nsfr.doubts import note_doubts
from tasks.models.shared.absurd_covers import note_absurd_covers
from tasks.models.shared.liquidity_flows import pooled_flows
from tasks.text.messages import message


def run(inputs: Inputs, log: ModelLog) -> Tables:
    rows = inputs.rows("liquidity", log.banks)
    for bank in set(rows["bank"]) - set(rows.loc[rows["line"] == CAPITAL, "bank"]):
        log.skip(bank, message("nsfr.no_capital_line"))
    pooled = pooled_flows(inputs, log, (*SOURCES, *USES), "nsfr_6m", "nsfr_12m", "nsfr_long")
    if pooled is None:
        return {}
    note_doubts(inputs, log)
    entities, flows = pooled.entities, pooled.flows
    funding = stable_funding(flows, inputs.settings.nsfr.year_days)
    note_absurd_covers(log, "NSFR", funding.nsfr)
    weighted = {
        "amount": flows.by_line(flows.amount),
        "received": collateral_received(flows),
        "weighted": funding.weighted,
    }
    log.trace("stable_lines", log.banks, weighted, line=flows.lines.name, kind=flows.lines.kind)
    # Pools add up their banks: one's collateral is not taken out of another's securities.
    available, required, shortfall = (
        entities.sum(figure[: len(entities.banks)])
        for figure in (funding.available, funding.required, funding.shortfall)
    )
    columns = {
        "available": available,
        "required": required,
        "nsfr": ratio(available, required),
        "shortfall": shortfall,
    }
    return {Nsfr: entities.rows(pooled.estimated, columns)}


NSFR = Model(
    name="nsfr",
    reads=(Need("liquidity"),),
    settings=("liquidity", "nsfr"),
    writes=(Nsfr,),
    run=run,
    version="0.7.0",
    headlines=(
        Headline("nsfr", Nsfr, "nsfr", style="percent", worst="lowest", parts=("available", "required")),
    ),
    signals=(Signal.below("nsfr", Nsfr, "nsfr", style="percent", place=4),),
)
