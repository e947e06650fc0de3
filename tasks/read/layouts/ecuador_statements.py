"""Finding the statements in an Ecuadorian supervisor's monthly bulletin, by their content alone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from schemas.names import plain
from schemas.vocabulary import header_words, word_key
from tasks.read.sheet import Sheet, Unreadable, as_text, is_error
from tasks.read.values.cells import Cell
from tasks.read.values.dates import read_date
from tasks.read.values.numbers import read_numbers
from tasks.text.messages import message

_CODE_HEADERS = {"codigo", "cod", "codcontable", "codigocontable", "codigocuenta"}
_NAME_HEADERS = {"cuenta", "cuentas", "nombrecuenta", "descripcion"}
_NOT_ENTITIES = {"", "tipo", "grupo"}
_ACCOUNT = re.compile(r"[1-9]([0-9]([0-9]{2})*)?")
_NEARLY_ACCOUNT = re.compile(r"[0-9][0-9., ]*")
_WRITTEN_DATE = re.compile(
    r"\d{4}-\d\d-\d\d|\d\d?[-/.]\w{1,4}[-/.]\d{4}|(\d\d? (de )?)?[a-z]+ (del? )?\d{4}(?!-\d)"
)
_FOOTNOTE_MARK = re.compile(r"(?<=\w|\.) ?(\((\d|\*+)\)|\d/|\*+)$")
_FULL = 0.8  # a condensed balance sheet has less than this share of the accounts
_FEWEST_GROUPS = 2  # two-digit accounts of each class that a statement must show


@dataclass(frozen=True)
class Statement:
    """A table of accounts by entities. `accounts` maps rows to codes, and `entities` columns to headers."""

    sheet: Sheet
    header_row: int
    code_column: int
    accounts: dict[int, str]
    entities: dict[int, str]

    @property
    def title(self) -> list[Cell]:
        return [cell for cell in self.sheet.top[: self.header_row].ravel() if cell != ""]

    def says(self, pattern: str) -> bool:
        return any(re.search(pattern, plain(cell)) for cell in self.title if isinstance(cell, str))

    def detail(self, classes: str) -> int:
        """How many accounts it has in these classes; 0 unless it breaks each of them down."""
        codes = {code for code in self.accounts.values() if code[0] in classes}
        groups = {code[:2] for code in codes if len(code) > 1}
        is_whole = all(sum(group[0] == digit for group in groups) >= _FEWEST_GROUPS for digit in classes)
        return len(codes) if is_whole else 0

    @property
    def in_thousands(self) -> float | None:
        """What turns its amounts into thousands of dollars, if its title gives a unit."""
        if self.says(r"\bmillones\b"):
            return 1000.0
        if self.says(r"\bmiles\b"):
            return 1.0
        return 0.001 if self.says(r"\((en )?(dolares|usd)\b|\ben (dolares|usd)\b") else None

    @property
    def stray_codes(self) -> list[int]:
        """The rows whose code is an error, or digits that make no account."""
        codes = self.sheet.cells[:, self.code_column].array()
        return [
            row
            for row in range(self.header_row + 1, len(codes))
            if row not in self.accounts
            and (is_error(codes[row]) or _NEARLY_ACCOUNT.fullmatch(as_text(codes[row])))
        ]

    @property
    def periods(self) -> list[str]:
        """Those of the dates in its title, which Ecuador writes day first."""
        days = []
        for cell in self.title:
            if isinstance(cell, str):
                readings = [read_date(match[0]) for match in _WRITTEN_DATE.finditer(plain(cell))]
            else:
                readings = [] if isinstance(cell, int | float) else [read_date(cell)]
            days += [day_first or month_first for day_first, month_first in readings]
        return sorted({f"{day:%Y-%m}" for day in days if day})

    @property
    def period(self) -> str:
        if len(periods := self.periods) != 1:
            found = message("read.several_dates", periods=periods) if periods else message("read.no_date")
            raise Unreadable(found + message("read.leave_one_date"), self.sheet.name)
        return periods[0]


def find_statements(sheets: Sequence[Sheet]) -> tuple[Statement, Statement | None] | None:
    """The most detailed balance sheet and income statement; None if this is no bulletin."""
    tables = [table for sheet in sheets if (table := _statement(sheet)) and not _is_in_percent(table)]
    balance, income = (max(tables, key=lambda t: t.detail(c), default=None) for c in ("12", "45"))
    if balance is None or not balance.detail("12"):
        return None
    for other in tables:
        is_as_full = other.detail("12") >= _FULL * balance.detail("12")
        if is_as_full and len(other.periods) == 1 and other.periods != [balance.period]:
            raise Unreadable(
                message(
                    "read.two_months", other=other.period, sheet=balance.sheet.name, period=balance.period
                ),
                other.sheet.name,
            )
    return balance, income if income and income.detail("45") else None


def _is_in_percent(table: Statement) -> bool:
    """By its title, by its name, or because each entity's assets come to 1 or to 100."""
    if table.says(r"porcent|%") or "%" in (table.sheet.name or ""):
        return True
    rows = [row for row, code in table.accounts.items() if len(code) == 2 and code[0] == "1"]
    cells = table.sheet.cells[np.ix_(rows, list(table.entities))]
    assets = np.nansum(read_numbers(cells).values(True), axis=0)
    return bool(assets.any()) and any(
        np.allclose(assets[assets != 0], whole, rtol=0.01) for whole in (1, 100)
    )


def _statement(sheet: Sheet) -> Statement | None:
    for number, row in enumerate(sheet.top):
        keys = [word_key(cell) if isinstance(cell, str) and cell else "" for cell in row]
        if set(keys) & set(header_words("amount")):
            continue  # the header of the accounts form, with each account's name beside its code
        for position in range(len(keys) - 1):
            if keys[position] in _CODE_HEADERS and keys[position + 1] in _NAME_HEADERS:
                after = range(position + 2, len(keys))
                entities = {
                    i: _FOOTNOTE_MARK.sub("", as_text(row[i])) for i in after if keys[i] not in _NOT_ENTITIES
                }
                return Statement(sheet, number, position, _accounts(sheet, number, position), entities)
    return None


def _accounts(sheet: Sheet, header_row: int, column: int) -> dict[int, str]:
    below = enumerate(sheet.cells[header_row + 1 :, column], start=header_row + 1)
    codes = {row: as_text(cell).removesuffix(".0") for row, cell in below}
    return {row: code for row, code in codes.items() if _ACCOUNT.fullmatch(code)}
