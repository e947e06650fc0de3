"""What a model leaves beside its tables: which banks it covered, why not the others, and its notes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Literal

import pandas as pd
from typing_extensions import TypeVar

from schemas.findings import Finding, Severity, finding_at
from schemas.marts.base import Result
from schemas.messages import Message
from schemas.tables import table_of
from tasks.inputs.roster import Roster
from tasks.models.base.rows import Tables
from tasks.models.base.traces import Trace
from tasks.text.messages import message

View = TypeVar("View", default=None)


@dataclass
class ModelLog:
    """The banks that a model still covers, why it has set the others aside, and what it has noticed.

    `aggregates` has the status and reason of each level and entity that does not just follow its banks', and
    `remarks` what a covered bank still lacks. `traces` are the figures on the way to its results, for
    `explain`.
    """

    roster: Roster
    set_aside: dict[str, tuple[Literal["skipped", "failed"], Message]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    aggregates: dict[tuple[str, str], tuple[Literal["ok", "skipped"], Message]] = field(default_factory=dict)
    remarks: dict[str, Message] = field(default_factory=dict)
    traces: list[Trace] = field(default_factory=list)

    @property
    def banks(self) -> list[str]:
        return [bank for bank in self.roster.members if bank not in self.set_aside]

    def copy(self) -> "ModelLog":
        return replace(
            self,
            set_aside=dict(self.set_aside),
            findings=list(self.findings),
            aggregates={},
            remarks={},
            traces=[],
        )

    def trace(self, name: str, banks: Iterable[str], figures: Mapping[str, Any], **labels: Any) -> None:
        self.traces.append(Trace(name, list(banks), figures, labels))

    def skip(self, bank: str, reason: Message) -> None:
        """For want of inputs."""
        if rejected := self.roster[bank].rejected:
            reason += message("model.filing_rejected", forms=rejected)
        self.set_aside.setdefault(bank, ("skipped", reason))

    def unfiled(self, bank: str, period: str) -> Message | None:
        """Why a bank has no filing for the period, if it has none."""
        if bank in self.roster.between:
            return message("stress.nothing_due", period=period)
        return None if self.roster[bank].filed else message("stress.no_filing", period=period)

    def require(self, items: pd.DataFrame | None = None, **forms: pd.Series) -> None:
        """Skips the banks that lack an item, of banks by items, or a form. True means that a bank has it."""
        present = pd.DataFrame(forms) if items is None else items.assign(**forms)
        for bank, has in present[~present.all(axis=1)].iterrows():
            lacking = [
                message("model.form", form=name) if name in forms else name for name in has.index[~has]
            ]
            self.skip(bank, message("model.missing", inputs=lacking))

    def fail(self, bank: str, reason: Message) -> None:
        self.set_aside.setdefault(bank, ("failed", reason))

    def fail_all(self, reason: Message) -> None:
        for bank in self.banks:
            self.fail(bank, reason)

    def skip_all(self, reason: Message) -> None:
        for bank in self.banks:
            self.set_aside[bank] = ("skipped", reason)

    def note(
        self, severity: Severity, note: Message, row: pd.Series | None = None, bank: str | None = None
    ) -> None:
        """`row` is the bank's row that it concerns."""
        bank = bank if row is None else row["bank"]
        place = {"bank": bank} if row is None else row
        self.findings.append(finding_at(place, severity, note.about(bank) if bank else note))


@dataclass(frozen=True)
class Outcome(Generic[View]):
    """`tables` have passed the audit. `view` is what the model leaves for those that follow it."""

    tables: Tables
    log: ModelLog
    view: View | None = None
    file_ids: frozenset[int] = frozenset()

    def of_banks(self, mart: type[Result]) -> pd.DataFrame:
        """Without groups or the system."""
        if mart not in self.tables:
            return pd.DataFrame(columns=table_of(mart).column_names)
        rows = self.tables[mart].to_pandas()
        return rows[rows["level"] == "bank"]
