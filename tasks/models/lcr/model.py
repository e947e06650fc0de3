"""The model `lcr`: Basel III's liquidity coverage ratio, and what each line adds to it."""

import numpy as np

from aguante.liquidity import liquidity_coverage
from aguante.liquidity.coverage import FOREIGN_SOVEREIGN, cap_excesses
from aguante.liquidity.lines import INFLOWS, OUTFLOWS
from schemas.currencies import HOME
from schemas.marts.liquidity import Lcr, LcrByCurrency, LcrLines
from tasks.inputs.form_index import BALANCE_BY_CURRENCY
from tasks.models.base.declaration import Model, Need
from tasks.models.base.headlines import Headline, Signal
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Tables
from tasks.models.lcr.by_currency import coverage_columns, lcr_by_currency, short_in_significant_currency
from tasks.models.shared.absurd_covers import note_absurd_covers
from tasks.models.shared.liquidity_flows import note_undated_loans, pooled_flows
from tasks.text.messages import message


def run(inputs: Inputs, log: ModelLog) -> Tables:
    _screen_sovereigns(inputs, log)
    pooled = pooled_flows(inputs, log, ("liquid", *OUTFLOWS, *INFLOWS), "lcr")
    if pooled is None:
        return {}
    note_undated_loans(inputs, log)
    entities = pooled.entities
    flows = pooled.flows
    lines = pooled.flows.lines
    coverage = liquidity_coverage(flows)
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
    columns = coverage_columns(coverage, entities)
    for bank in np.flatnonzero(columns["sovereign_excess"][: len(log.banks)]):
        note = message("lcr.sovereign_capped", amount=columns["sovereign_excess"][bank])
        log.note("info", note, bank=log.banks[bank])
    note_absurd_covers(log, "LCR", columns["lcr"])
    return {
        Lcr: entities.rows(pooled.estimated, columns),
        LcrLines: entities.rows_by(pooled.estimated, is_shown, by_line),
        LcrByCurrency: lcr_by_currency(inputs, log),
    }


def _screen_sovereigns(inputs: Inputs, log: ModelLog) -> None:
    """Their cap is the net outflows in their currency, which a form without currencies does not give."""
    rows = inputs.rows("liquidity", log.banks)
    bonds = rows[(rows["line"] == FOREIGN_SOVEREIGN) & (rows["amount"] > 0)]
    is_untold = bonds["currency"].isna() | bonds["currency"].isin([inputs.settings.home_currency, HOME])
    for bank in bonds.loc[is_untold, "bank"].unique():
        log.skip(bank, message("lcr.sovereign_currency"))


LCR = Model(
    name="lcr",
    reads=(
        Need("liquidity"),
        Need(BALANCE_BY_CURRENCY, items=("total_liabilities",), for_banks_with="liquidity"),
    ),
    settings=("liquidity", "home_currency"),
    writes=(Lcr, LcrLines, LcrByCurrency),
    run=run,
    version="0.7.0",
    headlines=(Headline("lcr", Lcr, "lcr", style="percent", worst="lowest", parts=("hqla", "net_outflows")),),
    signals=(
        Signal.below("lcr", Lcr, "lcr", style="percent", place=3),
        Signal(
            "lcr_by_currency",
            LcrByCurrency,
            "lcr",
            style="percent",
            fires=short_in_significant_currency,
            detail="currency",
            place=3,
        ),
    ),
)
