"""What a projection gives: each bank's stocks and flows by quarter, and what is read off them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import sparray

from aguante.arrays import Amounts, Fractions, Positions, ratio
from aguante.projection.state import EARNINGS, Flows, State


class Stocks(NamedTuple):
    """At a quarter's end. `market_capital` counts held securities at what they would fetch."""

    gross_loans: Amounts
    npl: Amounts
    insured: Amounts
    equity: Amounts
    capital: Amounts
    market_capital: Amounts
    rwa: Amounts
    shortfall: Amounts

    @classmethod
    def of(cls, state: State) -> "Stocks":
        capital, rwa = state.capital, state.rwa
        shortfall = np.maximum(state.terms.rules.minimum * rwa - capital, 0)
        loans = (state.loans.gross.sum(axis=0), state.loans.npl.sum(axis=0))
        return cls(*loans, state.insured, state.equity, capital, state.market_capital, rwa, shortfall)


@dataclass(frozen=True)
class Projection:
    """Every array is banks by quarters, and quarter 0 is today, with flows of zero.

    A bank that has failed keeps its last stocks, or a pool's ratio would rise as its banks failed.
    """

    stocks: Stocks
    flows: Flows

    @classmethod
    def of_each(cls, quarters: Sequence[tuple[Stocks, Flows]], cases: int) -> list["Projection"]:
        """From the arrays of today and of each quarter, which are cases by banks."""
        stocks, flows = zip(*quarters, strict=True)
        shape = (cases, stocks[0].equity.shape[-1])

        def by_quarter(figures: Sequence[tuple[Amounts, ...]]) -> Amounts:
            table = np.empty((len(figures[0]), len(figures), *shape))
            for quarter, of_quarter in enumerate(figures):
                for name, values in enumerate(of_quarter):
                    table[name, quarter] = values
            return table.transpose(2, 0, 3, 1)

        return [
            cls(Stocks(*own), Flows(*its))
            for own, its in zip(by_quarter(stocks), by_quarter(flows), strict=True)
        ]

    def pooled(self, members: Amounts | sparray) -> "Projection":
        """`members` is pools by banks, with 1 for each member. A pool's `run` means nothing."""
        return Projection(
            Stocks(*(members @ values for values in self.stocks)),
            Flows(*(members @ values for values in self.flows)),
        )

    @property
    def ratio(self) -> Fractions:
        return ratio(self.stocks.capital, self.stocks.rwa)

    @property
    def market_ratio(self) -> Fractions:
        return ratio(self.stocks.market_capital, self.stocks.rwa)

    @property
    def lowest_ratio(self) -> Fractions:
        """From quarter 1 on."""
        return self.ratio[:, 1:].min(axis=1)

    @property
    def worst_quarter(self) -> Positions:
        """The first at the lowest ratio, but for rounding."""
        return 1 + (self.ratio[:, 1:] <= self.lowest_ratio[:, np.newaxis] + 1e-12).argmax(axis=1)

    @property
    def peak_shortfall(self) -> Amounts:
        return self.stocks.shortfall[:, 1:].max(axis=1)

    @property
    def failed_quarter(self) -> Amounts:
        """NaN for a survivor."""
        return np.where(self.flows.failures.any(axis=1), (self.flows.failures > 0).argmax(axis=1), np.nan)

    def waterfall(self) -> dict[str, Fractions]:
        """From today's ratio to the lowest: each flow over today's RWA, and then what RWA's change does."""
        is_before = np.arange(self.stocks.rwa.shape[1]) <= self.worst_quarter[:, np.newaxis]
        steps = {
            name: sign * (getattr(self.flows, name) * is_before).sum(axis=1) / self.stocks.rwa[:, 0] + 0.0
            for name, sign in EARNINGS.items()
        }
        return steps | {"rwa_change": self.lowest_ratio - self.ratio[:, 0] - sum(steps.values())}
