"""The model `contagion`: who drags whom down through interbank loans."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, eye_array

from aguante.arrays import Amounts, Positions
from aguante.fund import cascade_through, sparse_cascade
from aguante.fund.contagion import Hits
from schemas.marts.fund import Contagion
from schemas.marts.solvency import Solvency
from schemas.settings.sections import Settings
from tasks.models.base.declaration import Model, Need
from tasks.models.base.entities import Entities
from tasks.models.base.headlines import Signal, highest_first
from tasks.models.base.inputs import Inputs, among
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Tables, stacked
from tasks.models.shared.exposures import INTERBANK_TOTALS, estimated_exposures
from tasks.models.solvency.model import SOLVENCY
from tasks.text.messages import listed, message

_MOST_ROWS = 40_000  # of estimated losses, although
_FEWEST_TRIGGERS = 10  # so many banks are always tried


@dataclass(frozen=True)
class _Network:
    """`names` has the covered banks first. `cascade` takes capital, the first failures and the LGD."""

    names: pd.Index
    lent: Amounts
    triggers: Positions
    cascade: Callable[[Amounts, csr_array, float], Hits]
    is_estimated: bool = False


def _filed(inputs: Inputs, log: ModelLog) -> _Network:
    loans = inputs.forms["interbank"]
    network = {*loans["lender"], *loans["borrower"]}
    if unknown := sorted(network - set(log.banks)):
        log.note("warning", message("contagion.no_capital", banks=listed(unknown, most=40)))
    names = pd.Index([*log.banks, *unknown])
    parties = (names.get_indexer(loans["lender"]), names.get_indexer(loans["borrower"]))
    exposure = csr_array((loans["amount"].to_numpy(float), parties), (len(names), len(names)))
    return _Network(
        names, exposure.sum(axis=1), np.flatnonzero(names.isin(network)), partial(sparse_cascade, exposure)
    )


def _estimated(inputs: Inputs, log: ModelLog) -> _Network:
    exposures = estimated_exposures(inputs.items(log.banks, INTERBANK_TOTALS), log)
    triggers = np.flatnonzero(exposures.lent + exposures.borrowed)
    most = max(_MOST_ROWS // max(int(np.count_nonzero(exposures.lent)), 1), _FEWEST_TRIGGERS)
    if len(triggers) > most:
        triggers = np.sort(np.argsort(-exposures.borrowed, kind="stable")[:most])
        log.note("info", message("contagion.largest_triggers", n=most))

    def cascade(capital: Amounts, starts: csr_array, lgd: float) -> Hits:
        return cascade_through(exposures.losses, capital, starts.toarray() > 0, lgd)

    return _Network(pd.Index(log.banks), exposures.lent, triggers, cascade, is_estimated=True)


def run(inputs: Inputs, log: ModelLog) -> Tables:
    loans = inputs.forms["interbank"]
    if loans.empty:
        if not (totals := inputs.items(log.banks, INTERBANK_TOTALS).notna()).any(axis=None):
            log.skip_all(message("model.missing", inputs=[message("model.form", form="interbank")]))
        log.require(totals)
    for bank in log.roster.banks - set(loans["lender"].unique()):
        if "interbank" in log.roster[bank].rejected:
            log.skip(bank, message("contagion.loans_unknown"))
    log.require(inputs.items(log.banks, ["regulatory_capital"]).notna())
    if not (banks := log.banks):
        return {}
    network = _estimated(inputs, log) if loans.empty else _filed(inputs, log)
    names = network.names
    entities = Entities.of(inputs.roster, banks)
    lgd = inputs.settings.contagion.lgd
    tables = []

    def add(
        kind: str,
        triggers: pd.Index,
        starts: csr_array,
        capital: pd.Series,
        estimated: pd.Series,
    ) -> None:
        known = capital.reindex(names).to_numpy(float)
        hits = network.cascade(known, starts, lgd)
        # A loss rests on an estimate if the capital of any bank that went down after the start does.
        is_guess = estimated.reindex(names, fill_value=False).to_numpy(bool) | network.is_estimated
        spread = hits.case[(hits.round >= (kind == "bank")) & is_guess[hits.bank]]
        case, bank, loss, failed_in = (column[~np.isnan(known[hits.bank])] for column in hits)
        columns = {
            "basis": np.where(is_guess[bank] | np.isin(case, spread), "estimated", "filed"),
            "trigger_kind": kind,
            "trigger": triggers[case],
            "loss": loss,
            "failed": failed_in >= 0,
            "failed_in_round": np.where(failed_in >= 0, failed_in, np.nan),
        }
        tables.append(entities.rows_at(is_guess, bank, columns))

    capital = inputs.items(banks, ["regulatory_capital"])["regulatory_capital"]
    lent = network.lent[: len(banks)]
    log.trace("exposure", banks, {"lent": lent, "regulatory_capital": capital})
    add(
        "bank",
        names[network.triggers],
        eye_array(len(names), format="csr")[network.triggers],
        capital,
        inputs.items(banks, ["regulatory_capital"], "basis")["regulatory_capital"] == "estimated",
    )
    stressed = inputs.result_of(SOLVENCY).of_banks(Solvency)
    stressed = stressed[among(stressed["entity"], banks)].set_index("entity")
    for scenario, rows in stressed.groupby("scenario"):
        capital = rows["stressed_capital"]
        add(
            "scenario",
            pd.Index([scenario]),
            csr_array((capital.reindex(names) <= 0).to_numpy()[np.newaxis]),
            capital,
            rows["basis"] == "estimated",
        )
    for bank in set(banks) - set(stressed.index):
        log.remarks[bank] = message("contagion.no_solvency")
    return {Contagion: stacked(tables)}


def _dragged_down(rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    return rows[rows["failed_in_round"].fillna(0) > 0].assign(threshold=np.nan)


CONTAGION = Model(
    name="contagion",
    reads=(Need("interbank"), Need("balance", items=("regulatory_capital", *INTERBANK_TOTALS))),
    after=(SOLVENCY,),
    settings=("contagion",),
    writes=(Contagion,),
    run=run,
    version="0.5.0",
    signals=(
        Signal(
            "contagion",
            Contagion,
            "loss",
            style="amount",
            fires=_dragged_down,
            detail="trigger",
            detail_words="scenario",
            place=11,
            weakness=highest_first,
            shows_figures=False,
        ),
    ),
)
