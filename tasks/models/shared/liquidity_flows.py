"""The `liquidity` form as the dated flows of every bank, group and the system."""

from dataclasses import dataclass

import pandas as pd

from aguante.liquidity import DatedFlows
from tasks.models.base.entities import Entities
from tasks.models.base.inputs import Inputs, among
from tasks.models.base.model_log import ModelLog
from tasks.text.messages import listed, message


@dataclass(frozen=True)
class PooledFlows:
    """The "banks" of `flows` are the entities. `estimated` is by bank."""

    entities: Entities
    flows: DatedFlows
    estimated: pd.Series


def pooled_flows(inputs: Inputs, log: ModelLog, kinds: tuple[str, ...], *factors: str) -> PooledFlows | None:
    """Sets aside banks with no form, or a line of these `kinds` that lacks a factor. None if that is all."""
    liquidity = inputs.settings.liquidity
    rows = inputs.rows("liquidity", log.banks)
    log.require(liquidity=inputs.has("liquidity", log.banks))
    for bank, lines in rows[~among(rows["line"], liquidity.lines)].groupby("bank")["line"]:
        log.fail(bank, message("shared.line_removed", lines=listed(lines.unique())))
    for factor in factors:
        lacking = liquidity.lacking(factor, kinds)
        for bank, lines in rows[rows["line"].isin(list(lacking))].groupby("bank")["line"]:
            names = listed(f'"{lacking[line]}"' for line in lines.unique())
            log.skip(bank, message("shared.no_factor", factor=factor, lines=names))
    if not log.banks:
        return None
    entities = Entities.of(inputs.roster, log.banks)
    rows = inputs.rows("liquidity", log.banks)
    numbered = rows.assign(bank=pd.Index(log.banks).get_indexer(rows["bank"]))
    flows = DatedFlows.from_frame(numbered, liquidity.as_arrays()).pooled(entities.bank, entities.entity)
    return PooledFlows(entities, flows, inputs.estimated(log.banks, "liquidity"))


def note_undated_loans(inputs: Inputs, log: ModelLog) -> None:
    rows = inputs.rows("liquidity", log.banks)
    loans = [name for name, line in inputs.settings.liquidity.lines.items() if line.kind == "loan"]
    is_undated = (rows["from_day"].fillna(0) == 0) & (rows["to_day"].fillna(0) == 0)
    undated = rows[rows["line"].isin(loans) & is_undated & (rows["amount"] > 0) & ~rows["derived"]]
    for _, of_bank in undated.sort_values("row").groupby("bank"):
        note = message(
            "shared.undated_loans", amount=of_bank["amount"].sum(), lines=listed(of_bank["line"].unique())
        )
        log.note("warning", note, of_bank.iloc[0])
