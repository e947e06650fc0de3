"""The model `contagion`: who drags whom down through interbank loans."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, eye_array

from aguante.fund import sparse_cascade
from schemas.marts.fund import Contagion
from schemas.marts.solvency import Solvency
from schemas.settings.sections import Settings
from tasks.models.base.declaration import Model, Need
from tasks.models.base.entities import Entities
from tasks.models.base.headlines import Signal, highest_first
from tasks.models.base.inputs import Inputs, among
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Tables, stacked
from tasks.models.solvency.model import SOLVENCY
from tasks.text.messages import listed, message


def run(inputs: Inputs, log: ModelLog) -> Tables:
    loans = inputs.forms["interbank"]
    if loans.empty:
        log.skip_all(message("model.missing", inputs=[message("model.form", form="interbank")]))
    for bank in log.roster.banks - set(loans["lender"].unique()):
        if "interbank" in log.roster[bank].rejected:
            log.skip(bank, message("contagion.loans_unknown"))
    log.require(inputs.items(log.banks, ["regulatory_capital"]).notna())
    if not (banks := log.banks):
        return {}
    network = {*loans["lender"], *loans["borrower"]}
    if unknown := sorted(network - set(banks)):
        note = message("contagion.no_capital", banks=listed(unknown, most=40))
        log.note("warning", note)
    names = pd.Index([*banks, *unknown])
    parties = (names.get_indexer(loans["lender"]), names.get_indexer(loans["borrower"]))
    exposure = csr_array((loans["amount"].to_numpy(float), parties), (len(names), len(names)))

    entities = Entities.of(inputs.roster, banks)
    lgd = inputs.settings.contagion.lgd
    tables = []

    def add(
        kind: str,
        triggers: pd.Index,
        starts: np.ndarray | csr_array,
        capital: pd.Series,
        estimated: pd.Series,
    ) -> None:
        known = capital.reindex(names).to_numpy(float)
        hits = sparse_cascade(exposure, known, starts, lgd)
        # A loss rests on an estimate if the capital of any bank that went down after the start does.
        is_guess = estimated.reindex(names, fill_value=False).to_numpy(bool)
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

    is_trigger = names.isin(network)
    capital = inputs.items(banks, ["regulatory_capital"])["regulatory_capital"]
    lent = exposure[: len(banks)].sum(axis=1)
    log.trace("exposure", banks, {"lent": lent, "regulatory_capital": capital})
    add(
        "bank",
        names[is_trigger],
        eye_array(len(names), format="csr")[np.flatnonzero(is_trigger)],
        capital,
        inputs.estimated(banks, "balance"),
    )
    stressed = inputs.result_of(SOLVENCY).of_banks(Solvency)
    stressed = stressed[among(stressed["entity"], banks)].set_index("entity")
    for scenario, rows in stressed.groupby("scenario"):
        capital = rows["stressed_capital"]
        add(
            "scenario",
            pd.Index([scenario]),
            (capital.reindex(names) <= 0).to_numpy()[np.newaxis],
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
    reads=(Need("interbank"), Need("balance", items=("regulatory_capital",))),
    after=(SOLVENCY,),
    settings=("contagion",),
    writes=(Contagion,),
    run=run,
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
