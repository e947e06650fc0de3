"""Figures that are valid, and probably wrong. Each gets a warning, and loads."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date

import numpy as np
import pandas as pd

from schemas.findings import Finding, finding_at
from schemas.forms import FORMS
from schemas.identity import BankNames
from schemas.names import slug
from tasks.text.messages import Text, message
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
}
_JUMP = 80  # a hundredfold, less a month's real change
_ROUNDING, _YEARS_RESULT = 0.001, 0.03  # of total assets
_SIZES = ("total_assets", "deposits", "risk_weighted_assets")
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
    if not filed.form.has_periods or filed.form.name == "banks":
        return []
    firsts = filed.firsts[filed.firsts["period"] > f"{today:%Y-%m}"].drop_duplicates("period")
    return [
        finding_at(row, "warning", message("validate.future_period", period=row["period"]))
        for row in firsts.to_dict("records")
    ]


def near_names(filed: Filed, names: BankNames, known: Collection[str]) -> list[Finding]:
    """New, unlisted banks that are one slip of the keyboard, or a word such as "Banco", from another."""
    if filed.form.name == "banks" or not filed.form.bank_columns:
        return []
    firsts = [
        filed.rows.drop_duplicates(name).assign(bank=lambda rows, name=name: rows[name])
        for name in filed.form.bank_columns
    ]
    new = {
        bank: row
        for row in pd.concat(firsts).to_dict("records")[::-1]
        if (bank := names.resolve(row["bank"])) not in known
    }
    by_slip = defaultdict[object, list[str]](list)
    findings = []
    for bank in (*sorted(known), *sorted(new, key=lambda bank: new[bank]["row"])) if new else ():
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
    return [
        finding_at(row, "warning", message("validate.shared_name", name=row["bank"], bank=bank))
        for row in filed.firsts.drop_duplicates("bank").to_dict("records")
        if (bank := names.namesake(row["bank"]))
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


def implausible(forms: Mapping[str, pd.DataFrame]) -> list[Finding]:
    """What takes several rows to see: balance sheets that do not balance, and sizes that jump."""
    sizes: list[tuple[Text, pd.DataFrame, str]] = []
    findings: list[Finding] = []
    forms = {name: _comparable(rows) for name, rows in forms.items()}
    if "balance" in forms:
        balance = FORMS["balance"].totals(forms["balance"])
        findings += _unbalanced(balance)
        sizes += [(item, balance[balance["item"] == item], "amount") for item in _SIZES]
    sizes += [
        (message("validate.whole_form", form=name), forms[name], column)
        for name, column in (("loans", "gross"), ("liquidity", "amount"))
        if name in forms
    ]
    jumps = [finding for name, rows, column in sizes for finding in _jumps(name, rows, column)]
    return findings + list({(jump.bank, jump.period): jump for jump in reversed(jumps)}.values())


def _comparable(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the filings whose currencies cannot be added yet. A run judges those, once converted."""
    if "is_unconverted" not in rows:
        return rows
    return rows[~rows.groupby(["period", "bank"])["is_unconverted"].transform("any")]


def _unbalanced(balance: pd.DataFrame) -> Iterator[Finding]:
    """Equity may hold the year's result already. If none is filed, the gap may be that result."""
    items = ["total_assets", "total_liabilities", "equity", "net_income"]
    rows = balance[balance["item"].isin(items)]
    table = (
        rows.pivot(index=["period", "bank"], columns="item", values="amount")
        .reindex(columns=items)
        .astype(float)
    )
    assets, result = table["total_assets"], table["net_income"]
    gap = assets - table["total_liabilities"] - table["equity"]
    is_off = np.fmin(gap.abs(), (gap - result).abs()) > assets * np.where(
        result.isna(), _YEARS_RESULT, _ROUNDING
    )
    off = rows[rows["item"] == "total_assets"].merge(
        gap.sub(result, fill_value=0)[is_off].rename("gap").reset_index()
    )
    for row in off.to_dict("records"):
        note = message(
            "validate.unbalanced",
            bank=row["bank"],
            period=row["period"],
            assets=row["amount"],
            gap=row["gap"],
        )
        yield finding_at(row, "warning", note)


def _jumps(name: Text, rows: pd.DataFrame, column: str) -> Iterator[Finding]:
    sizes = rows.groupby(["bank", "period"])[column].sum().rename("size").reset_index()
    sizes = sizes[sizes["size"] > 0]
    sizes = sizes.join(sizes.groupby("bank").shift().add_suffix("_before"))
    jumps = sizes[np.abs(np.log(sizes["size"] / sizes["size_before"])) >= np.log(_JUMP)]
    for row in rows.merge(jumps).drop_duplicates(["bank", "period"]).to_dict("records") if len(jumps) else ():
        note = message(
            "validate.jump",
            bank=row["bank"],
            period=row["period"],
            figure=name,
            before=row["size_before"],
            earlier=row["period_before"],
            size=row["size"],
        )
        yield finding_at(row, "warning", note)
