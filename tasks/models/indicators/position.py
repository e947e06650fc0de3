"""Assets and liabilities in each currency, and the open position in the foreign ones."""

import numpy as np
import pandas as pd

from aguante.arrays import ratio
from schemas.currencies import FOREIGN, HOME, SIDES
from tasks.inputs.form_index import BALANCE_BY_CURRENCY
from tasks.models.base.entities import Entities
from tasks.models.base.inputs import Inputs, among
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Rows, stacked
from tasks.text.messages import listed, message


def currency_position(inputs: Inputs, log: ModelLog) -> Rows:
    """For the banks that have both sides by currency. A side with no row in a currency is zero in it."""
    rows = _with_both_sides(inputs.rows(BALANCE_BY_CURRENCY, log.banks), log)
    if rows.empty:
        return stacked([])
    banks = sorted(rows["bank"].unique())
    currencies = np.array(sorted(rows["currency"].unique()))
    entities = Entities.of(inputs.roster, banks)
    assets, liabilities = (
        rows[rows["item"] == side]
        .pivot(index="bank", columns="currency", values="amount")
        .reindex(index=banks, columns=currencies)
        .to_numpy(float)
        for side in SIDES
    )
    has_rows = entities.any(~np.isnan(assets) | ~np.isnan(liabilities))
    assets, liabilities = np.nan_to_num(assets), np.nan_to_num(liabilities)
    home = inputs.settings.home_currency or HOME
    if home == HOME and HOME not in currencies and (codes := [c for c in currencies if c != FOREIGN]):
        log.note("warning", message("indicators.no_home_currency", currencies=listed(codes)))
    is_foreign = currencies != home

    capital = inputs.items(banks, ["regulatory_capital"]).to_numpy()
    has_capital = ~np.isnan(capital)
    pooled_capital = entities.sum(np.nan_to_num(capital))
    share = ratio(entities.sum((assets - liabilities) * has_capital), pooled_capital)
    columns = {
        "currency": currencies,
        "assets": entities.sum(assets),
        "liabilities": entities.sum(liabilities),
        "open_position": np.where(is_foreign, entities.sum(assets - liabilities), np.nan),
        "share_of_capital": np.where(is_foreign & (pooled_capital > 0), share, np.nan),
    }
    is_guess = inputs.items(banks, ["regulatory_capital"], "basis")["regulatory_capital"] == "estimated"
    return entities.rows_by(is_guess | inputs.estimated(banks, BALANCE_BY_CURRENCY), has_rows, columns)


def _with_both_sides(rows: pd.DataFrame, log: ModelLog) -> pd.DataFrame:
    if rows.empty:
        return rows
    lone = rows[rows.groupby("bank")["item"].transform("nunique") < len(SIDES)].drop_duplicates("bank")
    for _, row in lone[~lone["derived"]].iterrows():
        [other] = set(SIDES) - {row["item"]}
        log.note("warning", message("indicators.one_side_by_currency", item=row["item"], other=other), row)
    return rows[~among(rows["bank"], lone["bank"].tolist())]
