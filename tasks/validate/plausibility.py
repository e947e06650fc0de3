"""Figures that are valid, and probably wrong. Each gets a warning, and loads."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date

import numpy as np
import pandas as pd

from schemas.findings import Finding, finding_at
from schemas.forms import MONTHLY_FORMS
from schemas.identity import BankNames
from schemas.names import slug
from tasks.text.messages import message
from tasks.validate.figures import Filings
from tasks.validate.jumps import jumps
from tasks.validate.omissions import omissions
from tasks.validate.relations import contradictions
from tasks.validate.tracks import tracks_of
from warehouse.loading import Filed

# Above these, a fraction is more likely a percentage. A coverage can be many times 1, so its bar is higher.
_FRACTIONS = {
    "capital_ratio": 2.0,
    "npl_ratio": 1.0,
    "provision_coverage": 30.0,
    "short_term_cover": 5.0,
    "unproductive_assets": 1.0,
    "sight_to_m1": 1.0,
    "deposits_to_m2": 1.0,
    "risk_free_rate": 1.0,
    "system_npl_ratio": 1.0,
}
_FILLER = {"banco", "bank", "bco", "bp", "sa", "s", "de", "del"}
_SHORTEST_NAME, _LONGEST_NAME = 5, 100


def percentages(filed: Filed) -> list[Finding]:
    rows = filed.rows
    form = filed.form.name
    if form in ("ratios", "series"):
        label = rows["ratio" if form == "ratios" else "series"]
        high = rows.assign(label=label)[rows["value"].abs() > label.map(_FRACTIONS).astype(float)]
    elif form == "securities":
        high = pd.concat(
            rows.assign(label=name, value=rows[name])[rows[name] > 1] for name in ("yield_rate", "coupon")
        )
    else:
        return []
    findings = []
    for (owner, label), of_owner in high.groupby(["owner", "label"]):
        first = of_owner.iloc[0]
        figure = label if form == "series" else message("validate.figure_of", label=label, owner=owner)
        if len(of_owner) > 1:
            note = message(
                "validate.percentages", figure=figure, value=first["value"], more=len(of_owner) - 1
            )
        else:
            note = message("validate.percentage", figure=figure, value=first["value"])
        note += message("validate.divide_by_100")
        findings.append(finding_at(first, "warning", note))
    return findings


def future_periods(filed: Filed, today: date) -> list[Finding]:
    """A mistyped year would become the latest period."""
    if filed.form.name not in MONTHLY_FORMS:
        return []
    firsts = filed.firsts[filed.firsts["period"] > f"{today:%Y-%m}"].drop_duplicates("period")
    return [
        finding_at(row, "warning", message("validate.future_period", period=row["period"]))
        for row in firsts.to_dict("records")
    ]


def near_names(
    filed: Filed, names: BankNames, known: Collection[str], spellings: Iterable[str] = ()
) -> list[Finding]:
    """New, unlisted banks that are one slip of the keyboard, or a word such as "Banco", from another.

    Those that other files' `spellings` mean count as known.
    """
    if filed.form.name in ("banks", "events") or not filed.form.bank_columns:
        return []
    firsts = pd.concat(
        filed.rows.drop_duplicates(name).assign(bank=lambda rows, name=name: rows[name])
        for name in filed.form.bank_columns
    )
    firsts = firsts[
        np.array([names.resolve(spelling) not in known for spelling in firsts["bank"].tolist()], bool)
    ]
    new = {names.resolve(row["bank"]): row for row in firsts.to_dict("records")[::-1]}
    others = {*known, *map(names.resolve, spellings)} - new.keys()
    by_slip = defaultdict[object, list[str]](list)
    findings = []
    for bank in (*sorted(others), *sorted(new, key=lambda bank: new[bank]["row"])) if new else ():
        slips = set(_slips(bank))
        other = min((by_slip[slip][0] for slip in slips if slip in by_slip), default=None)
        if bank in new and other and names.namesake(other) != bank and not _are_two(filed, bank, other):
            note = message("validate.near_name", bank=bank, other=other)
            findings.append(finding_at(new[bank], "warning", note))
        for slip in slips:
            by_slip[slip].append(bank)
    return findings


def _are_two(filed: Filed, bank: str, other: str) -> bool:
    """A bulletin that gives the same figure for both has told them apart."""
    if "kind_of_bank" not in filed.rows:
        return False
    figure = [name for name in filed.form.row_key if name != "bank"]
    rows = filed.rows[filed.rows["owner"].isin([bank, other])]
    return bool(rows.drop_duplicates(["owner", *figure]).duplicated(figure).any())


def shared_names(filed: Filed, names: BankNames) -> list[Finding]:
    """A form does not say its kind of institution, so a name that two kinds have may mean the other."""
    if filed.form.subject != "bank" or filed.rows.get("kind_of_bank", pd.Series()).notna().any():
        return []
    firsts = filed.firsts.drop_duplicates("bank")
    return [
        finding_at(firsts.iloc[at], "warning", message("validate.shared_name", name=name, bank=bank))
        for at, name in enumerate(firsts["bank"].tolist())
        if (bank := names.namesake(name))
    ]


def _slips(name: str) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Its letters, whole and less each one. Numbers and lone letters tell banks apart, so they must agree."""
    words = re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"_s_a$", "", slug(name[:_LONGEST_NAME])))
    words = [word for word in words if word not in _FILLER] or words
    marks = tuple(word.lstrip("0") for word in words if word.isdigit() or len(word) == 1)
    letters = "".join(word for word in words if not word.isdigit() and len(word) > 1)
    yield letters, marks
    if len(letters) >= _SHORTEST_NAME:
        yield from ((letters[:at] + letters[at + 1 :], marks) for at in range(len(letters)))


def implausible(
    forms: Mapping[str, pd.DataFrame], line_kinds: Mapping[str, str] | None = None, since: int = 0
) -> list[Finding]:
    """What takes several rows to see. `line_kinds` has the kind of each liquidity line.

    The months before `since` are only history.
    """
    filings = Filings.of(forms)
    kinds = [contradictions(filings, line_kinds or {})]
    if len(filings) > len(filings.banks):
        tracks = tracks_of(filings)
        kinds += [jumps(filings, tracks), omissions(filings, tracks)]
    return [
        finding
        for doubts in kinds
        for finding in filings.findings(doubt for doubt in doubts if filings.month[doubt.filing] >= since)
    ]
