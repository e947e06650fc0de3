"""Stamps: hashes of the filings in force, which tell whether a form may have changed without reading it."""

from dataclasses import dataclass

from schemas.forms import MONTHLY_FORMS
from warehouse.connection import Connection

# A filing's rows never change. So only who owns them, how they are converted and whom they name can.
_PARTS = f"""
    WITH filings AS NOT MATERIALIZED (
        SELECT *, CASE WHEN form IN {MONTHLY_FORMS} THEN period ELSE form END AS part FROM live_filings
    )
    SELECT part, sum(hash(filing_id, owner, status)), sum(row_count), bool_or(form = 'accounts')
    FROM filings GROUP BY part
    UNION ALL
    SELECT part, sum(hash(filing_id, filed_currency, currency, convert_from, rate, rate_file_id)), 0, false
    FROM conversions JOIN filings USING (filing_id) GROUP BY part
    UNION ALL
    SELECT period, sum(hash(borrower, bank)), 0, false
    FROM (SELECT DISTINCT period, borrower FROM filed_interbank) JOIN bank_names ON spelling = borrower
    WHERE bank <> borrower GROUP BY period
"""


@dataclass(frozen=True)
class Stamp:
    """`rows` counts those filed, even if they have since been corrected."""

    digest: str
    rows: int
    has_accounts: bool


def read_stamps(connection: Connection) -> dict[str, Stamp]:
    """By period for the monthly forms, and by its name for any other form."""
    sql = f"""
        SELECT part, sum(digest)::VARCHAR, sum(size), bool_or(has_accounts)
        FROM ({_PARTS}) AS parts (part, digest, size, has_accounts)
        WHERE part IS NOT NULL GROUP BY part HAVING sum(size) > 0 ORDER BY part
    """
    return {part: Stamp(*stamp) for part, *stamp in connection.execute(sql).fetchall()}
