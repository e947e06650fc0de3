"""The filings that a derivation has something to say about, and the findings that say it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from schemas.findings import Finding
from schemas.messages import Message
from tasks.text.messages import listed, message

_MOST_ALONE = 10  # filings of one file that each get a finding of their own


@dataclass(frozen=True)
class Flag:
    """So many banks have the problem in one file and period. Only the first few are named."""

    problem: Message
    file: str
    period: str
    count: int
    banks: list[str]

    @classmethod
    def of(cls, problem: Message, file: str, period: str, banks: Sequence[str]) -> "Flag":
        return cls(problem, file, period, len(banks), sorted(banks)[:_MOST_ALONE])


def flag_findings(every: Iterable[Flag]) -> list[Finding]:
    """One a filing or, where a file has many, one for each of its periods."""
    flags = list(every)
    in_file = Counter[tuple[str, str]]()
    for flag in flags:
        in_file[flag.file, flag.problem.text] += flag.count
    findings = []
    for flag in flags:
        whose: dict[str | None, Message]
        if flag.count > 1 and in_file[flag.file, flag.problem.text] > _MOST_ALONE:
            names = listed([*flag.banks, *[""] * (flag.count - len(flag.banks))])
            whose = {None: message("inputs.of_filings", n=flag.count, banks=names, period=flag.period)}
        else:
            whose = {bank: message("inputs.of_filing", bank=bank, period=flag.period) for bank in flag.banks}
        findings += [
            Finding("warning", flag.problem.about(which), flag.file, bank=bank, period=flag.period)
            for bank, which in whose.items()
        ]
    return findings
