"""What a new filing does to the one in force: what it drops, and where the two disagree."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from aguante.arrays import Flags
from schemas.currencies import FOREIGN
from schemas.findings import Finding, Severity, finding_at
from schemas.forms import Form
from schemas.identity import BankNames
from schemas.messages import Message
from tasks.ingest.patches import stale_parents, with_something_to_patch
from tasks.read.sheet import mapped
from tasks.text.messages import Text, listed, message
from warehouse.loading import Filed

_MOST_SHOWN = 3


@dataclass(frozen=True)
class Standing:
    """The files that arrived `together` with one, that were saved after it, and that it mends."""

    together: Collection[int]
    newer: Collection[int]
    mended: Collection[int]
    may_shrink: bool
    is_patch: bool


def compare(
    filed: Filed, earlier: pd.DataFrame, names: BankNames, standing: Standing
) -> tuple[Filed, list[Finding]]:
    """`earlier` has the rows that `filed` would replace."""
    form = filed.form
    old = earlier.assign(owner=earlier[form.subject])
    findings: list[Finding] = []
    if standing.is_patch and form.replaced_whole:
        filed, findings = with_something_to_patch(filed, old)
        findings += stale_parents(filed, old)
    if earlier.empty:
        return filed, findings
    is_whole = form.replaced_whole and not standing.is_patch
    if form.has_currency:
        old = old.assign(is_regrouped=_is_regrouped(form, old, filed.rows))
    if is_whole and form.bank_columns and not standing.may_shrink:
        of_others = old[~old["file_id"].isin(standing.mended)]
        filed, findings = _without_shrunken(filed, _without_regrouped_parts(form, of_others))
        old = old.merge(filed.firsts[filed.filing_key])
    if form.has_currency:
        findings += _regrouped(filed, old[old["is_regrouped"]])
        old = old[~old["is_regrouped"]]
    new = filed.rows.assign(**{name: mapped(filed.rows[name], names.resolve) for name in form.bank_columns})
    pairs = _by_key(old, form).merge(
        _by_key(new, form), on=[*form.part_key, "owner"], how="outer", suffixes=("_old", ""), indicator="side"
    )
    is_lost = (pairs["side"] == "left_only") & (is_whole | pairs["file_id"].isin(standing.mended))
    if form.has_periods and is_lost.any():
        findings += _dropped(form, pairs[is_lost])
    if form.has_currency and not is_whole:
        findings += _beside_foreign(filed, pairs[~is_lost])
    return filed, findings + _changed(filed, pairs[pairs["side"] == "both"], standing)


def overtaken(filed: Filed, later: pd.DataFrame) -> list[Finding]:
    """A filing that loads at a second try keeps its file's place, behind the `later` ones."""
    form = filed.form
    findings = []
    for first in filed.firsts.merge(later[[*filed.filing_key, "file"]]).to_dict("records"):
        if form.replaced_whole:
            note = message("ingest.overtaken", form=form.name, owner=first["owner"], file=first["file"])
        else:
            note = message(
                "ingest.overtaken_in_part", form=form.name, owner=first["owner"], file=first["file"]
            )
        findings.append(_at(first, "warning", note))
    return findings


def respelt(filed: Filed, earlier: pd.DataFrame) -> list[Finding]:
    """A file that replaces most of another's banks, and adds one as it leaves one, may have renamed it.

    `earlier` has the period, owner and file of the filings in force for its periods.
    """
    arriving = pd.concat([filed.firsts[filed.filing_key], filed.rejected[filed.filing_key]])
    earlier = earlier.merge(arriving.drop_duplicates().assign(is_resent=1.0), how="left").fillna(
        {"is_resent": 0}
    )
    is_mostly_resent = earlier.groupby(["period", "file"])["is_resent"].transform("mean") > 0.5
    added = filed.firsts.merge(earlier[filed.filing_key], how="left", indicator="side")
    added = added[added["side"] == "left_only"]
    findings = []
    for (period, file), left in earlier[is_mostly_resent & (earlier["is_resent"] == 0)].groupby(
        ["period", "file"]
    ):
        if len(new := added[added["period"] == period]):
            note = message(
                "ingest.respelt",
                period=period,
                file=file,
                added=listed(new["owner"]),
                left=listed(left["owner"]),
            )
            findings.append(_at(new.iloc[0].to_dict(), "warning", note))
    return findings


def _figure_key(form: Form) -> list[str]:
    return ["owner" if name == form.subject else name for name in form.row_key]


def _is_regrouped(form: Form, old: pd.DataFrame, new: pd.DataFrame) -> Flags:
    """Whether each old row's figure comes by currency now and came whole before, or the reverse."""
    if old["currency"].isna().all() and new["currency"].isna().all():
        return np.zeros(len(old), bool)
    key = _figure_key(form)
    before, now = (
        rows.groupby(key, dropna=False)["currency"].count().gt(0).rename(name).reset_index()
        for rows, name in ((old, "was_split"), (new, "is_split"))
    )
    both = before.merge(now)
    changed = both[both["was_split"] != both["is_split"]]
    return old[key].merge(changed, how="left")["is_split"].notna().to_numpy()


def _without_regrouped_parts(form: Form, old: pd.DataFrame) -> pd.DataFrame:
    """A figure that comes whole now has lost no row by that."""
    if not form.has_currency or not old["is_regrouped"].any():
        return old
    return old[~(old["is_regrouped"] & old.duplicated(form.row_key))]


def _regrouped(filed: Filed, old: pd.DataFrame) -> list[Finding]:
    """Key by key, a lone part may be meant as an "of which", and would pass for the total."""
    form = filed.form
    findings = []
    figures = old.drop_duplicates(form.row_key).assign(was_whole=lambda rows: rows["currency"].isna())
    for (period, bank, file, was_whole), rows in figures.groupby(["period", "owner", "file", "was_whole"]):
        labels = listed(rows[form.row_key[2]].unique())
        if was_whole:
            note = message("ingest.now_by_currency", bank=bank, period=period, figures=labels, file=file)
        else:
            note = message("ingest.now_whole", bank=bank, period=period, figures=labels, file=file)
        severity: Severity = "info" if was_whole and form.replaced_whole else "warning"
        findings.append(Finding(severity, note, bank=bank, period=period))
    return findings


def _beside_foreign(filed: Filed, pairs: pd.DataFrame) -> list[Finding]:
    """A new currency adds to a part that stays in force, although `foreign` may hold it already."""
    parts = pairs[pairs["currency"].notna()]
    key = _figure_key(filed.form)
    kept = parts.loc[parts["side"] == "left_only", [*key, "currency", "file"]]
    both = parts[parts["side"] == "right_only"].merge(kept, on=key, suffixes=("", "_kept"))
    both = both[(both["currency"] == FOREIGN) != (both["currency_kept"] == FOREIGN)]
    findings = []
    for row in both.drop_duplicates([*filed.filing_key, "file_kept"]).to_dict("records"):
        note = message(
            "ingest.beside_foreign",
            row=_label(filed.form, row),
            kept=row["currency_kept"],
            file=row["file_kept"],
        )
        findings.append(_at(row, "warning", note))
    return findings


def _without_shrunken(filed: Filed, old: pd.DataFrame) -> tuple[Filed, list[Finding]]:
    key = filed.filing_key
    now = filed.rows.groupby(key).agg(
        row_count=("row", "size"),
        sheet=("sheet", "first"),
        row=("row", "min"),
    )
    sizes = now.join(old.groupby(key).agg(before=("row", "size"), file=("file", "first")), how="inner")
    shrunken = sizes[2 * sizes["row_count"] < sizes["before"]].reset_index()
    findings = [
        _at(
            filing,
            "error",
            message(
                "ingest.shrunken",
                form=filed.form.name,
                bank=filing["owner"],
                period=filing["period"],
                rows=filing["row_count"],
                before=filing["before"],
                file=filing["file"],
            ),
        )
        for filing in shrunken.to_dict("records")
    ]
    return filed.rejecting(shrunken), findings


def _figures(form: Form) -> list[str]:
    return [name for name in form.table.column_names if name not in form.part_key]


def _by_key(rows: pd.DataFrame, form: Form) -> pd.DataFrame:
    """One row a key. Only liquidity rows can share one, and they add up."""
    rows = rows.astype(dict.fromkeys(form.text_columns, "str"))
    if form.table.key:
        return rows
    from_day = rows["from_day"].fillna(0)
    to_day = rows["to_day"].fillna(from_day)
    rows = rows.assign(from_day=from_day.mask((from_day == 0) & (to_day > 0), 1), to_day=to_day)
    rows = rows.assign(collateral_value=rows["collateral_value"].fillna(rows["amount"]))
    sums = rows.groupby(form.part_key, dropna=False)[_figures(form)].transform("sum")
    return rows.assign(**sums).drop_duplicates(form.part_key)


def _label(form: Form, row: dict[str, object]) -> Text:
    parts = [row[name] for name in form.row_key if name not in ("period", form.subject)]
    if pd.notna(row.get("currency")):
        parts.append(row["currency"])
    return message("ingest.row_label", parts=list(map(_shown, parts))) if parts else str(row[form.subject])


def _shown(value: object) -> Text:
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    if pd.isna(value):
        return message("ingest.blank")
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _dropped(form: Form, lost: pd.DataFrame) -> list[Finding]:
    findings = []
    for (period, owner), rows in lost.groupby(["period", "owner"]):
        note = message(
            "ingest.dropped_rows",
            form=form.name,
            bank=owner,
            period=period,
            n=len(rows),
            file=rows["file"].iloc[0],
            rows=listed(_label(form, row) for row in rows.to_dict("records")),
        )
        findings.append(Finding("warning", note, bank=owner, period=period))
    return findings


def _changed(filed: Filed, pairs: pd.DataFrame, standing: Standing) -> list[Finding]:
    form = filed.form
    if kept := form.kept_if_blank:
        figure = pairs[kept].fillna(pairs[f"{kept}_old"])
        pairs = pairs.assign(**{kept: figure, f"{kept}_old": pairs[f"{kept}_old"].fillna(figure)})
    differs = pd.DataFrame({name: _differs(pairs[f"{name}_old"], pairs[name]) for name in _figures(form)})
    changed = pairs.assign(column=differs.idxmax(axis=1))[differs.any(axis=1)] if len(pairs) else pairs
    findings = []
    filings = changed.groupby([*filed.filing_key, "file_id"], dropna=False)
    firsts = changed.assign(number=filings.ngroup(), n=filings["owner"].transform("size"))
    firsts = firsts[filings.cumcount() < _MOST_SHOWN].sort_values("number", kind="stable")
    for _, rows in groupby(firsts.to_dict("records"), itemgetter("number")):
        shown = list(rows)
        examples = [_change(form, row) for row in shown]
        first = shown[0]
        whose = first["owner"]
        if pd.notna(first.get("period")):
            whose = message("ingest.filing", owner=whose, period=first["period"])
        change = message("ingest.changed_rows", n=first["n"], form=form.name, whose=whose, examples=examples)
        if first["file_id"] in standing.newer:
            findings.append(_at(first, "warning", message("ingest.older", file=first["file"], rows=change)))
        elif first["file_id"] in standing.together:
            findings.append(
                _at(first, "warning", message("ingest.disagrees", file=first["file"], rows=change))
            )
        else:
            findings.append(_at(first, "info", message("ingest.corrects", file=first["file"], rows=change)))
    return findings


def _change(form: Form, row: dict[str, Any]) -> Message:
    column = row["column"]
    old, new = _shown(row[f"{column}_old"]), _shown(row[column])
    return message("ingest.change", row=_label(form, row), column=column, old=old, new=new)


def _differs(old: pd.Series, new: pd.Series) -> pd.Series:
    if old.dtype == float:
        return pd.Series(~np.isclose(old, new, rtol=1e-12, atol=0, equal_nan=True), old.index)
    return (old != new) & (old.notna() | new.notna())


def _at(row: dict[str, Any], severity: Severity, note: Message) -> Finding:
    return replace(finding_at(row, severity, note), file=None, bank=row["owner"])
