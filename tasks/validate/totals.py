"""Total rows under names that no list has, known by being the sum of others.

A match in many digits is no accident, and the total is passed over. One in a few loads, with a warning.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from aguante.arrays import Amounts
from schemas.findings import Finding, finding_at
from schemas.forms import MONTHLY_FORMS
from schemas.identity import BankNames
from schemas.names import plain
from tasks.read.sheet import Fault, Parsed, quoted
from tasks.text.messages import message

_HOLDINGS = {"securities": "security", "positions": "instrument", "interbank": "borrower"}
_SAYS_TOTAL = re.compile(r"\b(sub)?total(es|s)?\b|\bsuma?\b")
_AGGREGATE = re.compile(
    r"totals|sum|all|todos|consolidado|consolidated|promedio( .*)?|average|mean|mediana?|industry|industria"
    r"|aggregate|agregado|(banking )?sector( bancario| financiero)?|banca (privada|publica|multiple)"
    r"|bancos( (grandes|medianos|pequenos|privados|publicos))?|(large|medium|small|private|public) banks"
)
_TICKER = re.compile(r"[A-Z]{1,4}")  # ALL is an insurer's
_FIGURES = 8  # of each bank, that are compared
_ROUNDING = 1e-4
_SURE_DIGITS = 6


def heed_totals(parts: Sequence[Parsed], names: BankNames) -> list[Finding]:
    """What is a total in one of a file's sheets is one in all. A bank that is listed is none."""
    of_banks = [
        part for part in parts if part.form.name in MONTHLY_FORMS and part.form.sums and len(part.rows)
    ]
    findings = []
    totals = {
        name: message("validate.aggregate_passed_over", name=quoted(name))
        for part in parts
        if part.form.name in MONTHLY_FORMS
        and len(filers := part.rows[part.form.subject].dropna().unique()) > 1
        for name in filers
        if _AGGREGATE.fullmatch(plain(name)) and not _TICKER.fullmatch(name) and not names.is_listed(name)
    }
    for part in of_banks:
        if part.form.name in _HOLDINGS:
            findings += _without(part, _among_holdings(part))
        for index, addends, is_sure in _among_banks(part):
            name = part.rows.at[index, part.form.subject]
            if names.is_listed(name):
                continue
            if is_sure:
                totals[name] = message("validate.total_passed_over", name=quoted(name), n=addends)
            else:
                note = message("validate.may_be_total", name=quoted(name), n=addends)
                part.doubts.append(Fault(index, part.form.subject, note))
    for part in parts if totals else ():
        if part.form.name in MONTHLY_FORMS:
            rows = part.rows[part.rows[part.form.subject].isin(totals)]
            for row in rows.drop_duplicates(part.form.subject).to_dict("records"):
                name = row[part.form.subject]
                place = {"sheet": part.sheet, "row": row["row"], "bank": name}
                findings.append(
                    finding_at(place, "warning", totals[name] + message("validate.list_the_bank"))
                )
            _drop(part, rows.index)
    return findings


def _drop(part: Parsed, indexes: pd.Index) -> None:
    part.rows = part.rows.drop(indexes)
    part.faults = [fault for fault in part.faults if fault.index not in indexes]
    part.doubts = [doubt for doubt in part.doubts if doubt.index not in indexes]


def _without(part: Parsed, totals: Iterator[tuple[int, int, bool]]) -> list[Finding]:
    column = _HOLDINGS[part.form.name]
    findings = []
    dropped = []
    for index, addends, is_sure in totals:
        row = part.rows.loc[index]
        if is_sure:
            note = message("validate.total_passed_over", name=quoted(row[column]), n=addends)
            place = {**row, "sheet": part.sheet, "bank": row[part.form.subject]}
            findings.append(finding_at(place, "warning", note.about(str(place["bank"]))))
            dropped.append(index)
        else:
            note = message("validate.may_be_total", name=quoted(row[column]), n=addends)
            part.doubts.append(Fault(index, column, note))
    _drop(part, pd.Index(dropped))
    return findings


def _among_holdings(part: Parsed) -> Iterator[tuple[int, int, bool]]:
    """Only a filing with a row that says so, or that is half of the whole, is searched."""
    rows = part.rows
    amounts = rows[part.form.sums[0]]
    says_so = rows[_HOLDINGS[part.form.name]].map(_says_total, na_action="ignore").fillna(False).astype(bool)
    filings = [rows[name] for name in part.form.filing_key]
    is_suspect = says_so | _matches(amounts.groupby(filings).transform("sum") - amounts, amounts)
    for _, filing in rows[is_suspect.groupby(filings).transform("any").fillna(False).astype(bool)].groupby(
        part.form.filing_key
    ):
        figures = filing[part.form.sums[:1]].to_numpy()
        for at, addends, is_sure in _sums(figures, says_so[filing.index].to_numpy()):
            yield filing.index[at], addends, is_sure


def _says_total(name: str) -> bool:
    return bool(_SAYS_TOTAL.search(plain(name)))


def _among_banks(part: Parsed) -> Iterator[tuple[int, int, bool]]:
    form, rows = part.form, part.rows
    labels = [name for name in form.row_key if name not in form.filing_key][:1]
    if form.name in _HOLDINGS or rows[form.subject].nunique() < 3:
        return
    amount = form.sums[0]
    largest = rows[amount].abs().groupby(rows[labels[0]]).sum().nlargest(_FIGURES).index
    rows = rows.loc[rows[labels[0]].isin(largest), [*form.filing_key, *labels, amount]]
    rows = rows.dropna(subset=form.filing_key).reset_index(names="index")
    for _, of_period in rows.groupby("period"):
        bank, banks = pd.factorize(of_period[form.subject])
        label = largest.get_indexer(of_period[labels[0]])
        figures = np.full((len(banks), len(largest)), np.nan)
        figures[bank, label] = 0
        np.add.at(figures, (bank, label), of_period[amount].to_numpy())
        firsts = of_period["index"].to_numpy()[np.unique(bank, return_index=True)[1]]
        for at, addends, is_sure in _sums(figures, np.zeros(len(banks), bool)):
            yield int(firsts[at]), addends, is_sure


def _sums(figures: Amounts, says_so: np.ndarray) -> Iterator[tuple[int, int, bool]]:
    """The rows that equal all the others, or a run next to them, with how many those are.

    Subtotals are taken out, so that the total over them is found in turn.
    """
    left = np.arange(len(figures))
    while len(left) > 1:
        found = {}
        for at, addends in _candidates(figures[left]):
            total, parts = figures[left[at]], figures[left[addends]]
            count = int(np.nan_to_num(parts).any(axis=1).sum())
            is_named = bool(says_so[left[at]])
            if count < 2 - is_named or at in found:
                continue
            if is_named or _digits(total, parts) >= _SURE_DIGITS + np.log10(len(left) / 10).clip(0) * 2:
                found[at] = count, True
            elif len(addends) == len(left) - 1 and at in (0, len(left) - 1):
                found[at] = count, False
        yield from ((int(left[at]), count, is_sure) for at, (count, is_sure) in found.items())
        if not (sure := [at for at, (_, is_sure) in found.items() if is_sure]):
            return
        left = np.delete(left, sure)


def _candidates(figures: Amounts) -> Iterator[tuple[int, np.ndarray]]:
    rows = np.arange(len(figures))
    running = np.vstack([np.zeros(figures.shape[1]), np.nancumsum(figures, axis=0)])

    def fit(sums: Amounts) -> list[int]:
        is_match = _matches(sums, figures)
        return np.flatnonzero((is_match | ~(np.abs(figures) > 0)).all(axis=1) & is_match.any(axis=1)).tolist()

    yield from ((at, np.delete(rows, at)) for at in fit(running[-1] - figures))
    main = np.nan_to_num(figures[:, np.isfinite(figures).sum(axis=0).argmax()]).clip(0)
    ladder = np.concatenate([[0], main.cumsum()])
    start = ladder.searchsorted(ladder[:-1] - main * (1 + _ROUNDING)).clip(0, rows)
    yield from ((at, rows[start[at] : at]) for at in fit(running[:-1] - running[start]))
    stop = ladder.searchsorted(ladder[1:] + main * (1 - _ROUNDING)).clip(rows + 1, len(rows))
    yield from ((at, rows[at + 1 : stop[at]]) for at in fit(running[stop] - running[1:]))


def _matches(sums: Amounts, totals: Amounts) -> np.ndarray:
    return np.abs(sums - totals) < _ROUNDING * np.abs(totals)


def _digits(total: Amounts, parts: Amounts) -> float:
    """In how many the total agrees with the sum. Scaled copies of one bank prove nothing."""
    known = np.abs(total) > 0
    total, parts = total[known], np.nan_to_num(parts[:, known])
    if len(total) > 1 and np.allclose(parts / total, (parts / total)[:, :1], rtol=1e-6):
        return 0
    written = [len(f"{figure:.11e}".partition("e")[0].strip("-0").replace(".", "")) for figure in total]
    with np.errstate(divide="ignore"):
        agreeing = -np.log10(np.abs(parts.sum(axis=0) / total - 1))
    return float(np.minimum(written, agreeing)[np.unique(total, return_index=True)[1]].sum())
