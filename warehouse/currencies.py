"""Which amounts are converted as they are read, at what rate, and which filings lack theirs."""

from collections.abc import Collection

import pandas as pd

from schemas.currencies import FOREIGN, HOME
from schemas.forms import FORMS
from schemas.periods import MONTHS_BETWEEN, shift
from schemas.settings.history import SettingsHistory
from warehouse.connection import Connection, append
from warehouse.in_force import filings_among, form_sql

_FORMS = [form for form in FORMS.values() if form.has_currency]

_RULES = """
    CREATE OR REPLACE TEMP TABLE currency_rules (
        period VARCHAR, first_month VARCHAR, home VARCHAR, converts BOOLEAN
    )
"""

# `fx_usd` is known whatever its case and spacing, as any series is.
_RATES = f"""
    SELECT period, upper(right(replace(replace(series, '_', ''), ' ', ''), 3)) AS convert_from,
           value AS rate, date AS rate_date, file_id AS rate_file_id
    FROM ({form_sql(FORMS["series"], "regexp_full_match(subject, '(?i)f[ _]*x([ _]*[a-z]){3}')")})
    JOIN currency_rules ON strftime(date, '%Y-%m') BETWEEN first_month AND period
    QUALIFY row_number() OVER (PARTITION BY period, convert_from ORDER BY date DESC, file_id DESC, series) = 1
"""

_CURRENCIES = " UNION ALL ".join(
    f"""
    SELECT filing_id, currency, min(struct_pack(sheet := sheet, number := "row")) AS place
    FROM filed_{form.name} WHERE {rows} GROUP BY ALL
    """
    for form in _FORMS
    for rows in (
        "currency IS NOT NULL",
        "currency IS NULL AND filing_id IN (SELECT filing_id FROM filed WHERE in_currency IS NOT NULL)",
    )
)

# Regulators publish converted amounts, so only a layout's own `in_currency` converts what it read.
_CONVERSIONS = f"""
    CREATE OR REPLACE TEMP TABLE found_conversions AS
    WITH rates AS ({_RATES}),
    filed AS NOT MATERIALIZED (
        SELECT filing_id, form, period, home, in_currency, converts AND layout IS NULL AS converts
        FROM live_filings JOIN currency_rules USING (period) WHERE status = 'loaded'
    ),
    needed AS (
        SELECT filing_id, period, coalesce(currency, '') AS filed_currency, place,
               CASE WHEN currency = '{HOME}' THEN coalesce(home, currency) ELSE currency END AS currency,
               nullif(
                   coalesce(in_currency, CASE WHEN converts THEN nullif(currency, '{HOME}') END),
                   coalesce(home, '')
               ) AS convert_from
        FROM ({_CURRENCIES}) JOIN filed USING (filing_id)
    )
    SELECT filing_id, filed_currency, currency, convert_from, CASE WHEN rate > 0 THEN rate END AS rate,
           rate_date, rate_file_id, place.sheet AS sheet, place.number AS "row"
    FROM needed LEFT JOIN rates USING (period, convert_from)
    WHERE convert_from IS NOT NULL OR filed_currency = '{HOME}'
"""


def resolve_currencies(connection: Connection, settings_history: SettingsHistory) -> None:
    """From here on the forms are read converted, and a filing that lacks a rate counts as rejected.

    Call it after `resolve_names`, which leaves every amount as filed.
    """
    periods = connection.execute("SELECT DISTINCT period FROM filings WHERE period IS NOT NULL").fetchall()
    rules = []
    for (period,) in periods:
        settings = settings_history.at(period).settings
        first_month = shift(period, 1 - MONTHS_BETWEEN[settings.frequency])
        rules.append((period, first_month, settings.home_currency or None, settings.amounts == "original"))
    connection.execute(_RULES)
    append(
        connection,
        "currency_rules",
        pd.DataFrame(rules, columns=["period", "first_month", "home", "converts"]),
    )
    connection.execute("DELETE FROM conversions")
    connection.execute(_CONVERSIONS)
    connection.execute("INSERT INTO conversions BY NAME FROM found_conversions; DROP TABLE found_conversions")


def read_unconverted(connection: Connection) -> pd.DataFrame:
    """Each currency that keeps a filing out of force, unless a later filing has replaced that one whole.

    `is_new` says that `remember_unconverted` has not been told of the filing.
    """
    whole = ", ".join(f"'{form.name}'" for form in _FORMS if form.replaced_whole)
    sql = f"""
        SELECT DISTINCT ON (filing_id, convert_from)
               filing_id, file, sheet, "row", owner AS bank, period, convert_from AS currency, rate_date,
               convert_from = '{FOREIGN}' AS has_no_code, home IS NULL AND in_currency IS NULL AS may_be_home,
               filing_id NOT IN (FROM unconverted_filings) AS is_new
        FROM conversions JOIN live_filings AS own USING (filing_id) JOIN currency_rules USING (period)
        WHERE convert_from IS NOT NULL AND rate IS NULL AND NOT EXISTS (
            FROM live_filings AS later
            WHERE later.status = 'loaded' AND later.file_id > own.file_id AND later.form IN ({whole})
            AND later.form = own.form AND later.period = own.period AND later.owner = own.owner
            AND later.chart IS NOT DISTINCT FROM own.chart
        )
        ORDER BY filing_id, convert_from, sheet, "row"
    """
    return connection.execute(sql).df()


def remember_unconverted(connection: Connection, filing_ids: pd.Series) -> None:
    append(connection, "unconverted_filings", pd.DataFrame({"filing_id": filing_ids.unique()}))


def read_rates_used(connection: Connection, periods: Collection[str] | None = None) -> pd.DataFrame:
    """By period, bank and form, each currency that was converted, with its rate's date, value and file."""
    sql = f"""
        SELECT DISTINCT period, owner AS bank, form, convert_from AS currency, rate_date AS date,
               rate AS value, files.name AS file, rate_file_id AS file_id
        FROM conversions JOIN live_filings USING (filing_id) JOIN files ON files.file_id = rate_file_id
        WHERE status = 'loaded' AND {filings_among(None, periods)} ORDER BY ALL
    """
    return connection.execute(sql).df()
