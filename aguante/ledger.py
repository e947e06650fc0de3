"""Amounts from a chart of accounts, whether its codes nest or each account stands alone."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from aguante.arrays import Amounts, Flags

_LAST_PART = re.compile(r"(.*[^\W_])[\W_]+[^\W_]+")
_FIRST_PART = re.compile(r"([^\W_]+)[\W_]+[^\W_]")


def account_of(term: str) -> str:
    """Without the minus that subtracts it, or the question mark that makes it optional."""
    return term.removeprefix("-").removesuffix("?")


class Ledger:
    """Filings by accounts, with NaN where a filing has no such row.

    Where codes are `nested`, a parent's begins each of its children's. A part after a separator is whole, so
    1.1 holds 1.1.05 and not 1.10. An account that a filing leaves out is the sum of its children. Without
    children it is zero if the filing breaks its parent down into other accounts, or the parent is zero.
    Otherwise nobody knows how much of the parent it holds, and it is NaN. An account that stands alone is
    NaN when left out, unless `absent_is_zero`.
    """

    def __init__(
        self, codes: Sequence[str], amounts: Amounts, nested: bool = True, absent_is_zero: bool = False
    ) -> None:
        self.filings = len(amounts)
        self._nested = nested
        self._fills_gaps = absent_is_zero and not nested
        self._codes = {self._plain(code): code for code in codes}
        self._filed = dict(zip(map(self._plain, codes), np.ascontiguousarray(amounts.T), strict=True))
        self._first_parts = {found[1] for code in codes if (found := _FIRST_PART.match(code))}
        self._children: dict[str, set[str]] = {}
        for code in self._filed:
            while (parent := self._parent(code)) and code not in self._children.setdefault(parent, set()):
                self._children[parent].add(code)
                code = parent
        self._rolled: dict[str, Amounts] = {}

    def lists(self, code: str) -> Flags:
        """Whether each filing has the account, or any account under it."""
        return ~np.isnan(self._rolled_up(self._plain(code)))

    def amount(self, code: str) -> Amounts:
        code = self._plain(code)
        amounts = self._rolled_up(code)
        if not (parent := self._parent(code)):
            return np.nan_to_num(amounts) if self._fills_gaps else amounts
        is_zero = ~np.isnan(self._below(parent)) | (self.amount(parent) == 0)
        return np.where(np.isnan(amounts) & is_zero, 0.0, amounts)

    def total(self, terms: Iterable[str]) -> Amounts:
        """The sum of the accounts, less those written with a minus: `["11", "-1105", "12?"]`.

        An unknown account with a question mark counts as zero, unless all the accounts are unknown.
        """
        total = np.zeros(self.filings)
        unknown = []
        for term in terms:
            amounts = self.amount(account_of(term))
            unknown.append(np.isnan(amounts))
            if term.endswith("?"):
                amounts = np.nan_to_num(amounts)
            total += -amounts if term.startswith("-") else amounts
        return np.where(np.all(unknown, axis=0), np.nan, total) if unknown else total

    def behind(self, code: str, filing: int) -> list[str]:
        """The filed accounts that give this one its amount."""
        code = self._plain(code)
        if code in self._filed and not np.isnan(self._filed[code][filing]):
            return [self._codes[code]]
        return [one for child in sorted(self._children.get(code, ())) for one in self.behind(child, filing)]

    def lineage(self, code: str) -> list[str]:
        """The account, its parent, and so on up to its class."""
        code = self._plain(code)
        return [code, *self.lineage(parent)] if (parent := self._parent(code)) else [code]

    def _plain(self, code: str) -> str:
        return code.rstrip(".") if self._nested else code

    def _parent(self, code: str) -> str:
        """Empty for a class, and for a name, which has no digit. Beside 1.1, the code 10 is a class too."""
        if not self._nested or not any(map(str.isdigit, code)):
            return ""
        if parts := _LAST_PART.fullmatch(code):
            return parts[1]
        return "" if len(code) == 2 and code[0] in self._first_parts else code[:-1]

    def _rolled_up(self, code: str) -> Amounts:
        below = self._below(code)
        filed = self._filed.get(code)
        return below if filed is None else np.where(np.isnan(filed), below, filed)

    def _below(self, code: str) -> Amounts:
        if code not in self._children:
            return np.full(self.filings, np.nan)
        if code not in self._rolled:
            total = np.full(self.filings, np.nan)
            for child in sorted(self._children[code]):
                amounts = self._rolled_up(child)
                total = np.where(np.isnan(total), amounts, total + np.nan_to_num(amounts))
            self._rolled[code] = total
        return self._rolled[code]
