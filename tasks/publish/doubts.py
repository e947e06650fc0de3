"""What is implausible in the filings in force. A period is judged again only when its history changes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate

from schemas.digests import digest
from schemas.findings import Finding
from schemas.periods import month_number, shift
from tasks.inputs.in_force import InForce
from tasks.inputs.indexes import CACHED_FORMS, SMALL
from tasks.validate.figures import JUDGED
from tasks.validate.plausibility import implausible
from tasks.validate.tracks import MEMORY
from warehouse.cache import Reach

_DOUBTS = "doubts"
_UNREAD = {"hash", "basis", "file_id"}
_MOST_ROWS = 1_200_000  # judged at once; beyond them, the banks are dealt into lots


def doubts(in_force: InForce) -> list[Finding]:
    kinds = {name: line.kind for name, line in in_force.settings_history.latest.liquidity.lines.items()}
    sizes = {period: sum(notes.sizes[name] for name in JUDGED) for period, notes in in_force.notes.items()}
    found: dict[str, list[Finding]] = {}
    due: dict[str, dict[str, str]] = defaultdict(dict)  # each period's key, under the start of its history
    for period, start in _starts(sizes).items():
        stamps = (notes.stamp for other, notes in in_force.notes.items() if start <= other <= period)
        key = digest([repr(kinds), *stamps])
        known = in_force.cache.recall(_DOUBTS, period, key, list[Finding])
        found[period] = known or []
        if known is None:
            due[start][period] = key
    for start, keys in due.items():
        window = {period: size for period, size in sizes.items() if start <= period <= max(keys)}
        for finding in _judged(in_force, window, min(keys), kinds):
            if finding.period in keys:
                found[finding.period].append(finding)
        for period, key in keys.items():
            in_force.cache.remember(_DOUBTS, period, key, list[Finding], found[period])
    return [finding for findings in found.values() for finding in findings]


def _starts(sizes: Mapping[str, int]) -> dict[str, str]:
    """Where each period's history starts: with the first of all, until the rows are many.

    From then on, it is far enough before the period's January for a quarterly filer. A year's periods share
    theirs, so a backfill judges them at once, and finds what the monthly runs would.
    """
    periods = list(sizes)
    starts = {}
    for period, so_far in zip(periods, accumulate(sizes.values()), strict=True):
        january = f"{period[:4]}-01"
        before = [other for other in periods if other < january][-MEMORY - 1 :]
        starts[period] = periods[0] if so_far <= SMALL else min([shift(january, -3 * (MEMORY + 1)), *before])
    return starts


def _judged(
    in_force: InForce, sizes: Mapping[str, int], since: str, kinds: Mapping[str, str]
) -> Sequence[Finding]:
    first, last = month_number(min(sizes)), month_number(max(sizes))
    lots = 1 + sum(sizes.values()) // _MOST_ROWS
    findings = []
    for lot in range(lots):
        forms = {}
        for name in JUDGED:
            if any(in_force.notes[period].sizes[name] for period in sizes):
                reach = Reach(first, last, share=(CACHED_FORMS[name].subject, lot, lots))
                forms[name] = in_force.cache.read(name, [reach], in_force.cache.tables[name].keys() - _UNREAD)
        findings += implausible(forms, kinds, month_number(since))
    return findings
