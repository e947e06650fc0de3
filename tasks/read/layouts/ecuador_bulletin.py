"""Ecuador's monthly bulletins, as published, into `accounts` and each bank's group for that month."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, Flags
from schemas.findings import Finding
from schemas.forms import FORMS
from schemas.messages import Message
from schemas.names import name_key, plain
from tasks.read.layouts.ecuador_statements import Statement, find_statements
from tasks.read.layouts.table import complaint
from tasks.read.sheet import Fault, FileParts, Options, Parsed, Sheet, Unreadable, column_letters, quoted
from tasks.read.values.conventions import Candidate, settle_numbers
from tasks.read.values.numbers import read_numbers
from tasks.text.messages import message

_TOTAL = re.compile(r"(vt_)?total\b")
_SUBTOTAL = re.compile(r"(sub ?total|sistema|bancos|banca|instituciones|entidades|sociedades|mutualistas)\b")
_PUBLIC = r"\b(banca|bancos|financieras) public[ao]s?\b"
_SIZES = {"grande": "large", "median": "medium", "pequen": "small"}
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class _Figures:
    """A statement's accounts by its entities. `bad` marks the cells that are neither number nor blank."""

    statement: Statement
    rows: list[int]
    columns: list[int]
    amounts: Amounts
    bad: Flags
    findings: list[Finding]

    def header(self, entity: int) -> str:
        return self.statement.entities[self.columns[entity]]

    def has_filed(self, entity: int) -> bool:
        return bool(np.nan_to_num(self.amounts[:, entity]).any() or self.bad[:, entity].any())


def read_bulletin(sheets: Sequence[Sheet], options: Options, file_name: str) -> FileParts | None:
    """None if the file is no bulletin."""
    statements = find_statements(sheets)
    if statements is None:
        return None
    balance, income = statements
    period = balance.period
    scale = balance.in_thousands or 1.0
    figures = _figures(balance, options, scale)
    groups, findings = _banks(figures)
    if not groups:
        raise Unreadable(message("read.no_bank_column"), balance.sheet.name)
    if balance.in_thousands is None:
        note = message("read.no_unit")
        findings.append(Finding("warning", note, sheet=balance.sheet.name, period=period))
    banks = {name_key(figures.header(entity)): figures.header(entity) for entity in groups}

    parts = [_accounts(figures, list(groups), period, banks)]
    if income is None:
        note = message("read.no_income_statement")
        findings.append(Finding("warning", note, period=period))
    elif income is not balance:
        detail = _figures(income, options, income.in_thousands or scale)
        parts.append(_income(detail, period, banks, set(parts[0].rows["account"])))
    parts[0].findings += findings

    listed = pd.DataFrame(
        {"bank": map(figures.header, groups), "bank_group": groups.values(), "period": period}
    )
    listed = listed.drop_duplicates("bank").reindex(columns=FORMS["banks"].table.column_names).astype("str")
    listed["row"] = balance.header_row + 1
    return [*parts, Parsed(FORMS["banks"], balance.sheet.name, listed, incidental=True)], []


def _income(detail: _Figures, period: str, banks: dict[str, str], taken: set[str]) -> Parsed:
    """The accounts that the balance sheet has not `taken`. An empty column is missing, not zero."""
    statement = detail.statement
    if statement.periods and period not in statement.periods:
        raise Unreadable(
            message("read.income_of_other_period", other=statement.periods[-1], period=period),
            statement.sheet.name,
        )
    entities = [
        i for i in range(len(detail.columns)) if name_key(detail.header(i)) in banks and detail.has_filed(i)
    ]
    part = _accounts(detail, entities, period, banks, taken)
    for key in sorted(banks.keys() - {name_key(detail.header(entity)) for entity in entities}):
        note = message("read.bank_without_income", bank=banks[key])
        part.findings.append(
            Finding("warning", note, sheet=statement.sheet.name, bank=banks[key], period=period)
        )
    return part


def _figures(statement: Statement, options: Options, scale: float) -> _Figures:
    rows = list(statement.accounts)
    columns = list(statement.entities)
    sheet = statement.sheet
    cells = sheet.cells[np.ix_(rows, columns)]
    candidates = [
        Candidate(column_letters(column), cells[:, i], np.array(rows) + 1, read_numbers(cells[:, i]))
        for i, column in enumerate(columns)
    ]
    values, findings = settle_numbers(candidates, sheet, options)
    amounts = np.array(values).reshape(len(columns), len(rows)).T * scale
    for row in statement.stray_codes:
        code = quoted(sheet.cells.at(row, statement.code_column))
        note = message("read.not_an_account", code=code)
        findings.append(
            Finding("warning", note, None, sheet.name, row + 1, column_letters(statement.code_column))
        )
    is_bad = np.isnan(amounts) & cells.each(lambda cell: cell not in ("", "-"))
    return _Figures(statement, rows, columns, amounts, is_bad, findings)


def _banks(figures: _Figures) -> tuple[dict[int, str | None], list[Finding]]:
    """Each bank's column and group. A subtotal names the group of the banks since the one before."""
    statement = figures.statement
    is_main = [len(statement.accounts[row]) == 2 for row in figures.rows]
    main = np.where(figures.bad, np.nan, np.nan_to_num(figures.amounts))[is_main]
    groups: dict[int, str | None] = {}
    pending: list[int] = []
    findings: list[Finding] = []
    for entity in range(len(figures.columns)):
        header = plain(figures.header(entity))
        size = next((group for word, group in _SIZES.items() if word in header), None)
        if groups and _TOTAL.match(header) and not size and not _has_later_total(figures, entity, pending):
            return groups, findings + _unequal(figures, main, list(groups), entity) + _beyond(figures, entity)
        if _is_aggregate(header) or _adds_up(main, pending, entity):
            # Where an earlier subtotal is missing, only the last banks add up to this one.
            tails = (pending[start:] for start in range(len(pending)))
            members = next((tail for tail in tails if _is_sum(main, tail, entity)), pending)
            findings += _unequal(figures, main, members, entity) if members else []
            groups |= {bank: size or groups[bank] for bank in members}
            pending = []
        elif figures.has_filed(entity):
            groups[entity] = _sector(statement)
            pending.append(entity)
        else:
            findings.append(
                _at_header(figures, entity, message("read.empty_bank_column", bank=figures.header(entity)))
            )
    return groups, findings


def _is_aggregate(header: str) -> bool:
    return bool(_TOTAL.match(header) or _SUBTOTAL.match(header))


def _beyond(figures: _Figures, total: int) -> list[Finding]:
    """The columns after the total regroup its banks, so any other there has been left out."""
    return [
        _at_header(figures, entity, message("read.after_total", column=figures.header(entity)))
        for entity in range(total + 1, len(figures.columns))
        if figures.has_filed(entity) and not _is_aggregate(plain(figures.header(entity)))
    ]


def _has_later_total(figures: _Figures, entity: int, pending: list[int]) -> bool:
    """Then this total closes only the banks since the last subtotal."""
    later = range(entity + 1, len(figures.columns))
    return bool(pending) and any(_TOTAL.match(plain(figures.header(other))) for other in later)


def _sector(statement: Statement) -> str | None:
    if statement.says(r"popular y solidari|cooperativa|\bsegmento \d"):
        return "cooperatives"
    has_public_total = any(
        _TOTAL.match(plain(header)) and re.search(_PUBLIC, plain(header))
        for header in statement.entities.values()
    )
    return "public" if has_public_total or statement.says(_PUBLIC) else None


def _is_sum(main: Amounts, parts: list[int], total: int) -> bool:
    """On the accounts that have no bad cell among these columns."""
    sound = main[~np.isnan(main[:, [*parts, total]]).any(axis=1)]
    gap, largest = (
        np.abs(figures).max(initial=0)
        for figures in (sound[:, parts].sum(axis=1) - sound[:, total], sound[:, total])
    )
    return bool(largest and gap <= _TOLERANCE * largest + 0.01 * len(parts))


def _adds_up(main: Amounts, pending: list[int], entity: int) -> bool:
    return len(pending) > 1 and _is_sum(main, pending, entity)


def _unequal(figures: _Figures, main: Amounts, banks: list[int], total: int) -> list[Finding]:
    if _is_sum(main, banks, total):
        return []
    note = message("read.total_differs", column=figures.header(total), n=len(banks))
    return [_at_header(figures, total, note)]


def _at_header(figures: _Figures, entity: int, note: Message) -> Finding:
    statement = figures.statement
    column = column_letters(figures.columns[entity])
    return Finding("warning", note, None, statement.sheet.name, statement.header_row + 1, column)


def _accounts(
    figures: _Figures, entities: list[int], period: str, banks: dict[str, str], taken: set[str] | None = None
) -> Parsed:
    """A blank is zero, as the bulletin's own totals show. A class's row with no figure is only a heading."""
    statement = figures.statement
    codes = np.array([statement.accounts[row] for row in figures.rows])
    amounts = np.nan_to_num(figures.amounts[:, entities])
    bad = figures.bad[:, entities]
    is_heading = (np.char.str_len(codes) == 1) & ~amounts.any(axis=1) & ~bad.any(axis=1)
    is_repeat = pd.DataFrame(np.where(bad, np.nan, amounts)).assign(code=codes).duplicated().to_numpy()
    kept = np.flatnonzero(~is_heading & ~is_repeat & ~np.isin(codes, list(taken or ())))
    entity, account = (axis.ravel() for axis in np.meshgrid(np.arange(len(entities)), kept, indexing="ij"))
    columns = np.array(figures.columns, int)[entities]
    rows = pd.DataFrame(
        {
            "period": period,
            "bank": np.array([banks[name_key(figures.header(position))] for position in entities], object)[
                entity
            ],
            "account": codes[account],
            "amount": np.where(bad, np.nan, amounts)[account, entity],
            "row": np.array(figures.rows)[account] + 1,
            "header": np.array([column_letters(column) for column in columns], object)[entity],
        }
    ).astype({"bank": "str", "account": "str", "header": "str"})
    faults = [
        Fault(
            int(i),
            "amount",
            complaint(statement.sheet.cells.at(rows["row"][i] - 1, columns[entity[i]]), "number"),
        )
        for i in np.flatnonzero(bad[account, entity])
    ]
    return Parsed(
        FORMS["accounts"], statement.sheet.name, rows, faults=faults, findings=list(figures.findings)
    )
