"""Everything that the models can read, filed or derived, for all periods."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate

import pandas as pd

from schemas.digests import digest, edition
from schemas.findings import Finding
from schemas.forms import FORMS
from schemas.periods import month_number, period_of
from schemas.settings.history import SettingsHistory
from schemas.settings.sections import Settings
from tasks.inputs.bank_register import BankRegister, Rosters
from tasks.inputs.derive.flags import flag_findings
from tasks.inputs.derive.forms import with_derived
from tasks.inputs.derive.unmatched import unmatched_findings
from tasks.inputs.form_index import FormIndex, indexed, plain
from tasks.inputs.indexes import Indexes
from tasks.inputs.refresh import CACHED_TABLES, PeriodNotes, refresh
from tasks.text.messages import listed, message
from tasks.validate.rates import missing_rates
from warehouse.cache import Cache
from warehouse.connection import Connection
from warehouse.currencies import read_unconverted, resolve_currencies
from warehouse.filers import MergedFiling, read_spellings
from warehouse.in_force import WarehouseVersion, read_form, resolve_names
from warehouse.stamps import read_stamps

_DATED_FORMS = ("prices", "shares", "series", "scenarios", "events")
_MOST_ROSTERS = 200_000  # members, in all the rosters that are held at once


@dataclass(frozen=True)
class InForce:
    """`indexes` has every form that a model can read, summed over currencies, while the warehouse is open.

    `notes` are by period, and `form_stamps` are those of the forms that have no periods.
    """

    settings_history: SettingsHistory
    register: BankRegister
    indexes: Indexes
    cache: Cache
    notes: dict[str, PeriodNotes]
    form_stamps: dict[str, str]
    negative_capital: pd.DataFrame
    unconverted: list[Finding]
    _rosters: dict[str, Rosters] = field(default_factory=dict)

    def rosters(self, period: str) -> Rosters:
        if period not in self._rosters:
            if sum(len(held.current.members) for held in self._rosters.values()) > _MOST_ROSTERS:
                self._rosters.clear()
            rosters = self.register.rosters(period)
            if period in self.notes and (files := self.notes[period].other_files):
                both = (rosters.current, rosters.with_delisted)
                rosters = Rosters(*(replace(roster, file_ids=roster.file_ids | files) for roster in both))
            self._rosters[period] = rosters
        return self._rosters[period]

    @property
    def findings(self) -> list[Finding]:
        every = self.notes.values()
        return [
            *(finding for notes in every for finding in notes.findings),
            *flag_findings(flag for notes in every for flag in notes.flags),
            *unmatched_findings(gap for notes in every for gap in notes.gaps),
            *_merged(filing for notes in every for filing in notes.merged),
            *self.unconverted,
        ]

    @cached_property
    def series_starts(self) -> dict[str, int]:
        return dict(self.indexes["series"].rows.groupby("series")["month"].min())

    @cached_property
    def _stamps_so_far(self) -> list[str]:
        stamps = (notes.stamp for notes in self.notes.values())
        return list(accumulate(stamps, lambda before, own: digest([before, own]), initial=""))

    def stamp(self, period: str) -> str:
        """It changes with any form, bank or setting dated up to the period, and with none that is later."""
        return digest(
            [
                self._stamps_so_far[bisect_right(list(self.notes), period)],
                self.register.stamp(period),
                *(self.indexes[name].digest_until(month_number(period)) for name in _DATED_FORMS),
                *(
                    dated.start + dated.digest(tuple(Settings.model_fields), tuple(sorted(dated.set_by_user)))
                    for dated in self.settings_history.dated
                    if dated.start <= period
                ),
            ]
        )


def read_in_force(
    connection: Connection,
    settings_history: SettingsHistory,
    warehouse_version: WarehouseVersion | None = None,
) -> InForce:
    """Given a `warehouse_version`, or where it cannot write, it leaves the stored cache as it is."""
    resolve_names(connection, settings_history.registry, warehouse_version)
    resolve_currencies(connection, settings_history)
    cache = Cache(connection, edition(), CACHED_TABLES, lasting=warehouse_version is None)
    stamps = read_stamps(connection)
    form_stamps = {name: stamps.pop(name).digest for name in FORMS if name in stamps}
    notes = refresh(connection, cache, settings_history, stamps)
    filed = {name: read_form(connection, FORMS[name]) for name in _DATED_FORMS}
    dated = {
        name: indexed(FORMS[name], rows)
        for name, rows in with_derived(filed, [], settings_history).forms.items()
    }
    filers, bulletins, negative_capital = (
        plain(cache.read(name)).drop(columns="month") for name in ("filers", "bulletins", "negative_capital")
    )
    register = BankRegister(
        read_form(connection, FORMS["banks"]),
        pd.concat([filers, _quoted(dated["prices"])], ignore_index=True),
        bulletins,
        dated["events"].plain_rows(),
        read_spellings(connection),
        settings_history,
    )
    indexes = Indexes(cache, sum((Counter(each.sizes) for each in notes.values()), Counter()), dated)
    unconverted = missing_rates(read_unconverted(connection))
    return InForce(
        settings_history, register, indexes, cache, notes, form_stamps, negative_capital, unconverted
    )


def _quoted(prices: FormIndex) -> pd.DataFrame:
    """As filers. Prices count in the months of their dates."""
    rows = prices.rows[["month", "bank"]].drop_duplicates()
    periods = {month: period_of(month) for month in rows["month"].unique().tolist()}
    rows = rows.assign(period=rows.pop("month").map(periods), form="prices", status="loaded", layout=None)
    return rows.astype("str")


def _merged(filings: Iterable[MergedFiling]) -> list[Finding]:
    periods = defaultdict(list)
    for filing in filings:
        periods[filing.file, filing.form, filing.bank, filing.spellings].append(filing.period)
    return [
        Finding(
            "warning",
            message(
                "inputs.merged_by_alias", spellings=spellings, form=form, periods=listed(those), bank=bank
            ),
            file,
            bank=bank,
            period=those[-1],
        )
        for (file, form, bank, spellings), those in periods.items()
    ]
