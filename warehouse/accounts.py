"""Reading the accounts in force as matrices, one for each chart that they follow."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.forms import FORMS
from warehouse.connection import Connection, literal
from warehouse.in_force import filings_sql


@dataclass(frozen=True)
class AccountsInForce:
    """`amounts` is `filings` (period, bank, file_id, file) by `codes`, NaN where a filing has no such row.

    `chart` is the layout whose own mapping they follow, or None for the pack's chart.
    """

    filings: pd.DataFrame
    codes: list[str]
    amounts: np.ndarray
    chart: str | None = None


def read_accounts(connection: Connection, bank: str | None = None) -> list[AccountsInForce]:
    """The pack's chart comes first."""
    in_force = filings_sql(FORMS["accounts"], "true" if bank is None else f"owner = {literal(bank)}")
    charts = connection.execute(f"SELECT DISTINCT chart FROM ({in_force}) ORDER BY 1 NULLS FIRST").fetchall()
    return [_of_chart(connection, in_force, chart) for (chart,) in charts]


def _of_chart(connection: Connection, in_force: str, chart: str | None) -> AccountsInForce:
    in_force = f"SELECT * FROM ({in_force}) WHERE coalesce(chart, '') = {literal(chart or '')}"
    filings = connection.execute(
        f"SELECT filing_id, period, owner AS bank, file_id, file FROM ({in_force}) ORDER BY filing_id"
    ).df()
    rows = f"SELECT * FROM filed_accounts WHERE filing_id IN (SELECT filing_id FROM ({in_force}))"
    codes = connection.execute(f"SELECT DISTINCT account FROM ({rows}) ORDER BY 1").df()
    connection.register("codes", codes.reset_index(names="code"))
    cells = connection.execute(
        f"""
        SELECT filing_id, code, amount FROM ({rows}) JOIN codes USING (account) WHERE currency IS NULL
        UNION ALL SELECT filing_id, code, sum(amount ORDER BY currency)
        FROM ({rows}) JOIN codes USING (account) WHERE currency IS NOT NULL GROUP BY ALL
        """
    ).fetchnumpy()
    connection.unregister("codes")
    amounts = np.full((len(filings), len(codes)), np.nan)
    amounts[np.searchsorted(filings.pop("filing_id"), cells["filing_id"]), cells["code"]] = cells["amount"]
    return AccountsInForce(filings, list(codes["account"]), amounts, chart)
