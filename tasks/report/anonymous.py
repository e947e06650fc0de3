"""A period's results with no bank named: each has a number instead, the most urgent first."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property

from schemas.names import slug
from tasks.models.ranking.reasons import most_urgent_first
from tasks.report.published import Published
from tasks.text.bank_labels import BankLabels
from tasks.text.language import Language, entries


class _Numbers(BankLabels):
    def __init__(self, say: Language, in_order: Iterable[str]) -> None:
        self._say = say
        self._numbers = {bank: at for at, bank in enumerate(in_order, start=1)}

    def __call__(self, bank: str) -> str:
        return self._say("brief.bank", n=self._numbers.setdefault(bank, len(self._numbers) + 1))


@dataclass(frozen=True)
class _Discreet(Language):
    """A scenario, group or series that its user has named after a bank loses its name."""

    banks: frozenset[str] = frozenset()

    def name(self, kind: str, name: str) -> str:
        if f"{kind}.{name}" in entries():
            return super().name(kind, name)
        words = f"_{slug(name)}_"
        is_a_banks = name in self.banks or any(f"_{bank}_" in words for bank in self.banks)
        return self("brief.withheld") if is_a_banks else name


class Anonymous(Published):
    @classmethod
    def of(cls, report: Published) -> "Anonymous":
        banks = report.marts["banks"]
        names = [*banks["bank"], *banks["name"].dropna(), *"|".join(banks["aliases"].dropna()).split("|")]
        say = _Discreet(report.say.code, frozenset(slug(name) or name for name in names if name))
        return replace(cls(*(getattr(report, field.name) for field in fields(report))), say=say)

    @cached_property
    def labels(self) -> BankLabels:
        return _Numbers(self.say, most_urgent_first(self.marts["ranking"])["entity"])
