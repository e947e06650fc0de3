"""The findings that say who is not in a period, and why: a few lines, however many the banks."""

from collections.abc import Callable, Iterator

import pandas as pd

from schemas.findings import Finding
from schemas.messages import Message
from schemas.periods import latest_due
from tasks.inputs.in_force import InForce
from tasks.inputs.roster import Roster
from tasks.text.bank_labels import BankLabels
from tasks.text.messages import listed, message

_NOTICES = ("publish.group_late", "publish.between_quarters")
_MOST_ALONE = 5  # more banks than this share one finding
_FEWEST_QUARTERS = 4


def absences(in_force: InForce, period: str, labels: BankLabels) -> Iterator[Finding]:
    roster = in_force.rosters(period).current
    last = roster.last_filed
    missing = [bank for bank in roster.missing if bank not in roster.dropped]
    new = [bank for bank in missing if bank not in roster.missing_before]
    yield from _told(
        new,
        period,
        lambda bank: message("publish.bank_missing", bank=labels(bank), before=last[bank], period=period),
        message("publish.banks_missing", n=len(new), banks=listed(labels.of(new)), period=period),
    )
    dropped = sorted(roster.dropped)
    yield from _told(
        dropped,
        period,
        lambda bank: message("publish.bank_dropped", bank=labels(bank), before=last[bank], period=period),
        message("publish.banks_dropped", n=len(dropped), banks=listed(labels.of(dropped)), period=period),
    )
    if old := [bank for bank in missing if bank in roster.missing_before]:
        since = [message("publish.last_filed", bank=labels(bank), before=last[bank]) for bank in old]
        note = message("publish.still_missing", banks=listed(since), period=period)
        yield Finding("warning", note, bank=old[0] if len(old) == 1 else None, period=period)
    for note in calendar_notices(roster, period, labels):
        yield Finding("info", note, period=period)
    for bank, until in in_force.register.overstayed(period).items():
        note = message("publish.bank_ended", bank=labels(bank), until=until, period=period)
        yield Finding("warning", note, bank=bank, period=period)


def _told(banks: list[str], period: str, alone: Callable[[str], Message], together: Message) -> list[Finding]:
    if len(banks) > _MOST_ALONE:
        return [Finding("warning", together, period=period)]
    return [Finding("warning", alone(bank), bank=bank, period=period) for bank in banks]


def calendar_notices(roster: Roster, period: str, labels: BankLabels) -> Iterator[Message]:
    """A line for each late group, and one for the quarterly filers that have nothing due."""
    for group in sorted({str(member.group) for member in roster.late.values()}):
        last = [roster.last_filed[bank] for bank, member in roster.late.items() if member.group == group]
        yield message("publish.group_late", group=group, n=len(last), before=max(last), period=period)
    if roster.between:
        yield message("publish.between_quarters", banks=listed(labels.of(roster.between)), period=period)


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
