"""What a model is given for one period."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from aguante.arrays import Amounts, Flags, Positions
from schemas.names import series_key
from schemas.periods import last_day, month_number
from schemas.settings.sections import Settings
from tasks.inputs.roster import Roster
from tasks.models.base.model_log import Outcome, View

if TYPE_CHECKING:
    from tasks.models.base.declaration import Model

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
RunStep = Callable[[str, Callable[[], Any]], Any]


def positions_by(texts: pd.Series) -> dict[str, Positions]:
    """Where each text stands, in the order of the texts."""
    codes, names = pd.factorize(texts, sort=True)
    order = np.argsort(codes.astype(np.min_scalar_type(len(names))), kind="stable")
    return dict(zip(names.tolist(), np.split(order, np.bincount(codes).cumsum()), strict=False))


def among(texts: pd.Series, wanted: Collection[str]) -> Flags:
    """As `isin`, which converts the wanted texts one by one."""
    return np.asarray(pc.is_in(pa.array(texts, pa.large_string()), pa.array(list(wanted), pa.large_string())))


def at_once(name: str, call: Callable[[], Any]) -> Any:
    """How a step runs where no orchestrator is watching."""
    return call()


@dataclass(frozen=True)
class Inputs:
    """Nothing here is dated after `period`.

    `settings` has only what the model, or one that it follows, declares. `set_by_user` says for each of its
    `own_settings` whether aguante.toml has it. `groups` includes departed banks.
    """

    period: str
    settings: Settings
    set_by_user: Mapping[str, bool]
    roster: Roster
    forms: dict[str, pd.DataFrame]
    groups: Mapping[str, str] = field(default_factory=dict)
    series_names: tuple[str, ...] = ()
    earlier: Mapping[str, Outcome[Any]] = field(default_factory=dict)
    step_names: Mapping[Callable[..., Any], str] = field(default_factory=dict)
    run_step: RunStep = at_once

    def result_of(self, model: "Model[View]") -> Outcome[View]:
        """That of a model which this one follows, for the same period."""
        return self.earlier[model.name]

    def step(
        self, step: Callable[_Arguments, _Result], /, *arguments: _Arguments.args, **named: _Arguments.kwargs
    ) -> _Result:
        """Runs one of the model's declared `steps`."""
        return self.run_step(self.step_names[step], partial(step, *arguments, **named))

    @property
    def month(self) -> int:
        return month_number(self.period)

    @cached_property
    def _series(self) -> dict[str, pd.Series]:
        rows = self.forms["series"]
        values = pd.Series(rows["value"].to_numpy(), pd.DatetimeIndex(rows["date"]))
        return {name: values.take(positions) for name, positions in positions_by(rows["series"]).items()}

    def series(self, name: str) -> pd.Series:
        """By date; empty if there is none. Failing an exact match, case and spacing do not matter."""
        if name in self._series:
            return self._series[name]
        alike = (values for other, values in self._series.items() if series_key(other) == series_key(name))
        return next(alike, pd.Series([], pd.DatetimeIndex([]), float))

    def history(self, rows: pd.DataFrame, column: str, banks: list[str], months: int) -> Amounts:
        """A column of monthly rows, as banks by the last `months` months; NaN where there is no row."""
        bank = pc.index_in(pa.array(rows["bank"], pa.large_string()), pa.array(banks, pa.large_string()))
        bank = np.asarray(bank.fill_null(-1))
        month = rows["month"].to_numpy() - self.month + months - 1
        table = np.full((len(banks), months), np.nan)
        keep = (bank >= 0) & (month >= 0)
        table[bank[keep], month[keep]] = rows[column].to_numpy(float)[keep]
        return table

    @property
    def closing(self) -> date:
        return last_day(self.period)

    def rows(self, form: str, banks: Collection[str], months_back: int = 0) -> pd.DataFrame:
        """These banks' rows for the period itself, or for an earlier one."""
        rows = self.forms[form]
        return rows[(rows["month"] == self.month - months_back) & among(rows["bank"], banks)]

    def has(self, form: str, banks: list[str]) -> pd.Series:
        """By bank, whether it has the form for the period itself."""
        found = set(self.rows(form, banks)["bank"].unique().tolist())
        return pd.Series([bank in found for bank in banks], banks, bool)

    def items(
        self, banks: list[str], names: Iterable[str], column: str = "amount", months_back: int = 0
    ) -> pd.DataFrame:
        """A column of `balance`, as banks by items; NaN where there is no row."""
        table = self.rows("balance", banks, months_back).pivot(index="bank", columns="item", values=column)
        table = table.reindex(index=banks, columns=list(names))
        return table.astype(float) if column == "amount" else table

    def estimated(self, banks: list[str], *forms: str, history: bool = True) -> pd.Series:
        """By bank, whether any of its rows in these forms, or in the period's own, rests on an assumption."""
        rows = [self.forms[form] if history else self.rows(form, banks) for form in forms]
        found = {bank for frame in rows for bank in frame["bank"][frame["basis"] == "estimated"].unique()}
        return pd.Series([bank in found for bank in banks], banks, bool)
