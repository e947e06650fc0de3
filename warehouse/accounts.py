"""Reading the accounts in force as matrices, one for each chart that they follow."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.forms import FORMS
from warehouse.connection import Connection, literal
from warehouse.in_force import filed_rows_sql, filings_among, filings_sql


@dataclass(frozen=True)
class AccountsInForce:
    """`amounts` is `filings` (period, bank, file_id, file) by `codes`, NaN where a filing has no such row.

    `chart` is the layout whose own mapping they follow, or None for the pack's chart.
    """

    filings: pd.DataFrame
    codes: list[str]
    amounts: np.ndarray
    chart: str | None = None


def read_accounts(
    connection: Connection, bank: str | None = None, periods: Collection[str] | None = None
) -> list[AccountsInForce]:
    """Summed over currencies. The pack's chart comes first."""
    return [_whole(connection, *of_chart) for of_chart in _charts(connection, bank, periods)]


def read_accounts_by_currency(connection: Connection, periods: Collection[str]) -> list[AccountsInForce]:
    """Each filing once for each of its currencies, with that `currency`, and without its whole accounts.

    An account that it gives only in other currencies is zero.
    """
    found = (_by_currency(connection, *of_chart) for of_chart in _charts(connection, None, periods))
    return [accounts for accounts in found if accounts.codes]


def _charts(
    connection: Connection, bank: str | None, periods: Collection[str] | None
) -> list[tuple[str, str | None]]:
    """Each chart, after the query of its filings in force."""
    in_force = filings_sql(FORMS["accounts"], filings_among(bank, periods))
    charts = connection.execute(f"SELECT DISTINCT chart FROM ({in_force}) ORDER BY 1 NULLS FIRST").fetchall()
    return [
        (f"SELECT * FROM ({in_force}) WHERE coalesce(chart, '') = {literal(chart or '')}", chart)
        for (chart,) in charts
    ]


def _rows_sql(in_force: str) -> str:
    return f"SELECT * EXCLUDE (file_id, file) FROM ({filed_rows_sql(FORMS['accounts'], in_force)})"


def _whole(connection: Connection, in_force: str, chart: str | None) -> AccountsInForce:
    filings = connection.execute(
        f"SELECT filing_id, period, owner AS bank, file_id, file FROM ({in_force}) ORDER BY filing_id"
    ).df()
    rows = f"SELECT filing_id AS position, account, amount, currency FROM ({_rows_sql(in_force)})"
    return AccountsInForce(filings, *_matrix(connection, rows, filings.pop("filing_id").to_numpy()), chart)


def _by_currency(connection: Connection, in_force: str, chart: str | None) -> AccountsInForce:
    rows = f"{_rows_sql(in_force)} WHERE currency IS NOT NULL"
    filings = connection.execute(
        f"""
        SELECT filing_id, currency, period, owner AS bank, file_id, file
        FROM (SELECT DISTINCT filing_id, currency FROM ({rows})) JOIN ({in_force}) USING (filing_id)
        ORDER BY filing_id, currency
        """
    ).df()
    if filings.empty:
        return AccountsInForce(filings, [], np.empty((0, 0)), chart)
    connection.register("parts", filings[["filing_id", "currency"]].reset_index(names="position"))
    rows = f"SELECT position, account, amount, currency FROM ({rows}) JOIN parts USING (filing_id, currency)"
    codes, amounts = _matrix(connection, rows, filings.index.to_numpy())
    connection.unregister("parts")
    _, firsts, filing = np.unique(filings.pop("filing_id"), return_index=True, return_inverse=True)
    is_listed = np.logical_or.reduceat(~np.isnan(amounts), firsts)[filing]
    amounts[is_listed & np.isnan(amounts)] = 0
    return AccountsInForce(filings, codes, amounts, chart)


def _matrix(connection: Connection, rows: str, positions: np.ndarray) -> tuple[list[str], np.ndarray]:
    """The codes, and the sums of `rows` (position, account, amount, currency) as `positions` by codes."""
    codes = connection.execute(f"SELECT DISTINCT account FROM ({rows}) ORDER BY 1").df()
    connection.register("codes", codes.reset_index(names="code"))
    cells = f"SELECT position, code, amount FROM ({rows}) JOIN codes USING (account)"
    # In order, since a sum's last digit depends on it and would make the results look stale.
    columns = connection.execute(
        f"{cells} WHERE currency IS NULL UNION ALL ({cells} WHERE currency IS NOT NULL ORDER BY amount)"
    ).fetchnumpy()
    connection.unregister("codes")
    cell = np.searchsorted(positions, columns["position"]) * len(codes) + columns["code"]
    amounts = np.full(len(positions) * len(codes), np.nan)
    amounts[cell] = 0
    np.add.at(amounts, cell, columns["amount"])
    return list(codes["account"]), amounts.reshape(len(positions), len(codes))
