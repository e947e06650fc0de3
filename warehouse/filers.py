"""Who has filed, and under which names."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

import pandas as pd

from schemas.forms import BANK_FORMS, FORMS, MONTHLY_FORMS
from warehouse.connection import Connection, in_periods, value
from warehouse.in_force import form_sql


@dataclass(frozen=True)
class MergedFiling:
    """Filings that an alias has made one bank's, so that one replaces another."""

    file: str
    form: str
    bank: str
    period: str
    spellings: tuple[str, ...]


def _monthly(periods: Collection[str]) -> str:
    return f"live_filings WHERE form IN {MONTHLY_FORMS} AND owner IS NOT NULL AND {in_periods(periods)}"


def read_filers(connection: Connection, periods: Collection[str]) -> pd.DataFrame:
    """Who has filed what: period, bank, form, status, and the layout that read it, if one did.

    One row stands for all of a bank's loaded forms, apart from a bulletin's ratios.
    """
    sql = f"""
        SELECT period, bank, min(form) AS form, status, arg_min_null(layout, form) AS layout FROM (
            SELECT period, owner AS bank, form, min(status) AS status, arg_max(layout, file_id) AS layout
            FROM {_monthly(periods)} GROUP BY ALL
        ) AS filed
        GROUP BY period, bank, status,
            if(status <> 'loaded' OR (filed.form = 'ratios' AND filed.layout IS NOT NULL), filed.form, '')
        ORDER BY ALL
    """
    return connection.execute(sql).df().astype("str")


def read_bulletins(connection: Connection, periods: Collection[str]) -> pd.DataFrame:
    """The period, file_id and bank of each statement that a layout read, even if it was then rejected."""
    sql = f"""
        SELECT DISTINCT period, file_id, owner AS bank FROM {_monthly(periods)}
        AND layout IS NOT NULL AND form <> 'ratios' ORDER BY ALL
    """
    return connection.execute(sql).df().astype({"period": "str", "bank": "str"})


def read_spellings(connection: Connection) -> pd.DataFrame:
    return connection.execute("SELECT bank, spelling FROM bank_names ORDER BY ALL").df().astype("str")


def read_unknown_events(connection: Connection) -> list[str]:
    """The bank of each event, latest first, if it has neither filed anything else nor been listed."""
    sql = f"""
        SELECT bank FROM ({form_sql(FORMS["events"])})
        ANTI JOIN (FROM live_filings WHERE form IN {BANK_FORMS} AND form <> 'events') ON owner = bank
        ORDER BY date DESC, bank
    """
    return [bank for (bank,) in connection.execute(sql).fetchall()]


def read_patches(connection: Connection, periods: Collection[str]) -> pd.DataFrame:
    return connection.execute(f"SELECT DISTINCT period, file_id FROM {_monthly(periods)} AND is_patch").df()


def read_merged_filings(
    connection: Connection, periods: Collection[str], same_bank: Callable[[list[str]], bool]
) -> list[MergedFiling]:
    """Between files, spellings of the `same_bank` anyway are an ordinary correction."""
    merged = connection.execute(
        f"""
        SELECT arg_max(file, file_id) AS file, form, owner, period, list(filing_id),
               list(DISTINCT subject ORDER BY subject), count(*) > count(DISTINCT file_id) AS share_a_file
        FROM {_monthly(periods)} AND status = 'loaded' AND NOT is_patch
        AND owner IN (SELECT bank FROM bank_names GROUP BY bank HAVING count(*) > 1)
        GROUP BY form, owner, period, chart
        HAVING count(DISTINCT subject) > 1 AND (share_a_file OR count(DISTINCT checksum) > 1)
        ORDER BY ALL
        """
    ).fetchall()
    return [
        MergedFiling(file, form, bank, period, tuple(spellings))
        for file, form, bank, period, filings, spellings, share_a_file in merged
        if share_a_file or (not same_bank(spellings) and _share_a_key(connection, form, filings))
    ]


def _share_a_key(connection: Connection, form: str, filings: Iterable[int]) -> bool:
    label = FORMS[form].row_key[2]
    sql = f"""
        SELECT count(DISTINCT (filing_id, {label})) > count(DISTINCT {label})
        FROM filed_{form} WHERE filing_id IN (SELECT unnest(?))
    """
    return FORMS[form].replaced_whole or value(connection, sql, [list(map(int, filings))])
