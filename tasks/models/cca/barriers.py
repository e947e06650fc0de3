"""Each bank's distress barrier, month by month."""

from dataclasses import dataclass

import pandas as pd

from aguante.arrays import Amounts, Flags
from aguante.liquidity import DatedFlows, liquidity_coverage
from aguante.liquidity.lines import OUTFLOWS
from aguante.monthly import held
from schemas.marts.liquidity import Lcr
from tasks.models.base.inputs import Inputs
from tasks.models.lcr.model import LCR

ITEMS = {"lcr_outflows": "lcr_outflows", "deposits": "deposits", "liabilities": "total_liabilities"}


@dataclass(frozen=True)
class Barriers:
    """`amount` is banks by months, NaN where the last figure is too old. The others are today's, by bank."""

    amount: Amounts
    is_estimated: Flags
    liabilities: Amounts

    @classmethod
    def of(cls, inputs: Inputs, banks: list[str], months: int) -> "Barriers":
        settings = inputs.settings.cca
        balance = inputs.forms["balance"]
        rows = balance[balance["item"] == ITEMS[settings.barrier]]
        if settings.barrier == "lcr_outflows":
            rows = pd.concat([_past_outflows(inputs), _outflows_now(inputs), rows], ignore_index=True)
            rows = rows.drop_duplicates(["bank", "month"], keep="last")

        def latest(figures: pd.DataFrame, column: str) -> Amounts:
            reach = settings.max_age_months
            return held(inputs.history(figures, column, banks, months + reach), reach)[:, reach:]

        return cls(
            settings.share * latest(rows, "amount"),
            latest(rows.assign(guess=rows["basis"] == "estimated"), "guess")[:, -1] == 1,
            latest(balance[balance["item"] == "total_liabilities"], "amount")[:, -1],
        )


def _outflows_now(inputs: Inputs) -> pd.DataFrame | None:
    if (rows := inputs.result_of(LCR).of_banks(Lcr)).empty:
        return None
    return pd.DataFrame(
        {"bank": rows["entity"], "month": inputs.month, "amount": rows["outflows"], "basis": rows["basis"]}
    )


def _past_outflows(inputs: Inputs) -> pd.DataFrame:
    """Under this period's factors, so that a change of factor is no jump in the history."""
    liquidity = inputs.settings.liquidity
    rows = inputs.forms["liquidity"]
    rows = rows[rows["month"] < inputs.month]
    is_weighable = rows["line"].isin(list(liquidity.lines.keys() - liquidity.lacking("lcr", OUTFLOWS).keys()))
    rows = rows[is_weighable.groupby([rows["bank"], rows["month"]]).transform("all").astype(bool)]
    filings = rows.groupby(["bank", "month"])
    flows = DatedFlows.from_frame(rows.assign(bank=filings.ngroup()), liquidity.as_arrays())
    return filings["basis"].first().reset_index().assign(amount=liquidity_coverage(flows).outflows)
