"""Sorting a form's rows into filings that load and filings that are rejected."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from schemas.currencies import HOME
from schemas.findings import Finding, finding_at
from schemas.forms import Form
from schemas.identity import BankNames
from schemas.messages import Message
from schemas.settings.history import SettingsHistory
from tasks.read.sheet import Fault, Parsed, as_text, mapped
from tasks.text.messages import message
from tasks.validate.rules import broken_rules
from warehouse.loading import Filed


def validate(
    parts: Sequence[Parsed], names: BankNames, settings_history: SettingsHistory
) -> tuple[Filed, list[Finding]]:
    """`parts` are one form's rows in a file's sheets."""
    form = parts[0].form
    rows, faults = _joined(parts)
    resolved = rows.assign(**{name: mapped(rows[name], names.resolve) for name in form.bank_columns})
    rows["owner"] = resolved[form.subject]
    if form.has_currency and rows["currency"].notna().any():
        resolved["currency"], rows["is_unconverted"] = _currencies(rows, settings_history)

    unconverted = {(fault.index, fault.column) for fault in faults}
    faults += [
        f for f in broken_rules(form, resolved, settings_history) if (f.index, f.column) not in unconverted
    ]
    faults = sorted({(fault.index, fault.column): fault for fault in reversed(faults)}.values(), key=_place)

    filing = pd.DataFrame({"period": rows["period"] if form.has_periods else None, "owner": rows["owner"]})
    filing = filing.astype("str")
    blamed = _blamed(form, resolved, filing, faults)
    is_rejected = _rejected(filing, blamed)
    rejected = (
        filing.assign(subject=rows[form.subject])[is_rejected]
        .groupby(["period", "owner"], dropna=False, sort=False)
        .agg(subject=("subject", "first"), row_count=("subject", "size"))
        .reset_index()
    )
    findings = _findings(form, parts, rows, faults, blamed) + _doubts(parts, rows[~is_rejected])
    return Filed(form, rows[~is_rejected], rejected, parts[0].incidental), findings


def _currencies(rows: pd.DataFrame, settings_history: SettingsHistory) -> tuple[pd.Series, pd.Series]:
    """Each row's currency, with the home one under its code, and whether it awaits an exchange rate."""
    settings = {period: settings_history.at(period).settings for period in rows["period"].dropna().unique()}
    home = rows["period"].map({period: each.home_currency or HOME for period, each in settings.items()})
    original = [period for period, each in settings.items() if each.amounts == "original"]
    currency = rows["currency"].mask(rows["currency"] == HOME, home.astype("str").fillna(HOME))
    return currency, rows["period"].isin(original) & currency.notna() & (currency != home)


def _place(fault: Fault) -> int:
    return fault.index


def _joined(parts: Sequence[Parsed]) -> tuple[pd.DataFrame, list[Fault]]:
    labels = []
    faults = []
    offset = 0
    for part in parts:
        labels.append(part.rows.index.to_numpy() + offset)
        faults += [Fault(fault.index + offset, fault.column, fault.message) for fault in part.faults]
        offset += int(part.rows.index.max()) + 1 if len(part.rows) else 0
    numbers = np.repeat(np.arange(len(parts)), [len(part.rows) for part in parts])
    rows = pd.concat([_with_typed(part) for part in parts], ignore_index=True)
    rows = rows.assign(sheet=pd.array([part.sheet for part in parts], "str").take(numbers), part=numbers)
    if parts[0].form.has_currency:
        rows["currency"] = pd.Series(rows.get("currency"), rows.index, "str")
    return rows.set_axis(np.concatenate(labels)), faults


def _with_typed(part: Parsed) -> pd.DataFrame:
    return part.rows.assign(**{f"typed_{name}": cells.texts(as_text) for name, cells in part.typed.items()})


def _blamed(form: Form, rows: pd.DataFrame, filing: pd.DataFrame, faults: Sequence[Fault]) -> pd.DataFrame:
    """For each faulty row, the filings that it rejects. A null period stands for all of that owner's."""
    faulty = filing.loc[list(dict.fromkeys(fault.index for fault in faults))]
    nameless = faulty.index[faulty["owner"].isna()]
    if nameless.empty:
        return faulty
    suspects = _suspects(form, rows, nameless)
    return pd.concat(
        [faulty.drop(suspects.index), filing.loc[suspects.index].assign(owner=suspects.to_numpy())]
    )


def _suspects(form: Form, rows: pd.DataFrame, nameless: pd.Index) -> pd.Series:
    """Whose the rows that name no bank may be: the bank above or below, unless it has that key already.

    A whole filing must not load without one of its rows, so both are held. In the other forms, and for a row
    with no label at all, such as a sum, it takes the same bank on both sides.
    """
    place = [rows["part"], *([rows["period"]] if form.has_periods else [])]
    in_period = rows[form.subject].groupby(place, dropna=False)
    in_sheet = rows[form.subject].groupby(rows["part"])
    above = in_period.ffill()
    below = in_period.bfill()
    if form.has_periods:
        is_undated = rows["period"].isna()
        above = above.mask(is_undated, in_sheet.ffill())
        below = below.mask(is_undated, in_sheet.bfill())
    labels = [name for name in form.row_key if name not in ("period", form.subject)]
    is_held = (above == below) | (rows[labels].notna().any(axis=1) & form.replaced_whole)
    suspects = pd.concat([side[is_held].reindex(nameless) for side in (above, below)]).dropna()
    suspects = suspects[~suspects.reset_index().duplicated().to_numpy()]
    if not form.table.key:
        return suspects
    key = list(form.table.key)
    claimed = rows.loc[suspects.index, key].assign(**{form.subject: suspects.to_numpy()})
    return suspects[~pd.MultiIndex.from_frame(claimed).isin(pd.MultiIndex.from_frame(rows[key]))]


def _rejected(filing: pd.DataFrame, blamed: pd.DataFrame) -> pd.Series:
    if (blamed := blamed.dropna(subset="owner")).empty:
        return filing["owner"].isna()
    wholly = blamed.loc[blamed["period"].isna(), "owner"]
    in_period = pd.MultiIndex.from_frame(filing).isin(pd.MultiIndex.from_frame(blamed.dropna()))
    return filing["owner"].isna() | filing["owner"].isin(wholly) | in_period


def _findings(
    form: Form, parts: Sequence[Parsed], rows: pd.DataFrame, faults: Sequence[Fault], blamed: pd.DataFrame
) -> list[Finding]:
    places = (
        rows.reindex(columns=["part", "row", "header"])
        .loc[blamed.index]
        .assign(**{name: blamed[name].to_numpy() for name in blamed})
    )
    by_index = defaultdict(list)
    for index, place in zip(
        places.index, places.astype(object).where(places.notna(), None).to_dict("records"), strict=True
    ):
        by_index[index].append(place)
    findings = []
    for fault in faults:
        for place in by_index[fault.index]:
            part = parts[place["part"]]
            owner = place["owner"]
            period = place["period"]
            column = part.headers.get(fault.column) or place["header"] or fault.column
            outcome = _outcome(form, owner, period)
            if owner and pd.isna(rows.at[fault.index, "owner"]):
                outcome = message("validate.may_belong_to", bank=owner) + outcome
            note = fault.message + outcome
            findings.append(
                Finding("error", note, None, part.sheet, int(place["row"]), column, owner, period)
            )
    return findings


def _doubts(parts: Sequence[Parsed], loaded: pd.DataFrame) -> list[Finding]:
    """Each names its bank, and is told once a filing."""
    findings: dict[object, Finding] = {}
    offset = 0
    for part in parts:
        doubts = [doubt for doubt in part.doubts if doubt.index + offset in loaded.index]
        at = [doubt.index + offset for doubt in doubts]
        rows = loaded.loc[at].reindex(columns=["owner", "period", "row"]).to_dict("records") if at else []
        for doubt, row in zip(doubts, rows, strict=True):
            place = row | {"sheet": part.sheet, "bank": row["owner"]}
            finding = finding_at(place, "warning", doubt.message.about(row["owner"]))
            finding = replace(finding, column_name=part.headers.get(doubt.column))
            findings.setdefault((finding.bank, finding.period, doubt.message.key), finding)
        offset += int(part.rows.index.max()) + 1
    return list(findings.values())


def _outcome(form: Form, owner: str | None, period: str | None) -> Message:
    if owner is None:
        return message("validate.row_not_loaded")
    if form.name == "scenarios":
        return message("validate.scenario_not_loaded", name=owner)
    if period is None:
        return message("validate.rows_not_loaded", form=form.name, owner=owner)
    return message("validate.filing_not_loaded", bank=owner, period=period)
