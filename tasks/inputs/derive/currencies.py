"""Each bank's assets and liabilities by currency, filed or from its accounts, and what follows from them."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from schemas.currencies import FOREIGN, HOME, SIDES
from schemas.settings.history import SettingsHistory
from tasks.inputs.derive.books import books_of
from warehouse.accounts import AccountsInForce

_FIGURE = ["period", "bank", "item"]
_FX_LOANS = "unhedged_fx_loans"
_ROUNDING = 0.001  # of a side's total, that its currencies may miss


def sides_by_currency(
    filed: pd.DataFrame,
    accounts: Sequence[AccountsInForce],
    by_currency: Sequence[AccountsInForce],
    settings_history: SettingsHistory,
) -> pd.DataFrame:
    """The rows of `SIDES` that have a currency, as `balance` has them. Filed ones beat derived ones."""
    filed = filed[filed["item"].isin(SIDES) & filed["currency"].notna()]
    filed = filed.assign(basis="filed", derived=False).astype({"basis": "str"})
    parts = list(_sides(by_currency, settings_history))
    if not parts or not (totals := list(_sides(accounts, settings_history))):
        return filed
    derived = _complete(pd.concat(parts), pd.concat(totals))
    derived = derived.assign(derived=True).reindex(columns=filed.columns).astype(filed.dtypes)
    return _under(filed, derived).sort_values([*_FIGURE, "currency"], ignore_index=True)


def _sides(accounts: Sequence[AccountsInForce], settings_history: SettingsHistory) -> Iterator[pd.DataFrame]:
    for books in books_of(accounts, settings_history):
        for name in SIDES:
            if (item := books.chart.balance.get(name)) and item.sum:
                amount = books.total(item.sum)
                basis = np.where(books.assumes_zero(item.sum), "estimated", item.basis)
                columns = {"item": name, "amount": amount, "basis": basis, "is_own": bool(books.layout)}
                yield books.rows(~np.isnan(amount), columns)


def _complete(parts: pd.DataFrame, totals: pd.DataFrame) -> pd.DataFrame:
    """Only the sides whose currencies add up to the whole. A few accounts by currency give no position.

    Where charts overlap, the pack's wins, and then the later file.
    """
    key = [*_FIGURE, "file_id"]
    totals = totals[[*key, "amount", "basis"]].rename(columns={"amount": "total"})
    parts = parts.drop(columns="basis").merge(totals, on=key)
    gap = parts.groupby(key)["amount"].transform("sum") - parts["total"]
    parts = parts[gap.abs() <= _ROUNDING * parts["total"].abs()]
    parts = parts.sort_values(["is_own", "file_id"], ascending=[True, False])
    return parts[parts["file_id"] == parts.groupby(_FIGURE)["file_id"].transform("first")]


def with_fx_position(
    balance: pd.DataFrame, sides: pd.DataFrame, settings_history: SettingsHistory
) -> pd.DataFrame:
    """Assets less liabilities in all foreign currencies, for banks that have both sides by currency.

    Accounts leave out forwards and swaps, so from them it is an estimate, unless a mapping has its own say.
    """
    charts = (settings_history.latest.accounts, *settings_history.pack.charts.values())
    if any(chart and "fx_position" in chart.balance for chart in charts):
        sides = sides[~sides["derived"]]
    if sides.empty:
        return balance
    home = _home_currencies(sides, settings_history)
    sign = np.where(sides["item"] == "total_assets", 1, -1)
    banks = (
        sides.assign(
            amount=(sign * sides["amount"]).where(sides["currency"] != home, 0.0),
            is_estimated=(sides["basis"] == "estimated") | sides["derived"],
            knows_home=(home != HOME) | (sides["currency"] == HOME),
            is_foreign=sides["currency"] == FOREIGN,
        )
        .sort_values("file_id")
        .groupby(["period", "bank"])
        .agg(
            amount=("amount", "sum"),
            sides=("item", "nunique"),
            is_estimated=("is_estimated", "any"),
            knows_home=("knows_home", "any"),
            is_foreign=("is_foreign", "all"),
            file_id=("file_id", "last"),
            file=("file", "last"),
        )
    )
    banks = banks[(banks["sides"] == len(SIDES)) & (banks["knows_home"] | banks["is_foreign"])]
    rows = banks.reset_index().assign(
        item="fx_position", basis=np.where(banks["is_estimated"], "estimated", "filed"), derived=True
    )
    return _with_item(balance, "fx_position", rows)


def with_fx_loans(
    balance: pd.DataFrame,
    loans: pd.DataFrame,
    accounts: Sequence[AccountsInForce],
    by_currency: Sequence[AccountsInForce],
    settings_history: SettingsHistory,
) -> pd.DataFrame:
    """All loans in foreign currency are taken as unhedged. `loans` has the filed rows with a currency."""
    parts = loans.assign(amount=loans["gross"], item=_FX_LOANS)
    if (own := list(_loans(by_currency, settings_history))) and (
        totals := list(_loans(accounts, settings_history))
    ):
        parts = _under(parts, _complete(pd.concat(own), pd.concat(totals)))
    if parts.empty:
        return balance
    parts = parts.reset_index(drop=True)
    home = _home_currencies(parts, settings_history)
    banks = (
        parts.assign(
            amount=parts["amount"].where(parts["currency"] != home, 0.0),
            knows_home=(home != HOME) | parts["currency"].isin([HOME, FOREIGN]),
        )
        .sort_values("file_id")
        .groupby(_FIGURE, as_index=False)
        .agg({"amount": "sum", "knows_home": "any", "file_id": "last", "file": "last"})
    )
    rows = banks[banks["knows_home"] & (banks["amount"] >= 0)].assign(basis="estimated", derived=True)
    return _with_item(balance, _FX_LOANS, rows)


def _loans(accounts: Sequence[AccountsInForce], settings_history: SettingsHistory) -> Iterator[pd.DataFrame]:
    for books in books_of(accounts, settings_history):
        if books.chart.loans and books.chart.loans.gross:
            amount = books.total(books.chart.loans.gross)
            columns = {
                "item": _FX_LOANS,
                "amount": amount,
                "basis": "estimated",
                "is_own": bool(books.layout),
            }
            yield books.rows(~np.isnan(amount), columns)


def _home_currencies(rows: pd.DataFrame, settings_history: SettingsHistory) -> pd.Series:
    homes = {period: settings_history.at(period).settings.home_currency for period in rows["period"].unique()}
    return rows["period"].map(homes).replace("", HOME)


def _with_item(balance: pd.DataFrame, item: str, derived: pd.DataFrame) -> pd.DataFrame:
    derived = derived.reindex(columns=balance.columns).astype(balance.dtypes)
    is_item = balance["item"] == item
    joined = pd.concat([balance[~is_item], _under(balance[is_item], derived)])
    return joined.sort_values(_FIGURE, ignore_index=True)


def _under(rows: pd.DataFrame, derived: pd.DataFrame) -> pd.DataFrame:
    is_beaten = pd.MultiIndex.from_frame(derived[_FIGURE]).isin(pd.MultiIndex.from_frame(rows[_FIGURE]))
    return pd.concat([rows, derived[~is_beaten]])
