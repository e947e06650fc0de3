"""A form's rows, indexed so that any period's inputs can be picked and fingerprinted without copying them."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aguante.arrays import Flags, Positions
from schemas.forms import Form
from schemas.names import series_key

BALANCE_BY_CURRENCY = "balance_by_currency"  # read as a form is: the parts of total assets and liabilities
_LABELS = {"balance": "item", "ratios": "ratio", "series": "series", "positions": "instrument"}


@dataclass(frozen=True)
class Selection:
    """Rows from month `first` to month `last`, as `month_number` counts them. None means any."""

    form: str
    first: int
    last: int
    banks: frozenset[str] | None = None
    labels: frozenset[str] | None = None


@dataclass(frozen=True)
class _Coded:
    codes: NDArray[np.int32]
    names: list[str]

    @classmethod
    def of(cls, column: pd.Series) -> "_Coded":
        codes, names = pd.factorize(column)
        return cls(codes.astype(np.int32), list(names))

    def among(self, wanted: Collection[str], rows: slice) -> Flags:
        return np.array([name in wanted for name in self.names], bool)[self.codes[rows]]

    def found(self, rows: Positions) -> frozenset[str]:
        return frozenset(self.names[code] for code in np.flatnonzero(np.bincount(self.codes[rows])))


@dataclass(frozen=True)
class FormIndex:
    """`rows` are in order of time, each with its `month` and a `hash` of its content.

    Their text is in categories, which halves their memory.
    """

    form: Form
    rows: pd.DataFrame

    @cached_property
    def _months(self) -> NDArray[np.int32]:
        return self.rows["month"].to_numpy()

    @cached_property
    def _hashes(self) -> NDArray[np.uint64]:
        return self.rows["hash"].to_numpy()

    @cached_property
    def banks(self) -> _Coded:
        return _Coded.of(self.rows[self.form.subject])

    @cached_property
    def labels(self) -> _Coded:
        """The items, ratios, or keys of the series."""
        coded = _Coded.of(self.rows[_LABELS[self.form.name]])
        is_series = self.form.name in ("series", "positions")
        return _Coded(coded.codes, list(map(series_key, coded.names))) if is_series else coded

    def plain_rows(self) -> pd.DataFrame:
        """With ordinary text in the form's columns and `basis`. `astype` takes ten times as long."""
        coded = {name: self.rows[name].array for name in (*self.form.text_columns, "basis")}
        return self.rows.assign(
            **{
                name: column.categories.array.take(column.codes, allow_fill=True)
                for name, column in coded.items()
            }
        )

    def pick(self, selection: Selection) -> Positions:
        start, stop = self._months.searchsorted([selection.first, selection.last + 1])
        if start >= stop or frozenset() in (selection.banks, selection.labels):
            return np.empty(0, np.intp)
        keep = np.ones(stop - start, bool)
        if selection.banks is not None:
            keep &= self.banks.among(selection.banks, slice(start, stop))
        if selection.labels is not None:
            keep &= self.labels.among(selection.labels, slice(start, stop))
        return start + np.flatnonzero(keep)

    def digest(self, rows: Positions) -> str:
        return f"{self.form.name} {len(rows)} {self._hashes[rows].sum()}"

    def narrowed(self, selections: Collection[Selection]) -> "FormIndex":
        """Only the rows that these pick."""
        keep = np.zeros(len(self.rows), bool)
        for selection in selections:
            keep[self.pick(selection)] = True
        picked = np.flatnonzero(keep)
        if len(picked) and picked[-1] - picked[0] + 1 == len(picked):
            return FormIndex(self.form, self.rows.iloc[picked[0] : picked[-1] + 1])  # which copies nothing
        return FormIndex(self.form, self.rows.take(picked))


FormIndexes = dict[str, FormIndex]


def narrowed(indexes: FormIndexes, selections: Collection[Selection]) -> FormIndexes:
    forms = dict.fromkeys(selection.form for selection in selections)
    return {
        form: indexes[form].narrowed([selection for selection in selections if selection.form == form])
        for form in forms
    }
