"""The report's banks, the weakest first: a row for each, and a page for as many as a file can hold."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from tasks.report import notices
from tasks.report.attention import Attention
from tasks.report.measures import Measure
from tasks.report.published import Published, banks_of

_MOST_PAGES = 500  # a larger system has pages for these alone:
_WEAKEST, _LARGEST = 200, 50


@dataclass(frozen=True)
class BankList:
    report: Published
    measures: list[Measure]
    attention: Attention

    @cached_property
    def groups(self) -> dict[str, str]:
        status = banks_of(self.report.marts["model_status"])
        return status.groupby("entity")["bank_group"].first().fillna("").to_dict()

    @cached_property
    def names(self) -> dict[str, str]:
        """Those that a bank's label does not already have."""
        names = self.report.marts["banks"].set_index("bank")["name"].dropna().to_dict()
        return {bank: name for bank, name in names.items() if name not in self.report.labels(bank)}

    @cached_property
    def signals(self) -> dict[str, list[str]]:
        return notices.signals_by_bank(self.report)

    @cached_property
    def doubts(self) -> dict[str, list[str]]:
        return notices.doubts_by_bank(self.report)

    @cached_property
    def assets(self) -> dict[str, float]:
        """The largest first."""
        rows = banks_of(self.report.marts["indicators"]).query("indicator == 'total_assets'")
        return rows.set_index("entity")["value"].sort_values(ascending=False).to_dict()

    @cached_property
    def in_order(self) -> list[str]:
        places = {bank: at for at, bank in enumerate(self.attention.rows)}
        return sorted(
            self.groups,
            key=lambda bank: (
                places.get(bank, len(places)),
                -len(self.signals.get(bank, ())),
                -sum(measure.shades.get(bank, 0) for measure in self.measures),
                bank,
            ),
        )

    @cached_property
    def paged(self) -> set[str]:
        if len(self.in_order) <= _MOST_PAGES:
            return set(self.in_order)
        return {*self.in_order[:_WEAKEST], *list(self.assets)[:_LARGEST]}

    @property
    def columns(self) -> list[Measure]:
        """The measures by which banks of any size can be compared."""
        return [
            measure
            for measure in self.measures
            if measure.headline.worst and measure.headline.style != "amount" and measure.cells
        ]

    def since(self, bank: str) -> str | None:
        """The one period from which its changes are measured: the report's, unless it had nothing then."""
        periods = self._periods.get(bank, ())
        return self.report.since if self.report.since in periods else max(periods, default=None)

    @cached_property
    def _periods(self) -> dict[str, set[str]]:
        frames = [banks_of(measure.rows)[["entity", "period"]] for measure in self.measures]
        if not frames:
            return {}
        rows = pd.concat(own[own["entity"].isin(self.paged)] for own in frames).drop_duplicates()
        return rows[rows["period"] < self.report.period].groupby("entity")["period"].agg(set).to_dict()
