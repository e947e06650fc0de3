"""Findings of one kind, kept and told as their first few and a count."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd

from schemas.findings import Finding, finding_at
from schemas.messages import THEN, Message
from tasks.text.messages import listed, message

_FEW = 10  # so many of a kind stay as they are
_FIRST = 5  # of any more, so many do


def bounded(findings: Sequence[Finding]) -> list[Finding]:
    """What is kept of a file's findings. Past a kind's first few, one stands for all of its filing's rows."""
    kept: list[Finding | None] = list(findings)
    for places in _kinds(findings):
        if len(places) <= _FEW:
            continue
        standing: dict[tuple[str | None, ...], int] = {}
        others = defaultdict(list)
        for number, place in enumerate(places):
            finding = findings[place]
            whose = (finding.sheet, finding.column_name, finding.bank, finding.period)
            if number < _FIRST or finding.row is None or whose not in standing:
                standing[whose] = place
            else:
                others[standing[whose]].append(finding.row)
                kept[place] = None
        for place, rows in others.items():
            note = message("common.more_rows", n=len(rows), rows=listed(rows))
            if len(others) == 1:
                note += message("common.in_all", n=len(places))
            kept[place] = replace(findings[place], message=findings[place].message + note)
    return [finding for finding in kept if finding]


def grouped(findings: Sequence[Finding], few: int = _FEW, first: int = _FIRST) -> list[Finding]:
    """What is told, kind by kind. One with more than a `few` gives its `first`, and a count of the rest."""
    told = []
    for places in _kinds(findings):
        alike = [findings[place] for place in places]
        told += alike if len(alike) <= few else [*alike[:first], _counted(alike, first)]
    return told


def findings_in(mart: pd.DataFrame) -> list[Finding]:
    """The rows of `findings`, as they were before they were stored."""
    findings = []
    for row in mart.astype(object).where(mart.notna(), None).to_dict("records"):
        note = Message(row["message"], row["message_key"] or "", json.loads(row["message_values"] or "{}"))
        findings.append(replace(finding_at(row, row["severity"], note), column_name=row["column_name"]))
    return findings


def _kinds(findings: Sequence[Finding]) -> Iterable[list[int]]:
    """The places of each kind's findings."""
    kinds = defaultdict(list)
    for place, finding in enumerate(findings):
        kinds[finding.severity, finding.file, finding.message.key].append(place)
    return kinds.values()


def _rows_behind(finding: Finding) -> int:
    following = finding.message.values.get(THEN, ())
    return 1 + sum(part["values"]["n"] for part in following if part["key"] == "common.more_rows")


def _counted(alike: Sequence[Finding], first: int) -> Finding:
    rest = alike[first:]
    in_all = sum(map(_rows_behind, alike))
    note = message("common.more_alike", n=sum(map(_rows_behind, rest))) + message("common.in_all", n=in_all)
    if rows := _distinct(finding.row for finding in rest):
        note += message("common.next_rows", rows=listed(rows))
    if banks := _distinct(finding.bank for finding in rest):
        note += message("common.concerning", names=listed(banks))
    if periods := _distinct(finding.period for finding in rest):
        note += message("common.in_periods", periods=listed(periods, most=4))
    return Finding(rest[0].severity, note + message("common.all_in_findings"), rest[0].file)


def _distinct(values: Iterable[object]) -> list[object]:
    return [value for value in dict.fromkeys(values) if value is not None]
