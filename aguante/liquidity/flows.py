"""Every bank's liquidity form as arrays of dated flows: what all the liquidity models read."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, Flags, Fractions, Positions
from aguante.labels import takes_pandas
from aguante.liquidity.lines import Lines


@takes_pandas
@dataclass(frozen=True)
class DatedFlows:
    """One entry a row of the form. An amount falls due evenly from `first_day` to `last_day`, both included.

    An undated row has both on day 1, and `undated` marks it for the models that treat it otherwise.
    `currency` numbers the rows' currencies, and is −1 where a row names none.
    """

    lines: Lines
    banks: int
    bank: Positions
    line: Positions
    amount: Amounts
    collateral_value: Amounts
    first_day: Amounts
    last_day: Amounts
    undated: Flags
    currency: Positions | None = None

    @classmethod
    def from_frame(cls, form: pd.DataFrame, lines: Lines) -> "DatedFlows":
        """From the columns bank, line, amount and, optionally, from_day, to_day, collateral_value, currency.

        Results come in the sorted order of `bank`.
        """
        optional = form.reindex(columns=["from_day", "to_day", "collateral_value"]).astype(float)
        amount = form["amount"].to_numpy(float)
        from_day = optional["from_day"].fillna(0)
        to_day = optional["to_day"].fillna(from_day).to_numpy()
        collateral = optional["collateral_value"].to_numpy()
        line = pd.Index(lines.name).get_indexer(form["line"])
        if (line < 0).any():
            raise ValueError(f"not liquidity lines: {sorted(set(form['line'][line < 0]))}")
        if not (amount >= 0).all():
            raise ValueError("every amount must be 0 or more")
        if ((from_day < 0) | (to_day < from_day)).any():
            raise ValueError("days must satisfy 0 <= from_day <= to_day")
        bank, names = pd.factorize(form["bank"], sort=True)
        return cls(
            lines=lines,
            banks=len(names),
            bank=bank,
            line=line,
            amount=amount,
            collateral_value=np.where(np.isnan(collateral), amount, collateral),
            first_day=np.maximum(from_day.to_numpy(), 1),
            last_day=np.maximum(to_day, 1),
            undated=to_day == 0,
            currency=pd.factorize(form["currency"])[0] if "currency" in form else None,
        )

    def pooled(self, bank: Positions, pool: Positions) -> "DatedFlows":
        """The forms of pools of banks, given as pairs: `bank[i]` is in `pool[i]`. A bank may be in many."""
        rows = pd.DataFrame({"bank": self.bank, "row": np.arange(len(self.bank))})
        pairs = rows.merge(pd.DataFrame({"bank": bank, "pool": pool}), on="bank")
        row = pairs["row"].to_numpy()
        return replace(
            self,
            banks=int(pool.max(initial=-1)) + 1,
            bank=pairs["pool"].to_numpy(),
            line=self.line[row],
            amount=self.amount[row],
            collateral_value=self.collateral_value[row],
            first_day=self.first_day[row],
            last_day=self.last_day[row],
            undated=self.undated[row],
            currency=None if self.currency is None else self.currency[row],
        )

    def of_kind(self, *kinds: str) -> Flags:
        return self.lines.of_kind(*kinds)[self.line]

    def share_by(self, day: float) -> Fractions:
        """The part of each row that its dates put on or before `day`."""
        return np.clip((day - self.first_day + 1) / (self.last_day - self.first_day + 1), 0, 1)

    def share_due(self, horizon: float) -> Fractions:
        """The part of each row that counts within `horizon` days.

        Liquid assets and contingents count whole, whatever their dates. An undated loan never falls due.
        """
        share = np.where(self.of_kind("liquid", "contingent"), 1.0, self.share_by(horizon))
        return np.where(self.undated & self.of_kind("loan"), 0.0, share)

    def due(self, horizon: float) -> Amounts:
        """Banks by lines: the amounts that count within `horizon` days."""
        return self.by_line(self.amount * self.share_due(horizon))

    def collateral_due(self, horizon: float) -> Amounts:
        """Banks by lines: the collateral behind those amounts."""
        return self.by_line(self.collateral_value * self.share_due(horizon))

    def by_line(self, by_row: Amounts) -> Amounts:
        """A figure for each row, added up into banks by lines."""
        width = len(self.lines)
        totals = np.bincount(self.bank * width + self.line, by_row, minlength=self.banks * width)
        return totals.reshape(self.banks, width).astype(float)

    def by_day(self, by_row: Amounts, last_day: int) -> Amounts:
        """A figure for each row, spread over its days into banks by days, from day 0 to `last_day`."""
        width, rows = last_day + 2, np.flatnonzero(by_row)
        first, last = self.first_day[rows], self.last_day[rows]
        daily = by_row[rows] / (last - first + 1)
        starts, stops = (
            np.bincount(
                self.bank[rows] * width + np.minimum(day, width - 1).astype(np.intp),
                daily,
                self.banks * width,
            )
            for day in (first, last + 1)
        )
        changes = (starts - stops).reshape(self.banks, width)[:, :-1]
        return np.maximum(changes.cumsum(axis=1), 0.0)
