"""Bringing the cache up to date: only the periods whose filings have changed are read and derived again."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from schemas.digests import digest
from schemas.findings import Finding
from schemas.forms import FORMS
from schemas.identity import BankNames
from schemas.marts.records import form_mart
from schemas.periods import month_number
from schemas.settings.history import SettingsHistory
from tasks.inputs.derive.currencies import sides_by_currency, with_fx_loans, with_fx_position
from tasks.inputs.derive.flags import Flag
from tasks.inputs.derive.forms import with_derived
from tasks.inputs.derive.unmatched import Gap
from tasks.inputs.form_index import BALANCE_BY_CURRENCY, indexed, plain, with_month
from tasks.inputs.indexes import CACHED_FORMS
from warehouse.accounts import read_accounts, read_accounts_by_currency
from warehouse.cache import Cache, Reach
from warehouse.connection import Connection
from warehouse.currencies import read_rates_used
from warehouse.filers import MergedFiling, read_bulletins, read_filers, read_merged_filings, read_patches
from warehouse.in_force import read_form
from warehouse.stamps import Stamp

_TEXT = "VARCHAR"
CACHED_TABLES = {
    **{
        name: {column.name: column.sql_type for column in form_mart(form).columns} | {"hash": "UBIGINT"}
        for name, form in CACHED_FORMS.items()
    },
    "filers": dict.fromkeys(["period", "bank", "form", "status", "layout"], _TEXT),
    "bulletins": {"period": _TEXT, "file_id": "BIGINT", "bank": _TEXT},
    "negative_capital": {**dict.fromkeys(["period", "bank", "basis", "detail"], _TEXT), "value": "DOUBLE"},
}
_NOTES = "notes"
_MOST_ROWS = 600_000  # derived at once, unless one period has more


@dataclass
class PeriodNotes:
    """What is known of a period beside its rows, which `sizes` counts by form.

    `other_files` are those that no row names: of a sum's parts, of exchange rates, and of patches.
    """

    stamp: str
    sizes: dict[str, int] = field(default_factory=dict)
    other_files: set[int] = field(default_factory=set)
    findings: list[Finding] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    merged: list[MergedFiling] = field(default_factory=list)


def refresh(
    connection: Connection, cache: Cache, settings_history: SettingsHistory, filed: Mapping[str, Stamp]
) -> dict[str, PeriodNotes]:
    """`filed` has the stamp of each period that has filings."""
    stamps = _with_mappings(filed, settings_history)
    if gone := cache.keys(_NOTES).keys() - stamps.keys():
        cache.forget(gone)
        cache.replace(gone, {})
    known = {period: cache.recall(_NOTES, period, stamp, PeriodNotes) for period, stamp in stamps.items()}
    notes = {period: of_period or PeriodNotes(stamps[period]) for period, of_period in known.items()}
    for periods in _lots([period for period in stamps if known[period] is None], filed):
        tables = _tables(connection, cache, settings_history, {period: notes[period] for period in periods})
        for period in periods:
            cache.remember(_NOTES, period, stamps[period], PeriodNotes, notes[period])
        cache.replace(periods, tables)
        del tables
    return notes


def _ratio_months(settings_history: SettingsHistory) -> int:
    """How far back any chart looks for a capital ratio."""
    mappings = [dated.settings.accounts for dated in settings_history.dated]
    mappings += settings_history.pack.charts.values()
    charts = [chart for mapping in mappings if mapping for chart in mapping.charts()]
    return max((chart.capital_ratio_months for chart in charts), default=0)


def _with_mappings(filed: Mapping[str, Stamp], settings_history: SettingsHistory) -> dict[str, str]:
    """By period, a digest of all that its rows rest on."""
    pack = settings_history.pack
    has_chart = any(dated.settings.accounts for dated in settings_history.dated)
    of_all = [pack.jurisdiction, str(pack.layouts_checksum()), str(has_chart), pack.own.get("banks.toml", "")]
    of_all.append(settings_history.dated[-1].digest(("accounts",)))
    own = {
        period: digest(
            [*of_all, stamp.digest, settings_history.at(period).digest(("accounts", "home_currency"))]
        )
        for period, stamp in filed.items()
    }
    months = {period: month_number(period) for period in filed}
    back = _ratio_months(settings_history)

    def read_with(period: str) -> list[str]:
        if not (back and filed[period].has_accounts):
            return [period]
        return [other for other, month in months.items() if 0 <= months[period] - month <= back]

    return {period: digest(map(own.__getitem__, read_with(period))) for period in sorted(filed)}


def _lots(periods: Sequence[str], filed: Mapping[str, Stamp]) -> Iterator[list[str]]:
    lot: list[str] = []
    rows = 0
    for period in periods:
        if lot and rows + filed[period].rows > _MOST_ROWS:
            yield lot
            lot = []
            rows = 0
        lot.append(period)
        rows += filed[period].rows
    if lot:
        yield lot


def _tables(
    connection: Connection, cache: Cache, settings_history: SettingsHistory, notes: Mapping[str, PeriodNotes]
) -> dict[str, pd.DataFrame]:
    """The rows of these periods, whose notes it fills in."""
    periods = list(notes)
    forms = _forms(connection, cache, settings_history, notes)
    tables = {name: indexed(CACHED_FORMS[name], forms.pop(name)).rows for name in list(forms)}
    for name, rows in tables.items():
        sizes = defaultdict(int, rows["period"].value_counts().to_dict())
        for period in periods:
            notes[period].sizes[name] = sizes[period]
    unlisted = BankNames(settings_history.registry)
    for merged in read_merged_filings(
        connection, periods, lambda spellings: len(set(map(unlisted.resolve, spellings))) == 1
    ):
        notes[merged.period].merged.append(merged)
    return tables | {
        "filers": with_month(read_filers(connection, periods)),
        "bulletins": with_month(read_bulletins(connection, periods)),
        "negative_capital": with_month(_negative_capital(tables["balance"], tables["ratios"])),
    }


def _forms(
    connection: Connection, cache: Cache, settings_history: SettingsHistory, notes: Mapping[str, PeriodNotes]
) -> dict[str, pd.DataFrame]:
    periods = list(notes)
    filed = {
        name: read_form(connection, FORMS[name], periods=periods) for name in CACHED_FORMS if name in FORMS
    }
    # Only in `balance` can a figure's parts come from several files.
    parts = filed["balance"][filed["balance"]["currency"].notna()]
    for rows in (parts, read_rates_used(connection, periods), read_patches(connection, periods)):
        for period, file_id in rows[["period", "file_id"]].drop_duplicates().itertuples(index=False):
            notes[period].other_files.add(file_id)
    accounts = read_accounts(connection, periods=periods)
    by_currency = read_accounts_by_currency(connection, periods) if accounts else []
    sides = sides_by_currency(filed["balance"], accounts, by_currency, settings_history)
    loans = filed["loans"].dropna(subset="currency")
    derived = with_derived(
        {name: FORMS[name].totals(filed.pop(name)) for name in list(filed)},
        accounts,
        settings_history,
        _other_ratios(cache, periods, _ratio_months(settings_history)) if accounts else [],
    )
    for finding in derived.findings:
        notes[str(finding.period)].findings.append(finding)
    for flag in derived.flags:
        notes[flag.period].flags.append(flag)
    for gap in derived.gaps:
        notes[gap.period].gaps.append(gap)
    balance = with_fx_position(derived.forms["balance"], sides, settings_history)
    balance = with_fx_loans(balance, loans, accounts, by_currency, settings_history)
    return derived.forms | {"balance": balance, BALANCE_BY_CURRENCY: sides}


def _other_ratios(cache: Cache, periods: Sequence[str], months: int) -> list[pd.DataFrame]:
    """Periods are refreshed in order, so those before and between these are up to date."""
    if not months:
        return []
    reach = Reach(month_number(periods[0]) - months, month_number(periods[-1]), {"ratio": ["capital_ratio"]})
    rows = plain(cache.read("ratios", [reach])).drop(columns=["month", "hash"])
    return [rows[~rows["period"].isin(periods)]]


def _negative_capital(balance: pd.DataFrame, ratios: pd.DataFrame) -> pd.DataFrame:
    """Each period and bank that has it by any measure, with the `value` and `basis` of the first."""
    items = balance[balance["item"].isin(["regulatory_capital", "equity"]) & (balance["amount"] < 0)]
    sides = [balance[balance["item"] == side] for side in ("total_assets", "total_liabilities")]
    both = sides[0].merge(sides[1], on=["period", "bank"], suffixes=("", "_owed"))
    both = both.assign(amount=both["amount"] - both["amount_owed"])
    stated = ratios[(ratios["ratio"] == "capital_ratio") & (ratios["value"] < 0)]
    measures = [
        items.assign(detail=items["item"].astype("str")).sort_values("detail"),
        both[both["amount"] < 0].assign(detail="equity"),
        stated.assign(amount=np.nan, detail="capital_ratio"),
    ]
    texts = dict.fromkeys(["period", "bank", "basis", "detail"], "str")
    rows = pd.concat([rows[[*texts, "amount"]].astype(texts) for rows in measures])
    return rows.drop_duplicates(["period", "bank"]).rename(columns={"amount": "value"})
