"""The findings that say who is not in a period, and why: a few lines, however many the banks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import pandas as pd

from schemas.findings import Finding
from schemas.messages import Message
from schemas.periods import latest_due
from tasks.inputs.bank_register import BankRegister
from tasks.inputs.in_force import InForce
from tasks.inputs.roster import Roster
from tasks.text.bank_labels import BankLabels
from tasks.text.messages import MOST_LISTED, listed, message

_NOTICES = ("publish.group_late", "publish.between_quarters")
_MOST_ALONE = 5  # more banks than this share one finding
_FEWEST_QUARTERS = 4


@dataclass(frozen=True)
class Absent:
    """A roster without the banks that filed. `late` has the groups, and `overstayed` the ends, by bank."""

    period: str
    missing: list[str]
    missing_before: frozenset[str]
    dropped: frozenset[str]
    late: dict[str, str]
    between: list[str]
    last_filed: dict[str, str]
    overstayed: dict[str, str]

    @classmethod
    def of(cls, register: BankRegister, roster: Roster, period: str) -> "Absent":
        return cls(
            period,
            [bank for bank in roster.missing if bank not in roster.dropped],
            roster.missing_before,
            roster.dropped,
            {bank: str(member.group) for bank, member in roster.late.items()},
            list(roster.between),
            roster.last_filed,
            register.overstayed(period),
        )


def absent_from(in_force: InForce, period: str) -> Absent:
    def worked_out() -> Absent:
        return Absent.of(in_force.register, in_force.rosters(period).current, period)

    return in_force.cache.memo("absent", period, in_force.stamp(period), Absent, worked_out)


def absences(absent: Absent, labels: BankLabels) -> Iterator[Finding]:
    period = absent.period
    last = absent.last_filed
    missing = absent.missing
    new = [bank for bank in missing if bank not in absent.missing_before]
    yield from _told(
        new,
        period,
        lambda bank: message("publish.bank_missing", bank=labels(bank), before=last[bank], period=period),
        message("publish.banks_missing", n=len(new), banks=listed(labels.of(new)), period=period),
    )
    dropped = sorted(absent.dropped)
    yield from _told(
        dropped,
        period,
        lambda bank: message("publish.bank_dropped", bank=labels(bank), before=last[bank], period=period),
        message("publish.banks_dropped", n=len(dropped), banks=listed(labels.of(dropped)), period=period),
    )
    if old := [bank for bank in missing if bank in absent.missing_before]:
        since: list[object] = [*old]  # only those that are shown are worded
        since[:MOST_LISTED] = [
            message("publish.last_filed", bank=labels(bank), before=last[bank]) for bank in old[:MOST_LISTED]
        ]
        note = message("publish.still_missing", banks=listed(since), period=period)
        yield Finding("warning", note, bank=old[0] if len(old) == 1 else None, period=period)
    for note in calendar_notices(absent, labels):
        yield Finding("info", note, period=period)
    for bank, until in absent.overstayed.items():
        note = message("publish.bank_ended", bank=labels(bank), until=until, period=period)
        yield Finding("warning", note, bank=bank, period=period)


def _told(banks: list[str], period: str, alone: Callable[[str], Message], together: Message) -> list[Finding]:
    if len(banks) > _MOST_ALONE:
        return [Finding("warning", together, period=period)]
    return [Finding("warning", alone(bank), bank=bank, period=period) for bank in banks]


def calendar_notices(absent: Absent, labels: BankLabels) -> Iterator[Message]:
    """A line for each late group, and one for the quarterly filers that have nothing due."""
    period = absent.period
    for group in sorted(set(absent.late.values())):
        last = [absent.last_filed[bank] for bank, own in absent.late.items() if own == group]
        yield message("publish.group_late", group=group, n=len(last), before=max(last), period=period)
    if absent.between:
        yield message("publish.between_quarters", banks=listed(labels.of(absent.between)), period=period)


def notices_among(findings: pd.DataFrame) -> pd.DataFrame:
    """The rows of the `findings` mart that `calendar_notices` gave."""
    return findings[findings["message_key"].isin(_NOTICES)]


def coverage_gap(status: pd.DataFrame) -> tuple[int, int] | None:
    """From an aggregate's `model_status`: the banks that its fullest model covers and expects, if more."""
    if (covered := status[status["status"] == "ok"]).empty:
        return None
    fullest = covered.loc[covered["banks"].idxmax()]
    banks, expected = int(fullest["banks"]), int(fullest["banks_expected"])
    return (banks, expected) if banks < expected else None


def filers_among(status: pd.DataFrame) -> set[str]:
    """From the banks' rows of `model_status`, those that have a filing for the period."""
    absent = status.loc[status["reason_key"].isin(["stress.no_filing", "stress.nothing_due"]), "entity"]
    return set(status["entity"].unique()) - set(absent.unique())


def undeclared_quarters(in_force: InForce) -> Iterator[Finding]:
    """Filings at quarter-ends alone, from banks that are all taken for monthly."""
    periods = in_force.register.statement_periods()
    is_quarterly = len(periods) >= _FEWEST_QUARTERS and all(
        latest_due(end, "quarterly") == end for end in periods
    )
    if is_quarterly and not in_force.rosters(periods[-1]).current.quarterly:
        yield Finding("info", message("publish.looks_quarterly"), period=periods[-1])
