"""Each group's ratios over the fund's window, and the macro variables beside them, checked."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, Flags, ratio
from aguante.fund import outliers
from aguante.monthly import held, months_of
from schemas.messages import Message
from schemas.periods import period_of
from schemas.vocabulary import term
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.shared.money_shares import HELD_MONTHS, SHARES, latest
from tasks.models.shared.monthly_series import note_trend, variable_of
from tasks.models.shared.quarterly_filers import through_the_quarter
from tasks.text.messages import listed, message

COVER = "short_term_cover"
RATIOS = (COVER, *SHARES)
ITEMS = ("total_assets", "available_funds", "short_term_deposits", "sight_deposits", "deposits")
FEWEST_MONTHS = 36


@dataclass(frozen=True)
class GroupHistory:
    """Banks by months, from the group's first month in the window. Only usable ratios are here.

    `ratios` are as filed. In `standing`, a quarterly filer's also hold for the two months that follow.
    """

    name: str
    banks: list[str]
    ratios: dict[str, Amounts]
    standing: dict[str, Amounts]
    regressors: dict[str, Amounts]
    assets: Amounts
    estimated: set[str]

    @property
    def months(self) -> int:
        return self.assets.shape[1]

    def unweighted(self, name: str) -> np.ndarray:
        """The months in which a bank has the ratio, and no total assets."""
        return (np.isfinite(self._pooled(name)) & ~(self.assets > 0)).sum(axis=0) > 0

    def _pooled(self, name: str) -> Amounts:
        """A month in which no bank filed the ratio is no observation."""
        return np.where(np.isfinite(self.ratios[name]).any(axis=0), self.standing[name], np.nan)

    def mean(self, name: str) -> Amounts:
        values = self._pooled(name)
        weights = np.where(np.isfinite(values), np.where(self.unweighted(name), 1, self.assets), 0)
        return ratio(np.nansum(values * weights, axis=0), weights.sum(axis=0))


def mostly_known(values: Amounts) -> bool:
    """Whether three quarters of the months, the last axis, have a figure."""
    return bool(np.isfinite(np.atleast_2d(values)).any(axis=0).mean() >= 0.75)


def group_histories(inputs: Inputs, log: ModelLog) -> Iterator[GroupHistory]:
    """Of the groups with enough months. A bank counts in its latest group, even after it has left."""
    settings = inputs.settings.fund
    groups = {name for level, name in log.roster.aggregates if level == "group"}
    banks = sorted(bank for bank, group in inputs.groups.items() if group in groups)
    regressors = list(dict.fromkeys(term("ratio", name) for name in settings.bank_variables))
    tables, guesses = _ratios(inputs, banks, [*RATIOS, *regressors])
    assets = held(_table(inputs, "balance", "total_assets", banks)[0], HELD_MONTHS)
    stands = [np.isfinite(through_the_quarter(tables[name], banks, inputs.roster)) for name in RATIOS]
    has_ratio = np.any(stands, axis=0)
    for group in sorted(groups):
        has = has_ratio & np.array([inputs.groups[bank] == group for bank in banks], bool)[:, np.newaxis]
        if has.any(axis=0).sum() < FEWEST_MONTHS:
            continue
        window = np.flatnonzero(has.any(axis=1)), slice(int(has.any(axis=0).argmax()), None)
        members = [banks[at] for at in window[0]]
        usable = {
            name: _cleaned(inputs, log, group, members, name, values[window])
            for name, values in tables.items()
        }
        filled = {
            name: through_the_quarter(values, members, inputs.roster) for name, values in usable.items()
        }
        if dropped := [name for name, values in filled.items() if not mostly_known(values)]:
            log.note(
                "info",
                message("fund.ratios_dropped", ratios=listed(dropped), group=group),
            )
        yield GroupHistory(
            group,
            members,
            {name: usable[name] for name in RATIOS if name not in dropped},
            {name: filled[name] for name in RATIOS if name not in dropped},
            {name: usable[name] for name in regressors if name not in dropped},
            assets[window],
            {name for name in tables if guesses[name][window].any()},
        )


def _table(inputs: Inputs, form: str, label: str, banks: list[str]) -> tuple[Amounts, Flags]:
    """The figures, and where one is estimated."""
    rows = inputs.forms[form]
    months = inputs.settings.fund.window
    key, figure = ("item", "amount") if form == "balance" else ("ratio", "value")
    rows = rows.loc[rows[key] == label, ["bank", "month", "basis", figure]]
    guess = inputs.history(rows[rows["basis"] == "estimated"], figure, banks, months)
    return inputs.history(rows, figure, banks, months), np.isfinite(guess)


def _ratios(
    inputs: Inputs, banks: list[str], names: list[str]
) -> tuple[dict[str, Amounts], dict[str, Flags]]:
    """As filed or, failing that, from their components."""
    (funds, guess), (due, other) = (_table(inputs, "balance", item, banks) for item in ITEMS[1:3])
    derived = {COVER: (ratio(funds, due), guess | other)}
    for name, (item, series) in SHARES.items():
        amounts, guess = _table(inputs, "balance", item, banks)
        derived[name] = ratio(amounts, latest(inputs, series, inputs.settings.fund.window)), guess
    tables = {}
    guesses = {}
    for name in dict.fromkeys(names):
        tables[name], guesses[name] = _table(inputs, "ratios", name, banks)
        if name in derived:
            is_unfiled = np.isnan(tables[name])
            for filed, instead in zip((tables[name], guesses[name]), derived.pop(name), strict=True):
                np.copyto(filed, instead, where=is_unfiled)
    return tables, guesses


def _cleaned(
    inputs: Inputs, log: ModelLog, group: str, banks: list[str], name: str, values: Amounts
) -> Amounts:
    is_absurd = outliers(values) & mostly_known(through_the_quarter(values, banks, inputs.roster))
    median = np.nanmedian(values) if is_absurd.any() else np.nan
    for bank in np.flatnonzero(is_absurd.any(axis=1)):
        months = [
            period_of(inputs.month + 1 - values.shape[1] + int(at)) for at in np.flatnonzero(is_absurd[bank])
        ]
        absurd = values[bank, is_absurd[bank]]
        note = message(
            "fund.outliers",
            n=len(months),
            ratio=name,
            months=listed(months, 4),
            farthest=absurd[np.abs(absurd).argmax()],
            group=group,
            median=median,
        )
        log.note("info", note, bank=banks[bank])
    return np.where(is_absurd, np.nan, values)


def fund_variables(inputs: Inputs, log: ModelLog) -> pd.DataFrame:
    """Not lagged, and reaching back beyond the window by the longest lag and a month."""
    settings = inputs.settings.fund
    columns = {}
    for name, variable in settings.variables.items():
        values = variable_of(inputs, name, variable.transform, settings.reach, HELD_MONTHS)
        if isinstance(values, Message):
            log.note("warning", message("fund.variable_dropped", variable=name, why=values))
        else:
            columns[name] = values
            if variable.transform == "level":
                note_trend(log, name, values[-settings.window :])
    for name in dict.fromkeys([*columns, *(series for _, series in SHARES.values())]):
        _note_age(inputs, log, name)
    return pd.DataFrame(columns)


def _note_age(inputs: Inputs, log: ModelLog, name: str) -> None:
    dates = inputs.series(name).index
    if len(dates) and (age := inputs.month - months_of(dates)[-1]) > HELD_MONTHS:
        day = f"{dates[-1]:%Y-%m-%d}"
        log.note(
            "warning", message("fund.old_series", series=name, day=day, n=age, lacking=age - HELD_MONTHS)
        )
