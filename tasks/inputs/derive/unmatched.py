"""Findings about the accounts that a chart cites and no filing has."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from aguante.arrays import Flags
from aguante.ledger import account_of
from schemas.findings import Finding
from tasks.inputs.derive.books import Books
from tasks.text.messages import listed, message


@dataclass
class Gap:
    """The accounts that one key of a chart lacks in a period, for some `banks` and not for the `others`."""

    period: str
    layout: str | None
    key: str
    is_lost: bool
    accounts: set[str] = field(default_factory=set)
    banks: set[str] = field(default_factory=set)
    others: set[str] = field(default_factory=set)


def gaps_in(every_books: Iterable[Books]) -> list[Gap]:
    gaps: dict[tuple[str, str | None, str, bool], Gap] = {}
    filers: dict[tuple[str | None, str], set[str]] = defaultdict(set)  # by layout and period
    for books in every_books:
        for period, banks in books.filings.groupby("period")["bank"]:
            filers[books.layout, period].update(banks.tolist())
        for key, is_lost, account, concerned in _unmatched(books):
            for period, banks in books.filings[concerned].groupby("period")["bank"]:
                which = (period, books.layout, key, is_lost)
                gap = gaps.setdefault(which, Gap(*which))
                gap.accounts.add(account)
                gap.banks.update(banks.tolist())
    return [replace(gap, others=filers[gap.layout, gap.period] - gap.banks) for gap in gaps.values()]


def unmatched_findings(every_gap: Iterable[Gap]) -> list[Finding]:
    """One for each chart and key, under the last period concerned."""
    by_key = defaultdict(list)
    for gap in every_gap:
        by_key[gap.layout, gap.key, gap.is_lost].append(gap)
    findings = []
    for (layout, key, is_lost), gaps in by_key.items():
        months = sorted(gap.period for gap in gaps)
        banks = set().union(*(gap.banks for gap in gaps))
        names = listed(f'"{account}"' for account in sorted(set().union(*(gap.accounts for gap in gaps))))
        setting = f"accounts.{key}"
        if all(gap.others <= banks for gap in gaps):
            note = message("inputs.unmatched", setting=setting, accounts=names, periods=listed(months))
        else:  # the others follow another variant of the chart
            note = message(
                "inputs.unmatched_in_some",
                setting=setting,
                accounts=names,
                banks=listed(sorted(banks)),
                periods=listed(months),
            )
        note += message("inputs.unmatched_is_lost") if is_lost else message("inputs.unmatched_is_zero")
        if layout:
            note = note.about(message("inputs.of_layout", layout=layout))
        findings.append(Finding("warning", note, period=months[-1]))
    return findings


def _unmatched(books: Books) -> Iterator[tuple[str, bool, str, Flags]]:
    """A key, whether its figure is lost or counts a zero, the account, and the filings concerned.

    Where filings leave out what has no balance, only an item or a total that is lost is worth telling.
    """
    is_sparse = books.chart.absent == "zero"
    for key, terms in books.chart.sums():
        is_total = key.startswith(("balance.", "ratios.")) or key.count(".") == 1
        if not terms or (is_sparse and not is_total and not books.added):
            continue
        is_lost = np.isnan(books.total(terms) if is_total else books.ledger.total(terms))
        for term in terms:
            is_required = not term.endswith("?") and account_of(term) not in books.chart.missing_if_zero
            if is_required and (lacks := ~books.matches(term)).any():
                if (lacks & is_lost).any() and (is_total or not books.may_lack(term)):
                    yield key, True, account_of(term), lacks & is_lost
                if (lacks & ~is_lost).any() and not books.may_lack(term):
                    yield key, False, account_of(term), lacks & ~is_lost
