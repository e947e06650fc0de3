"""The rows of `model_status`: for every bank, group and the system, whether a model has a result."""

from collections import Counter
from collections.abc import Iterator

import pyarrow.compute as pc

from schemas.messages import Message
from tasks.inputs.roster import Roster
from tasks.models.base.entities import ENTITY_COLUMNS
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Rows, Tables, columns_of, entities_in, rows_from
from tasks.text.messages import joined, listed, message


def status_rows(model: str, log: ModelLog, tables: Tables) -> Rows:
    roster = log.roster
    rows: list[tuple[object, ...]] = []
    for bank, member in roster.members.items():
        status, reason = log.set_aside.get(bank) or ("ok", log.remarks.get(bank))
        rows.append(("bank", bank, member.group, int(status == "ok"), 1, status, *_columns(reason)))
    for aggregate, banks in roster.aggregates.items():
        left_out = [bank for bank in banks if bank in log.set_aside]
        covered = len(banks) - len(left_out)
        expected = covered + sum(roster[bank].expected for bank in left_out) + len(roster.late_in(aggregate))
        verdict, reason = log.aggregates.get(aggregate) or _of_aggregate(log, left_out, covered)
        if notes := list(_absent(roster, aggregate)):
            reason = joined([reason, *notes] if reason else notes)
        rows.append((*aggregate, None, covered, expected, verdict, *_columns(reason)))
    estimated = _estimated(tables)
    basis = ["estimated" if row[:2] in estimated else "filed" for row in rows]
    names = [*ENTITY_COLUMNS, "status", "reason", "reason_key", "reason_values"]
    return rows_from({**columns_of(names, rows), "basis": basis, "model": model})


def _absent(roster: Roster, aggregate: tuple[str, str]) -> Iterator[Message]:
    """Whom a group or the system lacks, whatever the model."""
    if missing := sum(roster[bank].missing for bank in roster.aggregates[aggregate]):
        yield message("stress.missing", n=missing)
    if late := roster.late_in(aggregate):
        yield message("stress.late", groups=sorted({str(roster.late[bank].group) for bank in late}))
    if between := [bank for bank in roster.between_in(aggregate) if bank not in roster.members]:
        yield message("stress.between_quarters", banks=listed(between))


def _columns(reason: Message | None) -> tuple[str | None, ...]:
    return reason.columns if reason else ("", None, None)


def _estimated(tables: Tables) -> set[tuple[str, str]]:
    found: set[tuple[str, str]] = set()
    for rows in (rows for rows in tables.values() if "level" in rows.column_names):
        found |= entities_in(rows.select(["level", "entity"]).filter(pc.equal(rows["basis"], "estimated")))
    return found


def _of_aggregate(log: ModelLog, left_out: list[str], covered: int) -> tuple[str, Message | None]:
    if covered:
        return "ok", message("stress.leaves_out", banks=listed(left_out)) if left_out else None
    if not left_out:
        return "skipped", message("stress.nobody_filed")
    verdicts = [log.set_aside[bank] for bank in left_out]
    failures = [(status, reason) for status, reason in verdicts if status == "failed"]
    [((status, reason), _)] = Counter(failures or verdicts).most_common(1)
    return status, message("stress.no_result") + reason
