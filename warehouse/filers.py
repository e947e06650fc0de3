"""Who has filed, and under which names."""

import pandas as pd

from schemas.forms import FORMS
from warehouse.connection import Connection
from warehouse.in_force import form_sql


def read_filers(connection: Connection) -> pd.DataFrame:
    """Who has filed what: period, bank, form, status, and the layout that read it, if one did.

    Prices count in the months of their dates.
    """
    sql = f"""
        SELECT period, owner AS bank, form, min(status) AS status, arg_max(layout, file_id) AS layout
        FROM live_filings WHERE form NOT IN ('banks', 'prices', 'shares', 'series') AND owner IS NOT NULL
        GROUP BY ALL
        UNION SELECT strftime(date, '%Y-%m'), bank, 'prices', 'loaded', NULL
        FROM ({form_sql(FORMS["prices"])})
        ORDER BY ALL
    """
    return connection.execute(sql).df().astype("str")


def read_bulletins(connection: Connection) -> pd.DataFrame:
    """The period, file_id and bank of each statement that a layout read, even if it was then rejected."""
    sql = """
        SELECT DISTINCT period, file_id, owner AS bank FROM live_filings
        WHERE layout IS NOT NULL AND form NOT IN ('banks', 'prices', 'shares', 'series', 'ratios')
        AND owner IS NOT NULL AND period IS NOT NULL
    """
    return connection.execute(sql).df().astype({"period": "str", "bank": "str"})


def read_spellings(connection: Connection) -> pd.DataFrame:
    return connection.execute("SELECT bank, spelling FROM bank_names ORDER BY ALL").df().astype("str")
