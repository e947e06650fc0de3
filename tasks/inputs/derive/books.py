"""Filings of accounts that follow one version of the chart."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aguante.arrays import Flags
from aguante.ledger import Ledger
from schemas.findings import Finding
from schemas.messages import Message
from schemas.settings.chart_of_accounts import Accounts, Chart
from schemas.settings.history import SettingsHistory
from tasks.text.messages import message
from warehouse.accounts import AccountsInForce

EVERY_ROW = "*"  # the label of a total that is dealt out among a form's rows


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
    """`filings` has the period, bank, file_id and file of each row of `ledger`."""

    filings: pd.DataFrame
    ledger: Ledger
    chart: Chart
    findings: list[Finding] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)

    def rows(self, keep: Flags, columns: Mapping[str, object]) -> pd.DataFrame:
        """A derived row for each kept filing."""
        return self.filings.assign(**columns)[keep]

    def warn(self, concerned: ArrayLike, problem: Message) -> None:
        for filing in self.filings[concerned].itertuples():
            note = problem.about(message("inputs.of_filing", bank=filing.bank, period=filing.period))
            self.findings.append(
                Finding("warning", note, filing.file, bank=filing.bank, period=filing.period)
            )


def books_of(accounts: Iterable[AccountsInForce], settings_history: SettingsHistory) -> Iterator[Books]:
    for of_chart in accounts:
        if of_chart.chart is None:
            yield from _by_date(of_chart, settings_history)
        elif chart := settings_history.pack.charts.get(of_chart.chart):
            yield from _by_variant(of_chart, np.ones(len(of_chart.filings), bool), chart)


def _by_date(accounts: AccountsInForce, settings_history: SettingsHistory) -> Iterator[Books]:
    starts = accounts.filings["period"].map(lambda period: settings_history.at(period).start).to_numpy()
    for dated_settings in settings_history.dated:
        if dated_settings.settings.accounts and (starts == dated_settings.start).any():
            yield from _by_variant(accounts, starts == dated_settings.start, dated_settings.settings.accounts)


def _by_variant(accounts: AccountsInForce, left: Flags, charts: Accounts) -> Iterator[Books]:
    """A filing follows the first variant that it fits, else the chart itself."""
    whole = Ledger(accounts.codes, accounts.amounts)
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
            yield Books(filings, Ledger(accounts.codes, accounts.amounts[chosen]), chart)
