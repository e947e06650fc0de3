"""A patch corrects some rows of a filing that is otherwise replaced whole."""

import pandas as pd

from schemas.findings import Finding, finding_at
from tasks.text.messages import listed, message
from warehouse.loading import Filed


def with_something_to_patch(filed: Filed, old: pd.DataFrame) -> tuple[Filed, list[Finding]]:
    """Alone, its few rows would pass for a whole filing."""
    key = filed.filing_key
    has_whole = pd.MultiIndex.from_frame(filed.firsts[key]).isin(pd.MultiIndex.from_frame(old[key]))
    alone = filed.firsts[~has_whole]
    findings = [
        finding_at(
            row | {"bank": row["owner"]},
            "error",
            message("ingest.nothing_to_patch", form=filed.form.name, bank=row["owner"], period=row["period"]),
        )
        for row in alone.to_dict("records")
    ]
    return filed.rejecting(alone), findings


def stale_parents(filed: Filed, old: pd.DataFrame) -> list[Finding]:
    """A parent account includes its children, and a patch recomputes nothing."""
    if filed.form.name != "accounts":
        return []
    before = dict(iter(old.groupby(filed.filing_key)))
    findings = []
    for (period, bank), rows in filed.rows.groupby(filed.filing_key):
        sums = (each.groupby("account")["amount"].sum() for each in (rows, before[period, bank]))
        given, filed_before = sums
        changed = given.index[given != filed_before.reindex(given.index, fill_value=0)]
        parents = {code[:length] for code in changed for length in range(1, len(code))}
        if stale := sorted(parents & set(filed_before.index) - set(given.index)):
            note = message("ingest.stale_parents", bank=bank, period=period, accounts=listed(stale))
            findings.append(Finding("warning", note, bank=bank, period=period))
    return findings
