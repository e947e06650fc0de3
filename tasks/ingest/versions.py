"""A file that is saved again: a mend of its last version, or a return to contents since corrected."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

import pandas as pd

from schemas.findings import Finding
from schemas.forms import BANK_FORMS, MONTHLY_FORMS
from tasks.ingest.arrivals import Arrival
from tasks.read.sheet import Options
from tasks.text.messages import listed, message
from warehouse.connection import Connection
from warehouse.loading import Filed, StoredFile
from warehouse.versions import earlier_versions, overtaken_filings

_FILING = ["form", "period", "owner"]


@dataclass(frozen=True)
class Mend:
    """`filings` are those that it withdraws, of the `files` that were its earlier versions."""

    filings: list[int] = field(default_factory=list)
    files: frozenset[int] = frozenset()
    findings: list[Finding] = field(default_factory=list)


def mend_by(connection: Connection, stored: StoredFile, filed: Sequence[Filed]) -> Mend:
    """A mend shares a period with the last version, and adds no later one.

    It withdraws all that that one held, except the filings whose own correction it rejects.
    """
    loaded, rejected = (
        _filings([each.firsts for each in filed], filed),
        _filings([each.rejected for each in filed], filed),
    )
    if stored.is_patch or loaded.empty or (earlier := earlier_versions(connection, stored)).empty:
        return Mend()
    earlier = earlier[(earlier["options"].map(_scope) == _scope(stored.options)) & earlier["layout"].isna()]
    last = earlier[earlier["file_id"] == earlier["file_id"].max()]
    dated = last.dropna(subset="period")
    new = pd.concat([loaded, rejected]).dropna(subset="period")
    if dated.empty:
        return Mend()
    if new["period"].max() > dated["period"].max() or new.merge(dated, on=["form", "period"]).empty:
        return Mend(findings=_left_in_force(dated, new, stored))
    held = earlier.merge(last[_FILING].drop_duplicates())
    is_kept = _among(held, rejected, _FILING) | _among(
        held, rejected[rejected["period"].isna()], ["form", "owner"]
    )
    withdrawn = held[~(is_kept & (held["status"] == "loaded"))]
    gone = withdrawn[(withdrawn["status"] == "loaded") & ~_among(withdrawn, loaded, _FILING)]
    findings = [
        Finding(
            "warning",
            message("ingest.withdrawn", forms=list(forms.unique()), bank=bank, period=period),
            stored.name,
            bank=bank,
            period=period,
        )
        for (period, bank), forms in gone.groupby(["period", "owner"])["form"]
    ]
    return Mend(withdrawn["filing_id"].tolist(), frozenset(withdrawn["file_id"].tolist()), findings)


def _filings(frames: Sequence[pd.DataFrame], filed: Sequence[Filed]) -> pd.DataFrame:
    monthly = [
        rows[["period", "owner"]].assign(form=each.form.name)
        for rows, each in zip(frames, filed, strict=True)
        if each.form.name in MONTHLY_FORMS
    ]
    return pd.concat(monthly or [pd.DataFrame(columns=_FILING)]).astype("str")


def _scope(options: str) -> str:
    """Versions that were read for another bank or sheet, or as patches, are not versions of this reading."""
    given = Options.from_text(options)
    return repr((given.bank, given.sheet, given.patch))


def _among(filings: pd.DataFrame, others: pd.DataFrame, key: list[str]) -> pd.Series:
    known = others[key].dropna().drop_duplicates().assign(is_known=True)
    return filings[key].merge(known, how="left")["is_known"].notna().set_axis(filings.index)


def _left_in_force(old: pd.DataFrame, new: pd.DataFrame, stored: StoredFile) -> list[Finding]:
    """Next month saved over this one is usual. An earlier month is more likely a period put right."""
    later = old[(old["status"] == "loaded") & (old["period"] > new["period"].max())]
    if later.empty:
        return []
    note = message("ingest.not_a_mend", periods=listed(sorted(later["period"].unique())))
    return [Finding("warning", note, stored.name, period=later["period"].max())]


def restored_in_vain(connection: Connection, file: Arrival, stored: StoredFile) -> dict[int, list[Finding]]:
    """For known contents that come again, a warning for each filing since corrected, by the correcting file.

    A file that has only been moved to another folder keeps its name and its date, and gets none.
    """
    overtaken = overtaken_filings(connection, stored.file_id)
    if file.name != stored.name:
        overtaken = overtaken[overtaken["form"].isin(MONTHLY_FORMS)]
        if PurePath(file.name).name == PurePath(stored.name).name:
            overtaken = overtaken[overtaken["modified_at"] < file.modified_at]
    findings: dict[int, list[Finding]] = {}
    for row in overtaken.drop_duplicates(["period", "owner", "file_id"]).itertuples():
        period = None if pd.isna(row.period) else row.period
        whose = message("ingest.filing", owner=row.owner, period=period) if period else row.owner
        note = message(
            "ingest.restored_in_vain", name=file.name, first=stored.name, file=row.file, whose=whose
        )
        if file.name == stored.name == row.file:
            note = message("ingest.went_back", name=file.name, whose=whose)
        bank = row.owner if row.form in BANK_FORMS else None
        findings.setdefault(row.file_id, []).append(Finding("warning", note, bank=bank, period=period))
    return findings
