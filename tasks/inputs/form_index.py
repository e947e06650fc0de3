"""A form's rows, indexed so that any period's inputs can be picked and fingerprinted without copying them."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aguante.arrays import Flags, Positions
from aguante.monthly import months_of
from schemas.forms import Form
from schemas.names import series_key
from schemas.periods import month_number

BALANCE_BY_CURRENCY = "balance_by_currency"  # read as a form is: the parts of total assets and liabilities
LABELS = {"balance": "item", "ratios": "ratio", "series": "series", "positions": "instrument"}


@dataclass(frozen=True)
class Selection:
    """Rows from month `first` to month `last`, as `month_number` counts them. None means any."""

    form: str
    first: int
    last: int
    banks: frozenset[str] | None = None
    labels: frozenset[str] | None = None
    quarter_ends: bool = False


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
        coded = _Coded.of(self.rows[LABELS[self.form.name]])
        is_series = self.form.name in ("series", "positions")
        return _Coded(coded.codes, list(map(series_key, coded.names))) if is_series else coded

    def plain_rows(self) -> pd.DataFrame:
        """With ordinary text in the form's columns and `basis`."""
        return plain(self.rows, (*self.form.text_columns, "basis"))

    def pick(self, selection: Selection) -> Positions:
        start, stop = self._months.searchsorted([selection.first, selection.last + 1])
        if start >= stop or frozenset() in (selection.banks, selection.labels):
            return np.empty(0, np.intp)
        keep = np.ones(stop - start, bool)
        if selection.quarter_ends:
            keep &= self._months[start:stop] % 3 == 2
        if selection.banks is not None:
            keep &= self.banks.among(selection.banks, slice(start, stop))
        if selection.labels is not None:
            keep &= self.labels.among(selection.labels, slice(start, stop))
        return start + np.flatnonzero(keep)

    def digest(self, rows: Positions) -> str:
        return f"{self.form.name} {len(rows)} {self._hashes[rows].sum()}"

    @cached_property
    def _running_sums(self) -> NDArray[np.uint64]:
        return np.concatenate([np.zeros(1, np.uint64), self._hashes.cumsum()])

    def digest_until(self, month: int) -> str:
        stop = self._months.searchsorted(month + 1)
        return f"{self.form.name} {stop} {self._running_sums[stop]}"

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


def plain(rows: pd.DataFrame, columns: Iterable[str] | None = None) -> pd.DataFrame:
    """With ordinary text for these categories, or all. `astype` takes ten times as long."""
    coded = {name: rows[name].array for name in columns or rows.select_dtypes("category")}
    return rows.assign(
        **{
            name: column.categories.array.take(column.codes, allow_fill=True)
            for name, column in coded.items()
        }
    )


def with_month(rows: pd.DataFrame) -> pd.DataFrame:
    if "period" not in rows:
        return rows.assign(month=months_of(rows["date"]).astype(np.int32))
    codes, periods = pd.factorize(rows["period"])
    return rows.assign(month=np.array([month_number(period) for period in periods], np.int32)[codes])


def indexed(form: Form, rows: pd.DataFrame) -> FormIndex:
    rows = rows.astype(dict.fromkeys(rows.select_dtypes("str"), "category"))
    content = [name for name in (*form.table.column_names, "basis", "derived") if name != "currency"]
    hashes = pd.util.hash_pandas_object(rows[content], index=False)
    if form.has_currency and (is_part := rows["currency"].notna()).any():  # stored fingerprints have none
        hashes[is_part] = pd.util.hash_pandas_object(rows.loc[is_part, [*content, "currency"]], index=False)
    if form.name == "scenarios":  # each at the first month of its quarter, or at 0 if it holds for all
        months = [0 if pd.isna(period) else month_number(period) - 2 for period in rows["period"]]
        rows = rows.assign(month=np.array(months, np.int32), hash=hashes)
        return FormIndex(form, rows.sort_values("month", kind="stable"))
    rows = with_month(rows).assign(hash=hashes)
    return FormIndex(form, rows.sort_values("date", kind="stable") if form.name == "events" else rows)


def narrowed(indexes: FormIndexes, selections: Collection[Selection]) -> FormIndexes:
    forms = dict.fromkeys(selection.form for selection in selections)
    return {
        form: indexes[form].narrowed([selection for selection in selections if selection.form == form])
        for form in forms
    }
