"""A period's banks, and the groups and the system that they make up."""

import hashlib
from dataclasses import dataclass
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


@dataclass(frozen=True)
class Roster:
    """`members` are in order of their identifiers."""

    members: dict[str, Member]
    file_ids: frozenset[int] = frozenset()  # of the banks form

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

    @cached_property
    def digest(self) -> str:
        """Stored fingerprints have the rejected forms as one text."""
        entries = [
            (bank, *fields, " and ".join(rejected)) for bank, (*fields, rejected) in self.members.items()
        ]
        return hashlib.sha256(repr(entries).encode()).hexdigest()
