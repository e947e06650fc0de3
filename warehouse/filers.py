"""Who has filed, and under which names."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import pandas as pd

from schemas.forms import FORMS
from warehouse.connection import Connection, value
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


def read_patches(connection: Connection) -> pd.DataFrame:
    return connection.execute("SELECT DISTINCT period, file_id FROM live_filings WHERE is_patch").df()


def read_merged_filings(connection: Connection, same_bank: Callable[[list[str]], bool]) -> pd.DataFrame:
    """Filings that an alias has made one bank's, so that one replaces another.

    Each has file, form, bank, spellings and periods. Between files, spellings of the `same_bank` anyway are
    an ordinary correction.
    """
    merged = connection.execute(
        """
        SELECT arg_max(file, file_id) AS file, form, owner AS bank, period, list(filing_id) AS filings,
               list(DISTINCT subject ORDER BY subject) AS spellings,
               count(*) > count(DISTINCT file_id) AS share_a_file
        FROM live_filings
        WHERE status = 'loaded' AND form NOT IN ('banks', 'prices', 'shares', 'series') AND NOT is_patch
        GROUP BY form, owner, period, chart
        HAVING count(DISTINCT subject) > 1 AND (share_a_file OR count(DISTINCT checksum) > 1)
        ORDER BY ALL
        """
    ).df()
    periods = defaultdict(list)
    for row in merged.itertuples():
        spellings = list(row.spellings)
        if row.share_a_file or (not same_bank(spellings) and _share_a_key(connection, row.form, row.filings)):
            periods[row.file, row.form, row.bank, tuple(spellings)].append(row.period)
    rows = [(*key, those) for key, those in periods.items()]
    return pd.DataFrame(rows, columns=["file", "form", "bank", "spellings", "periods"])


def _share_a_key(connection: Connection, form: str, filings: Iterable[int]) -> bool:
    label = FORMS[form].row_key[2]
    sql = f"""
        SELECT count(DISTINCT (filing_id, {label})) > count(DISTINCT {label})
        FROM filed_{form} WHERE filing_id IN (SELECT unnest(?))
    """
    return FORMS[form].replaced_whole or value(connection, sql, [list(map(int, filings))])
