"""The model `contagion`: who drags whom down through interbank loans."""

import numpy as np
import pandas as pd

from aguante.fund import cascade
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
    exposure = np.zeros((len(names), len(names)))
    exposure[names.get_indexer(loans["lender"]), names.get_indexer(loans["borrower"])] = loans["amount"]

    entities = Entities.of(inputs.roster, banks)
    lgd = inputs.settings.contagion.lgd
    tables = []

    def add(
        kind: str, triggers: pd.Index, starts: np.ndarray, capital: pd.Series, estimated: pd.Series
    ) -> None:
        known = capital.reindex(names).to_numpy(float)
        loss, rounds = cascade(exposure, known, starts, lgd)
        case, bank = np.nonzero(((loss > 0) | (rounds >= 0)) & ~np.isnan(known))
        failed = rounds >= 0
        # A loss rests on an estimate if the capital of any bank that went down after the start does.
        is_guess = estimated.reindex(names, fill_value=False).to_numpy(bool)
        spread = (rounds >= (kind == "bank")) @ is_guess
        columns = {
            "basis": np.where(is_guess[bank] | spread[case], "estimated", "filed"),
            "trigger_kind": kind,
            "trigger": triggers[case],
            "loss": loss[case, bank],
            "failed": failed[case, bank],
            "failed_in_round": np.where(failed, rounds, np.nan)[case, bank],
        }
        tables.append(entities.rows_at(is_guess, bank, columns))

    is_trigger = names.isin(network)
    capital = inputs.items(banks, ["regulatory_capital"])["regulatory_capital"]
    lent = exposure[: len(banks)].sum(axis=1)
    log.trace("exposure", banks, {"lent": lent, "regulatory_capital": capital})
    add(
        "bank",
        names[is_trigger],
        np.eye(len(names), dtype=bool)[is_trigger],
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
