"""Each of a bank's figures, followed from one filing to the next."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, Flags, Positions
from tasks.text.messages import Text, message
from tasks.validate.figures import Filings, FormRows

MEMORY = 12  # a figure's earlier filings that count as its history
_LEAST_SHARE, _LEAST_RATE = 5e-4, 0.01
_RATES = ("value", "yield_rate", "coupon", "risk_weight")
_HEADLINE_RATIOS = ("capital_ratio", "npl_ratio", "provision_coverage")


@dataclass(frozen=True)
class Followed:
    """The `columns` of a form, for each value of the `labels`; with no labels, of the whole form.

    Labels that `turn_over` come and go in the ordinary course of business.
    """

    form: str
    labels: tuple[str, ...]
    columns: tuple[str, ...]
    turn_over: bool = False


FOLLOWED = (
    Followed("balance", ("item",), ("amount",)),
    Followed("loans", (), ("gross",)),
    Followed("securities", (), ("market_value",)),
    Followed("liquidity", (), ("amount",)),
    Followed("positions", (), ("value",)),
    Followed("interbank", (), ("amount",)),
    Followed("loans", ("segment",), ("gross", "provisions", "nonperforming", "income")),
    Followed("securities", ("security",), ("market_value", "yield_rate", "coupon", "risk_weight"), True),
    Followed("liquidity", ("line",), ("amount",)),
    Followed("liquidity", ("line", "from_day", "to_day", "currency"), ("amount", "collateral_value"), True),
    Followed("positions", ("instrument",), ("value",), True),
    Followed("interbank", ("borrower",), ("amount",), True),
    Followed("ratios", ("ratio",), ("value",)),
)


@dataclass(frozen=True)
class Track:
    """One column's figures, in order of bank, label and month. `row` is the first that each comes from.

    A figure `follows` the one before it if both are of the same bank and label.
    """

    followed: Followed
    column: str
    form: FormRows
    row: Positions
    label: Positions
    value: Amounts
    follows: Flags

    @cached_property
    def filing(self) -> Positions:
        return self.form.filing[self.row]

    @cached_property
    def is_typed(self) -> Flags:
        return self.form.is_typed[self.row]

    def is_material(self, values: Amounts, sizes: Amounts) -> Flags:
        """Whether these figures, of banks of these sizes, could move a result."""
        is_rate = self.column in _RATES and self.form.name != "positions"
        return np.abs(values) >= (_LEAST_RATE if is_rate else _LEAST_SHARE * sizes)

    @property
    def is_main(self) -> bool:
        return self.column == self.followed.columns[0]

    def labelled(self, names: tuple[str, ...]) -> Flags:
        return self.form.rows[self.followed.labels[0]].isin(names).to_numpy()[self.row]

    def history(self, at: Positions) -> Iterator[tuple[Positions, Flags]]:
        """Step by step, where these figures stood before, and whether they go back so far."""
        reaches = np.ones(len(at), bool)
        for _ in range(MEMORY):
            reaches = reaches & self.follows[at]
            at = at - reaches
            yield at, reaches

    def name(self, at: int) -> Text:
        if not self.followed.labels:
            return message("validate.whole_form", form=self.form.name)
        label = str(self.form.rows[self.followed.labels[0]].iloc[self.row[at]])
        if self.form.name in ("balance", "ratios"):
            return label
        return message("validate.figure_in_form", column=self.column, label=label, form=self.form.name)


def tracks_of(filings: Filings) -> list[Track]:
    return [
        track
        for followed in FOLLOWED
        if followed.form in filings.forms
        for track in _tracks(followed, filings.forms[followed.form], filings)
    ]


def _tracks(followed: Followed, form: FormRows, filings: Filings) -> Iterator[Track]:
    rows = np.arange(len(form.rows))
    if form.name == "ratios":
        rows = rows[form.rows["ratio"].isin(_HEADLINE_RATIOS)]
    elif followed.labels and form.name != "balance":  # a pack deals its totals out among these by assumption
        rows = rows[form.is_typed]
    label = np.zeros(len(rows), np.intp)
    for name in followed.labels:
        codes, names = pd.factorize(form.rows[name].take(rows))
        label = pd.factorize(label * (len(names) + 1) + codes)[0]
    order = np.argsort(label * len(filings) + form.filing[rows], kind="stable")
    rows, label = rows[order], label[order]
    for column in followed.columns:
        values = form.numbers(column)[rows]
        values = values if followed.labels else np.abs(values)
        if not (known := np.flatnonzero(~np.isnan(values))).size:
            continue
        filing = form.filing[rows[known]]
        starts = np.flatnonzero(np.diff(label[known] * len(filings) + filing, prepend=-1))
        first = known[starts]
        follows = np.diff(label[first] * len(filings) + filings.bank[filing[starts]], prepend=-1) == 0
        sums = np.add.reduceat(values[known], starts)
        yield Track(followed, column, form, rows[first], label[first], sums, follows)
