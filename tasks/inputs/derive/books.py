"""Filings of accounts that follow one version of the chart."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aguante.arrays import Amounts, Flags, Positions
from aguante.ledger import Ledger, account_of
from schemas.messages import Message
from schemas.settings.chart_of_accounts import Accounts, Chart
from schemas.settings.history import SettingsHistory
from tasks.inputs.derive.flags import Flag
from warehouse.accounts import AccountsInForce

EVERY_ROW = "*"  # the label of a total that is dealt out among a form's rows
_ROUNDING = 1e-9  # of total assets


@dataclass(frozen=True)
class Source:
    """The accounts behind a `part` of the derived row `label`, in the filings `where` they are used."""

    form: str
    label: str
    terms: Iterable[str]
    part: str = ""
    weight: float = 1.0
    where: Flags | None = None


@dataclass
class Books:
    """`filings` has the period, bank, file_id and file of each row of `ledger`.

    `layout` is the one whose own chart this is, or None for the pack's. A built-in chart's word that absent
    accounts are zero does not cover those `added` to it.
    """

    filings: pd.DataFrame
    ledger: Ledger
    chart: Chart
    layout: str | None = None
    added: frozenset[str] = frozenset()
    flags: list[Flag] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)

    @cached_property
    def _period_numbers(self) -> Positions:
        return pd.factorize(self.filings["period"])[0]

    @cached_property
    def noise(self) -> Amounts:
        """What rounding may leave of a sum that should be zero."""
        return _ROUNDING * np.nan_to_num(np.abs(self.ledger.total(self.chart.total_assets)))

    def matches(self, term: str) -> Flags:
        """Whether any filing of the same period has the account. If none has, it may be mistyped."""
        periods = self._period_numbers
        return (np.bincount(periods, self.ledger.lists(account_of(term))) > 0)[periods]

    def total(self, terms: Sequence[str]) -> Amounts:
        """The ledger's total, but unknown where no term matches anything."""
        is_matched = np.any([self.matches(term) for term in terms], axis=0)
        return np.where(is_matched, self.ledger.total(terms), np.nan)

    def may_lack(self, term: str) -> bool:
        """Whether the chart says that the account counts as zero where nothing matches it."""
        return term.endswith("?") or (self.chart.absent == "zero" and account_of(term) not in self.added)

    def assumes_zero(self, terms: Iterable[str]) -> Flags:
        """Whether a total counts an account that nothing matches, with no warrant from the chart."""
        required = [term for term in terms if not self.may_lack(term)]
        return np.any(
            [np.zeros(self.ledger.filings, bool), *(~self.matches(term) for term in required)], axis=0
        )

    def rows(self, keep: Flags, columns: Mapping[str, object]) -> pd.DataFrame:
        """A derived row for each kept filing."""
        return self.filings.assign(**columns)[keep]

    def beside(self, rows: pd.DataFrame) -> pd.DataFrame:
        """For each filing, the row of its bank and period."""
        return self.filings[["period", "bank"]].merge(rows, how="left")

    def warn(self, concerned: ArrayLike, problem: Message) -> None:
        for (file, period), banks in self.filings[concerned].groupby(["file", "period"], sort=False)["bank"]:
            self.flags.append(Flag.of(problem, file, period, banks.tolist()))


def books_of(accounts: Iterable[AccountsInForce], settings_history: SettingsHistory) -> Iterator[Books]:
    for of_chart in accounts:
        if of_chart.chart is None:
            yield from _by_date(of_chart, settings_history)
        elif chart := settings_history.pack.charts.get(of_chart.chart):
            yield from _by_variant(of_chart, np.ones(len(of_chart.filings), bool), chart)


def _by_date(accounts: AccountsInForce, settings_history: SettingsHistory) -> Iterator[Books]:
    starts = accounts.filings["period"].map(lambda period: settings_history.at(period).start).to_numpy()
    for dated_settings in settings_history.dated:
        if (charts := dated_settings.settings.accounts) and (starts == dated_settings.start).any():
            added = _added(charts, settings_history.pack.built_in_chart)
            for books in _by_variant(accounts, starts == dated_settings.start, charts):
                yield replace(books, added=added)


def _added(charts: Accounts, built_in: Accounts | None) -> frozenset[str]:
    is_sparse = built_in is not None and built_in.absent == "zero" and built_in != charts
    return frozenset(charts.terms().keys() - built_in.terms().keys() if built_in and is_sparse else ())


def _by_variant(accounts: AccountsInForce, left: Flags, charts: Accounts) -> Iterator[Books]:
    """A filing follows the first variant that it fits, else the chart itself."""
    whole = Ledger(accounts.codes, accounts.amounts, charts.nested)
    versions: list[tuple[Flags, Chart]] = []
    for variant in charts.variants.values():
        tests = [whole.lists(code) for code in variant.lists] + [~whole.lists(code) for code in variant.lacks]
        fits = np.logical_and.reduce([left, *tests])
        if fits.any():
            versions.append((fits, charts.chart_of(variant)))
        left = left & ~fits
    for chosen, chart in [*versions, (left, charts)]:
        if chosen.any():
            filings = accounts.filings[chosen].reset_index(drop=True)
            yield Books(
                filings, _ledger(accounts.codes, accounts.amounts[chosen], chart), chart, accounts.chart
            )


def _ledger(codes: list[str], amounts: Amounts, chart: Chart) -> Ledger:
    if chart.missing_if_zero:
        amounts = np.where(np.isin(codes, chart.missing_if_zero) & (amounts == 0), np.nan, amounts)
    return Ledger(codes, amounts, chart.nested, absent_is_zero=chart.absent == "zero")
