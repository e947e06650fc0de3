"""Reading the forms as they stand after corrections, with each bank under its one identifier."""

from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from schemas.forms import BANK_FORMS, Form
from schemas.identity import BankNames
from schemas.names import name_key
from schemas.settings.packs import Registry
from warehouse.connection import Connection, append, frame, identifier, in_periods, literal

# What is done to a filing's rows in `filed_currency` ('' for none). `resolve_currencies` fills it.
_CONVERSIONS = """
    CREATE OR REPLACE TEMP TABLE conversions (
        filing_id BIGINT, filed_currency VARCHAR, currency VARCHAR, convert_from VARCHAR, rate DOUBLE,
        rate_date DATE, rate_file_id BIGINT, sheet VARCHAR, "row" BIGINT
    )
"""
_LACKS_RATE = (
    "filing_id IN (SELECT filing_id FROM conversions WHERE convert_from IS NOT NULL AND rate IS NULL)"
)
_PATCH_KEYS = {
    "liquidity": """concat_ws(
        ' ', line, greatest(coalesce(from_day, 0), sign(coalesce(to_day, 0))), coalesce(to_day, from_day, 0)
    )""",
    "interbank": "(SELECT bank FROM bank_names WHERE spelling = borrower)",
}


@dataclass(frozen=True)
class WarehouseVersion:
    """A point in the warehouse's history; by default, its end."""

    last_load: int = 2**62
    last_retraction: int = 2**62


def retracted_sql(warehouse_version: WarehouseVersion) -> str:
    return f"""
        SELECT file_id FROM retractions WHERE position <= {warehouse_version.last_retraction:d}
        GROUP BY file_id HAVING arg_max(retracted, position)
    """


def standing_loads_sql(warehouse_version: WarehouseVersion) -> str:
    """The loads that no later reading of their file has superseded, with how each was read."""
    return f"""
        SELECT load_id, layout, chart, in_currency FROM loads
        WHERE load_id <= {warehouse_version.last_load:d}
        QUALIFY load_id >= coalesce(max(load_id) FILTER (rereads) OVER (PARTITION BY file_id), 0)
    """


def _out_of_force_sql(warehouse_version: WarehouseVersion) -> str:
    """The files that are retracted, or have been read again with other options."""
    return f"""
        ({retracted_sql(warehouse_version)}) UNION ALL
        SELECT replaces FROM files JOIN loads USING (file_id)
        WHERE replaces IS NOT NULL AND load_id <= {warehouse_version.last_load:d}
    """


def withdrawn_sql(warehouse_version: WarehouseVersion) -> str:
    """The filings that a mend in force has withdrawn, each with that `mend`'s file."""
    return f"""
        SELECT filing_id, file_id AS mend FROM withdrawals JOIN loads USING (load_id)
        WHERE load_id <= {warehouse_version.last_load:d}
        AND file_id NOT IN ({_out_of_force_sql(warehouse_version)})
    """


def _live_filings_sql(warehouse_version: WarehouseVersion) -> str:
    return f"""
        CREATE OR REPLACE TEMP VIEW live_filings AS
        SELECT filings.* REPLACE (CASE WHEN {_LACKS_RATE} THEN 'rejected' ELSE status END AS status),
               files.name AS file, coalesce(bank_names.bank, subject) AS owner, is_patch,
               layout, CASE WHEN filings.form = 'accounts' THEN chart END AS chart, in_currency
        FROM filings JOIN files USING (file_id) JOIN ({standing_loads_sql(warehouse_version)}) USING (load_id)
        LEFT JOIN bank_names ON spelling = subject AND form IN {BANK_FORMS}
        WHERE filing_id NOT IN (FROM filings_out_of_force)
    """


def _filings_out_of_force_sql(warehouse_version: WarehouseVersion) -> str:
    return f"""
        CREATE OR REPLACE TEMP TABLE filings_out_of_force AS
        SELECT filing_id FROM filings WHERE file_id IN ({_out_of_force_sql(warehouse_version)})
        UNION ALL SELECT filing_id FROM ({withdrawn_sql(warehouse_version)})
    """


def resolve_names(
    connection: Connection, registry: Registry, warehouse_version: WarehouseVersion | None = None
) -> BankNames:
    """Settles which filings count and which bank each spelling means. Every other query here relies on it."""
    connection.execute("CREATE OR REPLACE TEMP TABLE bank_names (spelling VARCHAR, bank VARCHAR)")
    connection.execute(_CONVERSIONS)
    connection.execute(_filings_out_of_force_sql(warehouse_version or WarehouseVersion()))
    connection.execute(_live_filings_sql(warehouse_version or WarehouseVersion()))
    listed = connection.execute(
        """
        SELECT bank, filed.period, aliases FROM filed_banks AS filed JOIN live_filings USING (filing_id)
        WHERE NOT incidental ORDER BY file_id, sheet, "row"
        """
    ).fetchall()
    latest: dict[tuple[str, str | None], tuple[str, str | None]] = {}
    for bank, period, aliases in listed:
        latest.pop((name_key(bank), period), None)
        latest[name_key(bank), period] = (bank, aliases)
    names = BankNames(registry, latest.values())
    renamings = """
        SELECT bank, aliases FROM filed_banks JOIN live_filings USING (filing_id)
        WHERE incidental AND aliases IS NOT NULL ORDER BY filing_id
    """
    names.follow(connection.execute(renamings).fetchall())
    kinds = """
        SELECT subject, kind FROM live_filings WHERE kind IS NOT NULL AND subject IS NOT NULL
        GROUP BY ALL ORDER BY min(filing_id)
    """
    names.learn_kinds(connection.execute(kinds).fetchall())
    spellings = connection.execute("SELECT spelling FROM spellings ORDER BY position").df()
    append(connection, "bank_names", spellings.assign(bank=[names.resolve(s) for s in spellings["spelling"]]))
    return names


def form_sql(form: Form, where: str = "true") -> str:
    """The form's rows in force, with file_id, file, sheet and row. `where` narrows the filings."""
    if form.replaced_whole:
        return _rows_sql(form, where)
    key = ", ".join(map(identifier, form.row_key))
    latest_first = f'PARTITION BY {key} ORDER BY file_id DESC, sheet DESC, "row" DESC'
    is_latest = f"row_number() OVER ({latest_first}) = 1"
    if not form.has_currency:
        rows = _at_period_ends(_rows_sql(form, where)) if form.name == "series" else _rows_sql(form, where)
        if kept := form.kept_if_blank:
            known = f"{latest_first} ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING"
            rows = (
                f"SELECT * REPLACE (first_value({kept} IGNORE NULLS) OVER ({known}) AS {kept}) FROM ({rows})"
            )
        return f"SELECT * FROM ({rows}) QUALIFY {is_latest}"
    # A whole figure replaces every earlier row, and is replaced by any; a part replaces its own currency.
    # That is slower to tell, so only the banks that have ever filed a part are asked.
    has_parts = f"""
        owner IN (
            SELECT owner FROM live_filings JOIN filed_{form.name} USING (filing_id) WHERE currency IS NOT NULL
        )
    """
    return f"""
        SELECT * FROM ({_rows_sql(form, f"{where} AND NOT {has_parts}")}) QUALIFY {is_latest}
        UNION ALL SELECT * FROM ({_rows_sql(form, f"{where} AND {has_parts}")})
        WINDOW later AS ({latest_first} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
        QUALIFY count(*) OVER later = 0 OR (
            count(currency) OVER later = count(*) OVER later
            AND NOT list_contains(list(currency) OVER later, currency)
        )
    """


def _at_period_ends(series: str) -> str:
    """A file with one quarter cannot show that its date is a first day; the series' other dates do."""
    return f"""
        SELECT * EXCLUDE (is_first, is_edge) REPLACE (
            CASE WHEN is_first AND bool_and(is_edge) OVER whole
                  AND count(DISTINCT date_trunc('quarter', date)) OVER whole > 2
            THEN CASE
                WHEN bool_and(strftime(date, '%m%d') IN ('0101', '1231')) OVER whole
                THEN make_date(year(date), 12, 31)
                WHEN 6 * count(*) OVER whole > date_diff('month', min(date) OVER whole, max(date) OVER whole)
                THEN last_day(date + INTERVAL 2 MONTH)
                ELSE date END
            ELSE date END AS date
        )
        FROM (
            SELECT *, date = date_trunc('quarter', date) AS is_first,
                   is_first OR date + 1 = date_trunc('quarter', date + 1) AS is_edge
            FROM ({series})
        )
        WINDOW whole AS (PARTITION BY series)
    """


def _rows_sql(form: Form, where: str) -> str:
    columns = ", ".join(
        f"{name}_names.bank AS {name}" if name in form.bank_columns else f"filed.{identifier(name)}"
        for name in form.table.column_names
    )
    joins = " ".join(
        f"JOIN bank_names AS {name}_names ON {name}_names.spelling = filed.{name}"
        for name in form.bank_columns
    )
    rows = filed_rows_sql(form, filings_sql(form, where))
    return f'SELECT {columns}, file_id, file, sheet, "row" FROM ({rows}) AS filed {joins}'


def filed_rows_sql(form: Form, filings: str) -> str:
    """The rows of these filings. A patch's stand for those with their keys, under the same filing_id."""
    if not form.replaced_whole:
        files = f"SELECT filing_id, file_id, file FROM ({filings})"
        return f"FROM ({converted_sql(form)}) JOIN ({files}) USING (filing_id)"
    patches = """
        SELECT patch.filing_id, patch.file_id, patch.file, arg_max(
            whole.filing_id, (whole.chart IS NOT DISTINCT FROM patch.chart, whole.file_id)
        ) AS whole_id
        FROM live_filings AS patch JOIN wholes AS whole USING (form, period, owner)
        WHERE patch.is_patch AND patch.status = 'loaded' AND patch.file_id > whole.file_id GROUP BY ALL
    """
    key = _PATCH_KEYS.get(form.name) or identifier(form.row_key[2])
    currency = "currency" if form.has_currency else "NULL::VARCHAR"
    keyed = f"SELECT *, {key} AS patch_key, {currency} AS patch_currency FROM ({converted_sql(form)})"
    return f"""
        WITH wholes AS MATERIALIZED ({filings}), patches AS MATERIALIZED ({patches})
        SELECT own.* EXCLUDE (patch_key, patch_currency, whole_id) REPLACE (own.whole_id AS filing_id)
        FROM (
            FROM ({keyed}) JOIN (
                SELECT filing_id, file_id, file, filing_id AS whole_id FROM wholes UNION ALL FROM patches
            ) USING (filing_id)
        ) AS own
        ANTI JOIN (FROM ({keyed}) JOIN patches USING (filing_id)) AS later
        ON later.whole_id = own.whole_id AND later.patch_key = own.patch_key AND later.file_id > own.file_id
        AND coalesce(later.patch_currency = own.patch_currency, true)
    """


def converted_sql(form: Form) -> str:
    """Every stored row of the form, with its amounts in the workspace's unit."""
    if not form.has_currency:
        return f"FROM filed_{form.name}"
    amounts = ", ".join(f"{name} * coalesce(rate, 1) AS {name}" for name in form.amounts)
    return f"""
        SELECT filed.* REPLACE ({amounts}, coalesce(conversions.currency, filed.currency) AS currency)
        FROM filed_{form.name} AS filed LEFT JOIN conversions
        ON conversions.filing_id = filed.filing_id AND filed_currency = coalesce(filed.currency, '')
    """


def filings_sql(form: Form, where: str = "true") -> str:
    sql = f"SELECT * FROM live_filings WHERE form = '{form.name}' AND status = 'loaded' AND {where}"
    latest = "row_number() OVER (PARTITION BY period, owner, chart ORDER BY file_id DESC, filing_id DESC) = 1"
    return f"{sql} AND NOT is_patch QUALIFY {latest}" if form.replaced_whole else sql


def filings_among(bank: str | None, periods: Collection[str] | None) -> str:
    """A test of the filings. None means any."""
    whose = "true" if bank is None else f"owner = {literal(bank)}"
    return whose if periods is None else f"{whose} AND {in_periods(periods)}"


def read_form(
    connection: Connection, form: Form, bank: str | None = None, periods: Collection[str] | None = None
) -> pd.DataFrame:
    """In an order that does not depend on the files', so that neither do sums."""
    sql = form_sql(form, filings_among(bank, periods))
    return _frame(connection, f"SELECT * FROM ({sql}) ORDER BY ALL")


def read_earlier(
    connection: Connection,
    form: Form,
    filings: pd.DataFrame,
    before: int,
    without: int | None,
    chart: str | None,
    any_chart: bool = False,
) -> pd.DataFrame:
    """What these filings (`owner`, and `period` if the form has one) would replace among earlier files."""
    same_period = "AND new.period IS NOT DISTINCT FROM live_filings.period" if form.has_periods else ""
    own_chart = chart if chart and form.name == "accounts" else ""
    where = f"""
        file_id < {before:d} AND file_id <> {without or 0:d} AND NOT incidental
        AND ({any_chart} OR coalesce(chart, '') = {literal(own_chart)})
        AND EXISTS (FROM arriving AS new WHERE new.owner = live_filings.owner {same_period})
    """
    connection.register("arriving", filings)
    earlier = _frame(connection, form_sql(form, where))
    connection.unregister("arriving")
    return earlier


def _frame(connection: Connection, sql: str) -> pd.DataFrame:
    return frame(connection, sql).astype({"row": "Int64"})
