"""When each bank last filed, whether a filing is overdue, and whether its regulator's bulletin dropped it.

Prices and a bulletin's ratios run ahead of the statements or behind them, and cover other institutions. So
they stand for a bank's filing only while it has filed nothing else.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aguante.arrays import Flags, Positions
from schemas.periods import month_number, next_due

NEVER = 10**6  # a month after all others
_NONE = -1  # and one before them
_SAME_BULLETIN = 3  # a bulletin has arrived again when at least one in this many of its banks is in another


@dataclass(frozen=True)
class Standing:
    """By bank, in one month. Months are as `month_number` counts them.

    `last` is its last filing before this month, `due` the month of its next, and `dropped` that of the first
    bulletin without it. A bank that `has_statements` has filed more than prices or a bulletin's ratios.
    """

    is_known: Flags
    has_statements: Flags
    last: Positions
    due: Positions
    dropped: Positions
    is_expected: Flags
    is_missing: Flags


class Attendance:
    """Tables of `banks` by the `months` that have filings.

    `filers` has period, bank, form, status and layout. `bulletins` has the period, file_id and bank of each
    statement that a layout read, rejected or not.
    """

    def __init__(self, filers: pd.DataFrame, bulletins: pd.DataFrame) -> None:
        loaded = filers[filers["status"] == "loaded"]
        self.banks = pd.Index(loaded["bank"].unique()).sort_values()
        self._periods = pd.Index(loaded["period"].unique()).union(bulletins["period"].unique()).sort_values()
        self.months = np.array([month_number(period) for period in self._periods], np.intp)
        is_price = loaded["form"] == "prices"
        is_ratio = (loaded["form"] == "ratios") & loaded["layout"].notna()
        self._prices = self._table(loaded[is_price])
        self._ratios = self._table(loaded[is_ratio])
        self._statements = self._table(loaded[~is_price & ~is_ratio])

        bulletins = bulletins[self.banks.get_indexer(bulletins["bank"]) >= 0]
        issues = bulletins.groupby(["period", "file_id"])
        bulletins = bulletins.assign(issue=issues.ngroup(), size=issues["bank"].transform("size"))
        self._issues = bulletins["issue"].to_numpy()
        self._issue_banks = self.banks.get_indexer(bulletins["bank"])
        self._arrivals: dict[int, Positions] = {}
        self._issue = np.full(self._prices.shape, _NONE, np.int32)
        largest = bulletins.sort_values("size").drop_duplicates(["period", "bank"], keep="last")
        self._issue[self._cells(largest)] = largest["issue"]

    def _cells(self, rows: pd.DataFrame) -> tuple[Positions, Positions]:
        return self.banks.get_indexer(rows["bank"]), self._periods.get_indexer(rows["period"])

    def _table(self, rows: pd.DataFrame) -> Flags:
        table = np.zeros((len(self.banks), len(self.months)), bool)
        table[self._cells(rows)] = True
        return table

    @property
    def statement_months(self) -> Positions:
        return self.months[self._statements.any(axis=0)]

    @property
    def ratio_months(self) -> Positions:
        return self.months[self._ratios.any(axis=0)]

    @property
    def in_bulletins(self) -> pd.Index:
        return self.banks[(self._issue >= 0).any(axis=1) | self._ratios.any(axis=1)]

    def standing(self, month: int, is_quarterly: Flags) -> Standing:
        """Nothing dated after the month counts."""
        tables = (self._statements, self._ratios, self._prices)
        statement, ratio, price = (self._last(table, month) for table in tables)
        has_statements, has_ratios, has_prices = (self._last(table, month + 1) == month for table in tables)
        has_filed = has_statements | has_ratios | has_prices
        last = np.where(statement >= 0, statement, np.maximum(ratio, price))
        due = np.where(last >= 0, np.where(is_quarterly, next_due(last, "quarterly"), last + 1), NEVER)

        dropped = self._dropped(month, last, is_quarterly)
        only_ratios = (statement < 0) & (ratio > price)
        dropped[only_ratios] = _first(self.ratio_months, last[only_ratios], is_quarterly[only_ratios], month)

        # A month that has no bank's statements yet makes none overdue that shows in it some other way.
        latest = self.statement_months[self.statement_months <= month].max(initial=_NONE)
        due_by = np.where(has_filed | has_ratios.any(), latest, month)
        is_overdue = np.where(statement >= 0, ~has_statements & (due <= due_by), ~has_filed & (due <= month))
        is_missing = is_overdue & np.where(only_ratios, dropped == month, dropped >= month)
        is_expected = is_missing | (has_filed & (due <= month) & (dropped >= month))
        return Standing(has_filed | (last >= 0), has_statements, last, due, dropped, is_expected, is_missing)

    def _last(self, table: Flags, month: int) -> Positions:
        """By bank, the last month before this one that is true in the table."""
        before = self.months.searchsorted(month)
        return np.where(table[:, :before], self.months[:before], _NONE).max(axis=1, initial=_NONE)

    def _dropped(self, month: int, last: Positions, is_quarterly: Flags) -> Positions:
        """For a bank that has filed nothing since its last bulletin, the month of the next issue."""
        listed = self._last(self._issue >= 0, month)
        banks = np.flatnonzero((listed >= 0) & (listed >= last))
        issues = self._issue[banks, self.months.searchsorted(listed[banks])]
        dropped = np.full(len(last), NEVER)
        for issue in np.unique(issues).tolist():
            at = banks[issues == issue]
            dropped[at] = _first(self._arrivals_of(issue), listed[at], is_quarterly[at], month)
        return dropped

    def _arrivals_of(self, issue: int) -> Positions:
        """The months of the same bulletin. It is known by its banks, since layouts and groups both change."""
        if issue not in self._arrivals:
            shown = self._issue[self._issue_banks[self._issues == issue]] >= 0
            self._arrivals[issue] = self.months[shown.sum(axis=0) * _SAME_BULLETIN >= len(shown)]
        return self._arrivals[issue]


def _first(months: Positions, last: Positions, is_quarterly: Flags, until: int) -> Positions:
    """By bank, the first of the months after its `last`, and up to `until`, in which it would file."""
    is_due = (months > last[:, np.newaxis]) & (months <= until)
    is_due &= ~is_quarterly[:, np.newaxis] | (next_due(months - 1, "quarterly") == months)
    return np.where(is_due, months, NEVER).min(axis=1, initial=NEVER)
