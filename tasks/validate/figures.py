"""The banks' figures as flat arrays, so that every filing in force can be judged at once."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, Flags, Positions
from schemas.findings import Finding, finding_at
from schemas.forms import FORMS
from schemas.messages import Message
from schemas.periods import month_number, period_of
from tasks.text.messages import joined, message

JUDGED = ("balance", "loans", "securities", "liquidity", "positions", "interbank", "ratios")
_MOST_SENTENCES = 3


@dataclass(frozen=True)
class FormRows:
    """A form's rows, each with the number of its filing. A row `is_typed` unless a pack derived it."""

    name: str
    rows: pd.DataFrame
    filing: Positions
    is_typed: Flags

    def numbers(self, column: str) -> Amounts:
        return self.rows[column].to_numpy(float, na_value=np.nan)


@dataclass(frozen=True)
class Doubt:
    """A sentence about a filing, and the row that it starts from."""

    filing: int
    note: Message
    form: FormRows | None = None
    row: int = 0


@dataclass(frozen=True)
class Filings:
    """Each bank's months with any figure, numbered by bank and then by month."""

    banks: pd.Index
    bank: Positions
    month: Positions
    forms: dict[str, FormRows]

    @classmethod
    def of(cls, forms: Mapping[str, pd.DataFrame]) -> "Filings":
        frames = {name: _comparable(name, forms[name]) for name in JUDGED if name in forms}
        frames = {name: rows for name, rows in frames.items() if len(rows)}
        owners = {name: pd.factorize(rows[FORMS[name].subject]) for name, rows in frames.items()}
        banks = pd.Index(sorted({bank for _, names in owners.values() for bank in names.tolist()}))
        numbers = {}
        for name, (owner, names) in owners.items():
            period, periods = pd.factorize(frames[name]["period"])
            month = np.array([month_number(period) for period in periods], np.intp)[period]
            numbers[name] = pd.factorize(banks.get_indexer(names.tolist())[owner] << 16 | month)
        every = np.unique(np.concatenate([np.empty(0, np.intp), *(keys for _, keys in numbers.values())]))
        judged = {
            name: FormRows(name, frames[name], every.searchsorted(keys)[codes], _is_typed(frames[name]))
            for name, (codes, keys) in numbers.items()
        }
        return cls(banks, every >> 16, every & 0xFFFF, judged)

    def __len__(self) -> int:
        return len(self.bank)

    @cached_property
    def size(self) -> Amounts:
        """Its total assets or, failing those, its largest amount."""
        largest = np.zeros(len(self))
        assets = np.full(len(self), np.nan)
        for name, form in self.forms.items():
            if name != "ratios":
                amounts = form.numbers((FORMS[name].amounts or ("amount",))[0])
                np.fmax.at(largest, form.filing, np.abs(amounts))
                if name == "balance":
                    is_total = (form.rows["item"] == "total_assets").to_numpy()
                    assets[form.filing[is_total]] = amounts[is_total]
        return np.where(assets > 0, assets, largest)

    def period(self, filing: int) -> str:
        return period_of(int(self.month[filing]))

    def findings(self, doubts: Iterable[Doubt]) -> list[Finding]:
        """One warning a filing, with the first few of its doubts."""
        by_filing: dict[int, list[Doubt]] = {}
        for doubt in doubts:
            by_filing.setdefault(doubt.filing, []).append(doubt)
        findings = []
        for filing, (first, *others) in sorted(by_filing.items()):
            notes = list(dict.fromkeys(doubt.note for doubt in (first, *others)))
            if (more := len(notes) - _MOST_SENTENCES) > 0:
                notes[_MOST_SENTENCES:] = [message("validate.more_doubts", n=more)]
            whose = {"bank": self.banks[self.bank[filing]], "period": self.period(filing)}
            note = joined(notes).about(f"{whose['bank']}, {whose['period']}")
            findings.append(finding_at(_place(first) | whose, "warning", note))
        return findings


def _place(doubt: Doubt) -> dict[str, Any]:
    if doubt.form is None:
        return {}
    rows = doubt.form.rows
    return {name: rows[name].iloc[doubt.row] for name in ("file", "sheet", "row") if name in rows}


def _comparable(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Without the filings whose currencies cannot be added yet. A run judges those, once converted."""
    if "is_unconverted" in rows:
        rows = rows[~rows.groupby(FORMS[name].filing_key)["is_unconverted"].transform("any")]
    return FORMS[name].totals(rows)


def _is_typed(rows: pd.DataFrame) -> Flags:
    return ~rows["derived"].to_numpy(bool) if "derived" in rows else np.ones(len(rows), bool)
