"""`check --mapping`: what was taken from where in a file, and what was left, as text for the terminal."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from aguante.ledger import account_of
from schemas.names import counted, listing
from schemas.settings.history import SettingsHistory
from tasks.explain.taken import TOTALS, Taken
from tasks.ingest.checking import FileOutcome
from tasks.models.resistance.model import ITEMS as RESISTANCE_ITEMS
from tasks.models.solvency.portfolios import REQUIRED_ITEMS as SOLVENCY_ITEMS
from tasks.text.export import aligned

_LONG_MAPPING = 150  # terms
_MOST_TERMS = 3  # of one figure, in a long mapping
_MOST_TOLD = 6
_MOST_LINES = 40
_MOST_BANKS = 30
_WIDEST = 64  # letters of a label
_BALANCES_WITHIN = 0.001  # of total assets
_SUMMED_UP = ("securities", "liquidity")  # their many terms are not listed


def mapping_report(outcome: FileOutcome, settings_history: SettingsHistory) -> list[str]:
    """Its lines. A file that gave nothing has none."""
    if not outcome.bulletin and not outcome.accepted:
        return []
    taken = Taken(outcome, settings_history)
    sections = [_reading(taken), _filed_ratios(taken)]
    if taken.books:
        sections += [_figures(taken), _loans(taken), _unmatched(taken), _unmapped(taken), _checks(taken)]
    elif taken.accounts:
        cure = "Write one in pack/accounts.toml, or under [accounts] in the layout."
        sections += [iter([f"No mapping reads these accounts. {cure}"]), _unmapped(taken)]
    return [line for section in map(list, sections) if section for line in ("", *section)]


def _reading(taken: Taken) -> Iterator[str]:
    bulletin = taken.outcome.bulletin
    if not bulletin:
        yield f"Form      {', '.join(taken.outcome.forms)}, which needs no layout"
    else:
        yield f"Layout    {bulletin.layout}" + (f", for the group {bulletin.kind}" if bulletin.kind else "")
        for table, lines in bulletin.lines.groupby("table", sort=False) if len(bulletin.lines) else ():
            sheets = listing(lines["sheet"].dropna().unique(), 3)
            size = counted(lines["label"].nunique(), "line")
            yield f"Table     {table}: {size}" + (f", in {sheets}" if sheets else "")
    if not taken.period:
        return
    periods = sorted(taken.filings["period"].unique())
    yield f"Period    {taken.period}" + (
        f", the last of {len(periods)} from {periods[0]}" * (len(periods) > 1)
    )
    banks = taken.filings.loc[taken.filings["period"] == taken.period, "owner"]
    named = (f"{bank} ({taken.names[bank]})" if bank in taken.names else bank for bank in banks)
    yield f"Banks     {len(banks):,}: {listing(named, _MOST_BANKS)}"
    if bulletin and bulletin.left_out:
        yield f"Left out  {listing(bulletin.left_out, _MOST_BANKS)}"
    if taken.books:
        yield "Mapping   " + ("the layout's own" if taken.own_chart else "the pack's chart of accounts")
    if taken.accounts:
        settings = taken.settings_history.at(taken.period).settings
        currency = bulletin and taken.settings_history.pack.layouts[bulletin.layout].in_currency
        unit = (
            f", in {currency} before conversion"
            if currency
            else f", in {settings.unit}" * bool(settings.unit)
        )
        if settings.amounts == "original" and taken.rows("accounts")["currency"].nunique() > 1:
            unit = ", and over currencies that only a run converts"
        yield f"Amounts   summed over these banks{unit}"


def _filed_ratios(taken: Taken) -> Iterator[str]:
    rows = [
        [name, _place(rows.iloc[0]), f"{len(rows):,}", f"{rows['value'].median():.2%}"]
        for name, rows in taken.rows("ratios").groupby("ratio", sort=False)
    ]
    yield from _table(["Ratio on file", "From", "Banks", "Median"], rows, 2)


def _place(row: pd.Series) -> str:
    return f"row {row['row']}" if pd.isna(row["sheet"]) else f"{row['sheet']}, row {row['row']}"


def _figures(taken: Taken) -> Iterator[str]:
    """A figure of one term takes one row. Of a long mapping, only each figure's largest terms are shown."""
    rows = []
    banks = len(taken.accounts[0].filings)
    sums = {key: terms for key, terms in taken.sums.items() if not key.startswith(_SUMMED_UP)}
    most = _MOST_TERMS if sum(map(len, sums.values())) > _LONG_MAPPING else _LONG_MAPPING
    keys = dict.fromkeys([*sums, *(f"balance.{item}" for item in taken.items)])
    for key in sorted(keys, key=lambda key: not key.startswith("balance.")):
        terms = [term for term in sums.get(key, []) if not np.isnan(taken.amount(term))]
        largest = sorted(terms, key=lambda term: -abs(taken.amount(term)))[:most]
        parts = [_term(taken, term) for term in terms if term in largest]
        if len(terms) > len(largest):
            parts.append([f"and {len(terms) - len(largest)} smaller", "", "", ""])
        figure, share, count, is_estimated = _figure(taken, key)
        name, cell = key.removeprefix("balance.").replace(".portfolios.", ".", 1), ""
        if len(parts) == 1 and parts[0][2] == figure:
            term, cell, *_ = parts.pop()
            name = _short(f"{name} = {term}")
        notes = [f"{count:,} of {banks:,} banks"] * (0 < count < banks) + ["estimated"] * is_estimated
        if terms or key.count(".") == 1:
            rows.append([name, cell, figure, share, ", ".join(notes)])
            rows += [[_short(f"  {term}"), *rest, ""] for term, *rest in parts]
    yield from _table(["Figure, and its terms", "Cell", "Amount", "Of assets", ""], rows, 2, 3)


def _figure(taken: Taken, key: str) -> tuple[str, str, int, bool]:
    """Its value and share as they are shown, how many banks have it, and whether it is an estimate."""
    form, _, name = key.partition(".")
    if form in ("balance", "ratios"):
        rows = taken.derived.forms[form]
        rows = rows[rows["item" if form == "balance" else "ratio"] == name]
        is_estimated = bool((rows["basis"] == "estimated").any())
        if rows.empty:
            return "missing", "", 0, False
        if form == "ratios":
            return f"median {rows['value'].median():.2%}", "", len(rows), is_estimated
        return *_sized(taken, rows["amount"].sum()), len(rows), is_estimated
    if form != "loans":
        return "", "", 0, False
    totals = np.concatenate([books.total(taken.sums[key]) for books in taken.books])
    count = int((~np.isnan(totals)).sum())
    return (*_sized(taken, np.nansum(totals)), count, False) if count else ("missing", "", 0, False)


def _term(taken: Taken, term: str) -> list[str]:
    code = account_of(term)
    lines = taken.lines[taken.lines["account"] == code]
    amount = -taken.amount(term) if term.startswith("-") else taken.amount(term)
    if lines.empty:
        return [f"{term}, from the accounts under it", "", *_sized(taken, amount)]
    line = lines.iloc[0]
    is_pattern = "*" in code or "|" in code
    words = line["words"] or (f"({line['label']})" if is_pattern else "")
    return [f"{term} {words}".strip(), _cell(line), *_sized(taken, amount)]


def _cell(line: pd.Series) -> str:
    return line["where"] + (f" and {line['sheets'] - 1} more" if line["sheets"] > 1 else "")


def _short(text: str) -> str:
    return text if len(text) <= _WIDEST else f"{text[: _WIDEST - 23]}...{text[-20:]}"


def _sized(taken: Taken, amount: float) -> tuple[str, str]:
    """An amount, and its share of total assets if those are known."""
    assets = taken.items["total_assets"].sum() if taken.books and "total_assets" in taken.items else 0
    decimals = 0 if abs(amount) >= 1000 or float(amount).is_integer() else 2
    return f"{amount + 0.0:,.{decimals}f}", f"{amount / assets + 0.0:.1%}" if assets else ""


def _loans(taken: Taken) -> Iterator[str]:
    parts = ["gross", "nonperforming", "provisions", "income"]
    rows = []
    for segment, loans in taken.derived.forms["loans"].groupby("segment"):
        sums = loans[parts].astype(float).sum(min_count=1)
        amounts = ["missing" if np.isnan(amount) else _sized(taken, amount)[0] for amount in sums]
        basis = "estimated" if (loans["basis"] == "estimated").any() else ""
        rows.append([segment, f"{len(loans):,}", *amounts, basis])
    yield from _table(["Loans", "Banks", *map(str.capitalize, parts), ""], rows, 1, 2, 3, 4, 5)


def _unmatched(taken: Taken) -> Iterator[str]:
    rows = []
    for key, terms in taken.sums.items():
        lacking = [term for term in terms if np.isnan(taken.amount(term))]
        if key.startswith(_SUMMED_UP):
            lacking = [term for term in lacking if not term.endswith("?")]
        if lacking:
            rows.append([key, listing((f'"{_short(term)}"' for term in lacking), _MOST_TOLD)])
    yield from _table(["Key", "Terms that matched nothing"], rows)


def _unmapped(taken: Taken) -> Iterator[str]:
    """Where codes nest, the totals hold almost everything, so what only they hold is shown apart."""
    cited = {account_of(term) for terms in taken.sums.values() for term in terms}
    unmapped = taken.left(cited)
    yield from _largest(taken, "Unmapped", unmapped) if len(unmapped) else ["No line is unmapped."]
    if taken.books and taken.books[0].chart.nested:
        sums = [terms for key, terms in taken.sums.items() if key not in TOTALS]
        parts = {account_of(term) for terms in sums for term in terms}
        totals = {account_of(term) for key in TOTALS for term in taken.sums.get(key, [])}
        lines = taken.left(parts - totals).drop(unmapped.index, errors="ignore")
        if len(lines := lines[~lines["label"].isin(totals)]):
            yield ""
            yield from _largest(taken, "Only in total assets or liabilities", lines)


def _largest(taken: Taken, heading: str, lines: pd.DataFrame) -> Iterator[str]:
    """In the file's order, which shows what is part of what."""
    shown = lines.loc[lines["amount"].abs().nlargest(_MOST_LINES).index].sort_index()
    if len(shown) < len(lines):
        shown = shown[shown["amount"] != 0]
        heading += f": the {len(shown)} largest of {len(lines):,}"
    rows = [
        [_short(f"{line['label']} {line['words']}".strip()), _cell(line), *_sized(taken, line["amount"])]
        for _, line in shown.iterrows()
    ]
    yield from _table([heading, "Cell", "Amount", "Of assets"], rows, 2, 3)


def _checks(taken: Taken) -> Iterator[str]:
    yield _balance_check(taken.items)
    forms = taken.derived.forms
    findings = taken.derived.all_findings
    loans = forms["loans"]
    banks = taken.accounts[0].filings["bank"]
    items = taken.items.reindex(index=banks, columns=[*SOLVENCY_ITEMS, *RESISTANCE_ITEMS]).notna()
    unprovided = loans.loc[loans["provisions"].isna() & (loans["gross"] > 0), "bank"]
    has = items.assign(
        loans=items.index.isin(loans["bank"]),
        provisions=~items.index.isin(unprovided),
        liquidity=items.index.isin(forms["liquidity"]["bank"]),
    )
    needs = {
        "solvency": [*SOLVENCY_ITEMS, "loans", "provisions"],
        "resistance": list(RESISTANCE_ITEMS),
        "lcr, nsfr, horizon and cash_flow": ["liquidity"],
    }
    for models, needed in needs.items():
        fed = int(has[needed].all(axis=1).sum())
        lacking = listing(name for name in needed if not has[name].all())
        others = f"; the others lack {lacking}" if lacking else ""
        yield (
            f"It can feed {models} for {fed:,} of {counted(len(banks), 'bank')}{others}."
            if fed
            else f"For {models}, this file lacks {lacking}."
        )
    told = [finding for finding in findings if not finding.message.key.startswith("inputs.unmatched")]
    for finding in [finding for finding in told if finding.file][:_MOST_TOLD]:
        yield f"{finding.severity}: {finding.message.text}"


def _balance_check(items: pd.DataFrame) -> str:
    sides = ["total_assets", "total_liabilities", "equity"]
    known = items.reindex(columns=[*sides, "net_income", "net_profit"]).dropna(subset=sides)
    if known.empty:
        return (
            f"To check that assets = liabilities + equity, map {listing(s for s in sides if s not in items)}."
        )
    banks = counted(len(known), "bank")
    assets = known["total_assets"]
    gap = assets - known["total_liabilities"] - known["equity"]
    is_off = gap.abs() > _BALANCES_WITHIN * assets
    if not is_off.any():
        text = f"Assets = liabilities + equity, within {_BALANCES_WITHIN:.1%}, for {banks}."
        if (known["net_income"].abs() > _BALANCES_WITHIN * assets).any():
            text += " So equity holds the year's result, and net_income counts it twice: map net_profit."
        return text
    result = known["net_income"].fillna(known["net_profit"])
    if ((gap - result).abs() <= _BALANCES_WITHIN * assets)[is_off].all():
        return "Assets = liabilities + equity + the year's result, so equity does not hold that result."
    worst = (gap / assets)[is_off].abs().idxmax()
    return (
        f"Assets differ from liabilities + equity for {is_off.sum():,} of {banks}, most "
        f"for {worst}: by {gap[worst]:,.0f} in {assets[worst]:,.0f}. Check the three, and the year's result."
    )


def _table(header: list[str], rows: Sequence[list[str]], *right: int) -> list[str]:
    return aligned(header, rows, right).split("\n") if rows else []
