"""Guessing a table's shape: what runs down its columns, and what across its header."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from tasks.read.bulletins.places import UNDER
from tasks.read.sheet import as_text
from tasks.setup.drafting.clues import meaning, meanings
from tasks.setup.drafting.outline import Column, Outline, is_month, is_period, is_year


@dataclass(eq=False)
class Shape:
    """`down` has the column of each role, and `across` the header row of each, counted from the first.

    A line is known by its `code` if it has one that a header names, else by its `label`.
    """

    outline: Outline
    down: dict[str, Column] = field(default_factory=dict)
    across: dict[str, int] = field(default_factory=dict)
    figures: list[Column] = field(default_factory=list)

    def heads(self, role: str) -> list[str]:
        cells = (column.heads[self.across[role]] for column in self.figures)
        return list(dict.fromkeys(filter(None, cells)))

    @property
    def line_rows(self) -> list[int]:
        """Where lines run across: their row, and the one above if that is needed to tell them apart."""
        row = self.across["account"]
        return [row - 1, row] if row and len(self.heads("account")) < len(self.figures) else [row]

    @cached_property
    def lines(self) -> dict[str, str]:
        """Each line's label, by the text that it is known by."""
        if "account" in self.across:
            heads = pd.DataFrame([column.heads for column in self.figures])[self.line_rows]
            if len(self.line_rows) > 1:
                heads.iloc[:, 0] = heads.iloc[:, 0].replace("", None).ffill().fillna("")
            return {label: label for row in heads.to_numpy() if (label := UNDER.join(filter(None, row)))}
        known_by = self.down.get("code") or self.down.get("label")
        if not known_by:
            return {}
        cells = self.outline.sheet.cells[self.outline.first_row :]
        places = pd.Series(cells.codes[:, known_by.at]).drop_duplicates().index
        rows = cells[places[:5000]][:, [known_by.at, self.down.get("label", known_by).at]].array()
        return {as_text(code): as_text(label) for code, label in rows if code != ""}

    @cached_property
    def merit(self) -> tuple[bool, int, bool, int]:
        """The balance sheet is in sight, has its three totals, is not in shares, and is the longest."""
        found = {key for label in self.lines.values() for key in meanings("line", label)}
        totals = found & {"balance.total_assets", "balance.total_liabilities", "balance.equity"}
        sheet = self.outline.sheet
        is_shares = "%" in (sheet.name or "")
        is_list = not self.outline.header_rows and "label" in self.down and len(self.figures) < 2
        size = 0 if is_list else len(self.lines) * len(self.figures)
        return not sheet.is_hidden, len(totals), not is_shares, size


def shape_of(outline: Outline) -> Shape | None:
    """None if nothing is left to be figures."""
    shape = Shape(outline)
    left = list(outline.columns)

    def take(role: str, test: Callable[[Column], object]) -> None:
        if role not in shape.down and (column := next(filter(test, left), None)):
            shape.down[role] = column
            left.remove(column)

    def known_lines(texts: Sequence[str]) -> int:
        return sum(bool(meanings("line", text)) for text in texts)

    take("period", lambda column: column.has_periods and not column.is_headed("account_code"))
    if "period" not in shape.down and any(column.is_headed("year") for column in left):
        take("year", lambda column: column.is_headed("year"))
        take("month", lambda column: column.is_headed("month"))
    take("currency", lambda column: column.is_headed("currency") and len(set(column.cells)) < 30)
    in_header = known_lines([head for column in left if column.has_figures for head in column.heads])
    in_columns = {column: known_lines(outline.texts(column)) for column in left if column.has_words}
    most = max(in_columns.values(), default=0)
    take("label", lambda column: most > in_header and in_columns.get(column) == most)
    if not in_header:
        take("label", lambda column: column.has_words and column.is_headed("label"))

    words = [column.at for column in outline.columns if column.has_words]
    last_key = max([*words[:4], 2 if shape.down.keys() & {"period", "year"} else 0])

    def names_banks(column: Column) -> bool:
        """A bank's own column of figures is headed by its name, and a kind of bank is no bank."""
        is_key = column.has_words or (column.has_codes and column.at <= last_key + bool(in_header))
        return is_key and column.is_headed("bank") and not re.match("(?i)tipo|type|grupo|clas", column.head)

    take("name", lambda column: column.has_words and names_banks(column))
    take("bank", lambda column: column.has_codes and names_banks(column))
    if in_header and "label" not in shape.down:
        take("name", lambda column: column.has_words)
        take("bank", lambda column: column.has_codes and column.is_headed("account_code"))
    else:
        take("name", lambda column: column.has_words and _are_banks(outline.texts(column)))
        if name := shape.down.get("name"):
            take("bank", lambda column: _is_code_of(name, column, outline))
        take("code", lambda column: column.has_codes and column.is_headed("account_code"))
        if not shape.down.keys() & {"name", "bank"}:
            take("label", lambda column: column.has_words)
        if label := shape.down.get("label"):
            take("code", lambda column: column.has_codes and column.at == label.at - 1)
    if not outline.header_rows:
        codes = sorted((column for column in left[:-1] if _has_ids(column)), key=lambda c: len(set(c.cells)))
        take("code", lambda column: column in codes[-1:])
        take("bank", lambda column: column in codes[:1] and len(set(column.cells)) < len(column.cells))

    after = max((shape.down[role].at for role in ("code", "label") if role in shape.down), default=-1)
    shape.figures = [
        column for column in left if column.has_figures and (column.at > after or column.is_headed("amount"))
    ]
    _settle_across(shape)
    return shape if shape.figures and shape.lines else None


def _are_banks(texts: Sequence[str]) -> bool:
    return sum("one" in meanings("bank", text) for text in texts) > len(texts) / 2


def _is_code_of(name: Column, column: Column, outline: Outline) -> bool:
    """Whether each name keeps one code down its rows, as it would not an account's."""
    if not (column.has_codes and (column.is_headed("account_code") or column.is_headed("identifier"))):
        return False
    pairs = pd.DataFrame(outline.sheet.cells.codes[outline.first_row :, [name.at, column.at]])
    pairs = pairs[pairs.all(axis=1)]
    return len(pairs.drop_duplicates()) == pairs[0].nunique() < len(pairs)


def _has_ids(column: Column) -> bool:
    widths = {len(as_text(cell)) for cell in column.cells}
    return column.has_codes and (len(widths) == 1 or len(set(column.cells)) == len(column.cells))


def _settle_across(shape: Shape) -> None:
    has_lines = bool(shape.down.keys() & {"code", "label"})
    has_banks = bool(shape.down.keys() & {"bank", "name"})
    for row in reversed(range(len(shape.outline.header_rows))):
        heads = [column.heads[row] for column in shape.figures if column.heads[row]]
        currencies = {meaning("currency", head) or bool(re.fullmatch("USD|EUR", head)) for head in heads}
        if sum(map(is_period, heads)) > len(heads) / 2 and "period" not in shape.down:
            role = "period"
        elif sum(map(is_month, heads)) > len(heads) / 2 and "period" not in shape.down:
            role = "month"
        elif heads and all(map(is_year, heads)) and "month" in shape.across:
            role = "year"
        elif currencies & {"home", "foreign", True} and sum(map(is_currency, heads)) > len(heads) / 2:
            role = "currency"
        elif not has_lines:
            role = "account"
        elif has_banks or all(
            map(_is_amount, heads[:2] if meaning("bank", "".join(heads[:1])) else heads[:1])
        ):
            continue
        else:
            role = "bank"
        shape.across.setdefault(role, row)
    is_named = [column for column in shape.figures if column.is_headed("amount")]
    if not shape.across and shape.figures:
        is_last = bool(shape.outline.header_rows)
        shape.down["amount"] = (is_named or shape.figures[:: -1 if is_last else 1])[0]


def _is_amount(text: str) -> bool:
    return "amount" in meanings("column", text)


def is_currency(text: str) -> bool:
    return bool(meaning("currency", text) or re.fullmatch("[A-Z]{3}", text))
