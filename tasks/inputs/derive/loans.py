"""The `loans` form from the accounts. Its arrays are filings by segments."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, Flags, ratio
from schemas.settings.chart_of_accounts import LoanAccounts, as_optional
from tasks.inputs.derive.books import EVERY_ROW, Books, Source
from tasks.text.messages import message

_TOLERANCE = 1e-5


@dataclass
class _LoanBook:
    """`is_estimated` grows as amounts are spread or assumed."""

    books: Books
    accounts: LoanAccounts
    is_estimated: Flags

    def __post_init__(self) -> None:
        self.segments = self.accounts.segments()
        self.is_rest = np.array([segment == self.accounts.rest_segment for segment in self.segments])

    def terms(self, part: str, beside: str = "") -> list[list[str]]:
        """By segment, its portfolios' accounts for a part; only of those that give `beside`, if named."""
        portfolios = [kind for kind in self.accounts.portfolios.values() if getattr(kind, beside or part)]
        return [
            [term for kind in portfolios if kind.segment == segment for term in getattr(kind, part)]
            for segment in self.segments
        ]

    def gives(self, part: str) -> Flags:
        return np.array([bool(terms) for terms in self.terms(part)])

    def by_segment(self, part: str, beside: str = "") -> Amounts:
        """Zero for a segment with no such accounts."""
        terms = self.terms(part, beside)
        self.is_estimated |= self.books.assumes_zero(self.accounts.of_portfolios(part))
        if not beside:
            self.books.sources += [
                Source("loans", *own, part) for own in zip(self.segments, terms, strict=True)
            ]
        return np.column_stack([self.books.ledger.total(of_segment) for of_segment in terms])

    def whole(self, part: str) -> Amounts:
        """The book's own total of a part."""
        terms = getattr(self.accounts, part)
        self.is_estimated |= self.books.assumes_zero(terms)
        self.books.sources.append(Source("loans", EVERY_ROW, terms, part))
        return self.books.total(terms)

    def as_given(self, part: str, assigned: Amounts) -> Amounts:
        """With no total to spread, a segment without accounts has no figure.

        The rest has none of what every portfolio has accounts for.
        """
        gives = self.gives(part)
        if gives.any() and (gives | self.is_rest).all():
            gives = np.ones_like(gives)
        is_matched = ~np.isnan(self.books.total(as_optional(self.accounts.of_portfolios(part))))
        return np.where(gives & is_matched[:, np.newaxis], assigned, np.nan)

    def with_rest(self, gross: Amounts, book: Amounts) -> Amounts:
        """Portfolios that exceed the book shrink alike. One that is unknown or negative joins the rest."""
        if not self.is_rest.any():
            return gross
        self.is_estimated |= ~(gross >= 0).all(axis=1)
        gross = np.maximum(gross, 0)
        placed = np.nansum(gross, axis=1)
        is_over = placed - book > _TOLERANCE * np.abs(book)
        self.is_estimated |= is_over
        self.books.warn(is_over & (book >= 0), message("inputs.loans_scaled"))
        gross *= np.where(placed > book, np.nan_to_num(ratio(book, placed)), 1)[:, np.newaxis]
        left = np.where(book - placed > self.books.noise, book - placed, 0)
        gross[:, self.is_rest] = np.nan_to_num(gross[:, self.is_rest]) + left[:, np.newaxis]
        return gross

    def spread(self, part: str, assigned: Amounts, total: Amounts, gross: Amounts) -> Amounts:
        """What belongs to no segment, or to one that has no loans, goes by gross loans.

        It goes to the segments that have no accounts for it, if they can hold it, and otherwise to all.
        """
        assigned = np.where(gross > 0, np.nan_to_num(assigned), 0.0)
        left = total - assigned.sum(axis=1)
        is_nothing = np.abs(left) <= _TOLERANCE * np.abs(total)
        left = np.where(is_nothing, np.maximum(left, 0), left)
        weights = gross * ~self.gives(part)
        can_hold = (weights.sum(axis=1) >= left) & (left > 0)
        weights = np.where(can_hold[:, np.newaxis], weights, gross)
        weights = np.where(weights.any(axis=1, keepdims=True), weights, self.is_rest)
        if len(self.segments) > 1:
            self.is_estimated |= ~is_nothing & ~np.isnan(left)
        share = np.nan_to_num(ratio(weights, weights.sum(axis=1, keepdims=True)))
        return assigned + share * left[:, np.newaxis]

    def dealt_out(self, part: str, gross: Amounts) -> Amounts:
        assigned = self.by_segment(part)
        if getattr(self.accounts, part):
            return self.spread(part, assigned, self.whole(part), gross)
        return self.as_given(part, assigned)


def derive_loans(books: Books, npl_ratios: pd.DataFrame) -> list[pd.DataFrame]:
    """A published ratio gives the non-performing loans that the accounts do not."""
    accounts = books.chart.loans
    if accounts is None:
        return []
    loans = _LoanBook(books, accounts, np.full(books.ledger.filings, accounts.basis == "estimated"))
    gross, nonperforming, book = _sizes(loans, books.beside(npl_ratios)["value"].to_numpy(float))
    is_listed = ~np.isnan(gross) | ~loans.is_rest.any()
    gross = np.where(is_listed, gross, 0.0)
    provisions, income = loans.dealt_out("provisions", gross), loans.dealt_out("income", gross)

    adds_up = np.abs(gross.sum(axis=1) - book) <= _TOLERANCE * np.abs(book)
    is_wrong = (gross < 0) | (nonperforming > gross) | (nonperforming < 0) | (provisions < 0)
    has_signs = ~is_wrong.any(axis=1)
    books.warn(~adds_up & ~np.isnan(book), message("inputs.loans_differ"))
    books.warn(adds_up & ~has_signs, message("inputs.loans_wrong_sign"))
    books.warn((income < 0).any(axis=1), message("inputs.negative_income"))

    tables = []
    for position, segment in enumerate(loans.segments):
        columns = {
            "segment": segment,
            "gross": gross[:, position],
            "provisions": provisions[:, position],
            "nonperforming": nonperforming[:, position],
            "income": np.where(income[:, position] < 0, np.nan, income[:, position]),
            "basis": np.where(loans.is_estimated, "estimated", "filed"),
        }
        tables.append(books.rows(adds_up & has_signs & is_listed[:, position], columns))
    return tables


def _sizes(loans: _LoanBook, npl_ratio: Amounts) -> tuple[Amounts, Amounts, Amounts]:
    """Gross and non-performing loans by segment, and the book's gross."""
    accounts = loans.accounts
    assigned = loans.by_segment("nonperforming")
    performing = loans.by_segment("performing")
    gross = loans.by_segment("gross") + performing + loans.by_segment("nonperforming", beside="performing")
    if accounts.gross:
        book = loans.whole("gross")
    else:
        sizes = accounts.of_portfolios("gross") + accounts.of_portfolios("performing")
        book = np.where(np.isnan(loans.books.total(sizes)), np.nan, gross.sum(axis=1))

    given = loans.as_given("nonperforming", assigned)
    total = loans.whole("nonperforming")
    takes_ratio = np.isnan(total) & np.isnan(given).any(axis=1) & (npl_ratio >= 0) & (npl_ratio <= 1)
    total = np.where(takes_ratio, npl_ratio * book, total)
    loans.is_estimated |= takes_ratio

    # Where only performing loans are given by segment, each takes the same rate of non-performing ones.
    is_open = ~loans.gives("nonperforming")
    if accounts.gross:
        rate = ratio(total - np.nansum(assigned, axis=1), book - np.nansum(gross * ~is_open, axis=1))
        markup = np.nan_to_num(ratio(rate, 1 - rate)).clip(0)
        gross = gross + performing * is_open * markup[:, np.newaxis]
    loans.is_estimated |= (is_open & loans.gives("performing")).any()
    gross = loans.with_rest(gross, book)

    held = np.nan_to_num(gross)
    has_total = ~np.isnan(total)
    loans.is_estimated |= ~has_total & ((held > 0) & is_open & ~np.isnan(given)).any(axis=1)
    nonperforming = np.where(
        has_total[:, np.newaxis], loans.spread("nonperforming", assigned, total, held), given
    )
    is_all = np.abs(nonperforming - held) <= _TOLERANCE * held
    return gross, np.where(is_all, np.minimum(nonperforming, held), nonperforming), book
