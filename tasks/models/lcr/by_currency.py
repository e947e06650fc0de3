"""The LCR in each currency, which Basel III monitors where the currency is significant."""

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, ratio
from aguante.liquidity import DatedFlows, liquidity_coverage
from aguante.liquidity.coverage import Coverage
from schemas.currencies import FOREIGN, HOME
from schemas.settings.sections import Settings
from tasks.inputs.form_index import BALANCE_BY_CURRENCY
from tasks.models.base.entities import Entities
from tasks.models.base.headlines import ROUNDING
from tasks.models.base.inputs import Inputs, among
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Rows, stacked
from tasks.text.messages import message

_OWED = ("deposit", "funding", "secured_funding", "stable_source")


def coverage_columns(coverage: Coverage, entities: Entities) -> dict[str, Amounts]:
    """The columns of `lcr`. The "banks" of `coverage` are the entities."""
    return {
        **dict(zip(("level1", "level2a", "level2b"), coverage.levels.T, strict=True)),
        "sovereign_excess": np.broadcast_to(coverage.sovereign_excess, len(entities)),
        "hqla": coverage.hqla,
        "outflows": coverage.outflows,
        "inflows": coverage.inflows,
        "inflows_counted": coverage.inflows_counted,
        "net_outflows": coverage.net_outflows,
        "lcr": coverage.lcr,
        "shortfall": entities.sum(coverage.shortfall[: len(entities.banks)]),
    }


def lcr_by_currency(inputs: Inputs, log: ModelLog) -> Rows:
    """For the banks whose form names a currency. One with no row in a currency adds zero to its pools."""
    rows = inputs.rows("liquidity", log.banks)
    banks = sorted(rows.loc[rows["currency"].notna(), "bank"].unique())
    if not banks:
        return stacked([])
    rows = _in_currencies(rows[among(rows["bank"], banks)], inputs.settings.home_currency, log)
    entities = Entities.of(inputs.roster, banks)
    estimated = inputs.estimated(banks, "liquidity")
    shares = _shares_of_liabilities(inputs, rows, banks)
    lines = inputs.settings.liquidity.as_arrays()
    position = pd.Index(banks).get_indexer(rows["bank"])
    tables = []
    for currency in sorted(rows["currency"].dropna().unique()):
        is_in = (rows["currency"] == currency).to_numpy()
        amounts = {name: rows[name] * is_in for name in ("amount", "collateral_value")}
        flows = DatedFlows.from_frame(rows.assign(bank=position, **amounts), lines)
        coverage = liquidity_coverage(flows.pooled(entities.bank, entities.entity))
        share = np.append(shares[currency], np.full(len(entities) - len(banks), np.nan))
        columns = {"currency": currency, "share_of_liabilities": share} | coverage_columns(coverage, entities)
        has_rows = np.bincount(position[is_in], minlength=len(banks)) > 0
        tables.append(entities.rows_by(estimated, entities.any(has_rows), columns))
        weighted = {"amount_due": coverage.due, "weighted": coverage.due * lines.lcr}
        log.trace("lines_by_currency", banks, weighted, currency=currency, line=lines.name, factor=lines.lcr)
    return stacked(tables)


def _in_currencies(rows: pd.DataFrame, home: str, log: ModelLog) -> pd.DataFrame:
    """Beside rows that name a currency, those that do not are in the home one."""
    if home:
        return rows.fillna({"currency": home})
    for _, unnamed in rows[rows["currency"].isna()].sort_values("row").groupby("bank"):
        log.note("warning", message("lcr.rows_without_currency", n=len(unnamed)), unnamed.iloc[0])
    return rows


def _shares_of_liabilities(inputs: Inputs, rows: pd.DataFrame, banks: list[str]) -> pd.DataFrame:
    """Banks by currencies: from `balance` where it has that currency, else from the form's own funding.

    What `balance` has only as foreign is shared among the form's other currencies, as their funding is.
    """
    currencies = sorted({*rows["currency"].dropna(), FOREIGN})

    def shares(owed: pd.DataFrame, absent: float) -> pd.DataFrame:
        table = owed.groupby(["bank", "currency"])["amount"].sum().unstack()
        table = table.reindex(index=banks, columns=currencies).fillna(absent)
        total = owed.groupby("bank")["amount"].sum().reindex(banks).to_numpy()
        return pd.DataFrame(ratio(table.to_numpy(float), total[:, None]), banks, table.columns)

    lines = inputs.settings.liquidity.lines
    funding = [name for name, line in lines.items() if line.kind in _OWED and name != "capital"]
    of_form = shares(rows[among(rows["line"], funding)], 0.0)
    of_balance = shares(inputs.rows(BALANCE_BY_CURRENCY, banks), np.nan)
    is_untold = of_balance.isna() & ~of_form.columns.isin([inputs.settings.home_currency, HOME])
    untold = of_form.where(is_untold | (of_form.columns == FOREIGN))
    of_foreign = untold.div(untold.sum(axis=1), axis=0).mul(of_balance[FOREIGN], axis=0)
    return of_balance.fillna(of_foreign).fillna(of_form)


def short_in_significant_currency(rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    watchlist = settings.watchlist
    is_significant = rows["share_of_liabilities"].astype(float) > watchlist.significant_currency + ROUNDING
    is_short = rows["value"] < watchlist.lcr_by_currency - ROUNDING
    return rows[is_significant & is_short].assign(threshold=watchlist.lcr_by_currency)
