"""A period's banks, and the groups and the system that they make up."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple


class Member(NamedTuple):
    """A bank is `missing` if it was expected and has filed no form. `rejected` names its rejected forms."""

    group: str | None
    in_system: bool
    filed: bool
    expected: bool
    missing: bool
    rejected: tuple[str, ...]

    def is_in(self, aggregate: tuple[str, str]) -> bool:
        level, name = aggregate
        return self.in_system if level == "system" else self.group == name


@dataclass(frozen=True)
class Roster:
    """`members` are in order of their identifiers.

    The banks of a group that is `late`, and the quarterly filers `between` two quarter-ends, are members only
    if they have prices or the like. `last_filed` has the last period of those, and of the missing. Among the
    missing, a bulletin has just `dropped` some, and some were `missing_before`. `quarterly` has every bank
    whose history is quarterly, in whole or in part, and `frequency` is the workspace's.
    """

    members: dict[str, Member]
    file_ids: frozenset[int] = frozenset()  # of the banks form
    late: dict[str, Member] = field(default_factory=dict)
    between: dict[str, Member] = field(default_factory=dict)
    last_filed: dict[str, str] = field(default_factory=dict)
    dropped: frozenset[str] = frozenset()
    missing_before: frozenset[str] = frozenset()
    quarterly: frozenset[str] = frozenset()
    frequency: str = "monthly"

    def __getitem__(self, bank: str) -> Member:
        return self.members[bank]

    @cached_property
    def banks(self) -> frozenset[str]:
        return frozenset(self.members)

    @property
    def missing(self) -> list[str]:
        return [bank for bank, member in self.members.items() if member.missing]

    @cached_property
    def aggregates(self) -> dict[tuple[str, str], list[str]]:
        """By level and name, the banks of each group and, last, of the system."""
        groups: dict[tuple[str, str], list[str]] = {}
        for bank, member in self.members.items():
            if member.group is not None:
                groups.setdefault(("group", member.group), []).append(bank)
        system = [bank for bank, member in self.members.items() if member.in_system]
        return dict(sorted(groups.items())) | {("system", "system"): system}

    def late_in(self, aggregate: tuple[str, str]) -> list[str]:
        """The late banks that a group or the system expects, beyond its members."""
        return [
            bank for bank, late in self.late.items() if late.is_in(aggregate) and bank not in self.members
        ]

    def between_in(self, aggregate: tuple[str, str]) -> list[str]:
        return [bank for bank, member in self.between.items() if member.is_in(aggregate)]

    @cached_property
    def digest(self) -> str:
        """Stored fingerprints have the rejected forms as one text."""
        entries = [
            (bank, *fields, " and ".join(rejected)) for bank, (*fields, rejected) in self.members.items()
        ]
        return _hashed([*entries, self.late, self.between] if self.late or self.between else entries)

    @cached_property
    def calendar_digest(self) -> str:
        """What also matters to a model that reads the banks' histories. Empty where all is monthly."""
        is_monthly = self.frequency == "monthly" and not self.quarterly
        return "" if is_monthly else _hashed([self.frequency, *sorted(self.quarterly)])


def _hashed(entries: Sequence[object]) -> str:
    return hashlib.sha256(repr(entries).encode()).hexdigest()
