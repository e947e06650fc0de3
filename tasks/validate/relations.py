"""What must hold between one bank's figures for one period, whichever forms and files they came in."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import inf

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, Flags, Positions
from tasks.text.messages import Text, message
from tasks.validate.figures import Doubt, Filings, FormRows

_ALL = 1.02  # a whole, and what rounding or another valuation may add to its parts
_ROUNDING, _YEARS_RESULT = 0.001, 0.03  # of total assets


@dataclass(frozen=True)
class Bound:
    """Each of the `parts` is between `least` and `most` times the `whole`, whatever its sign.

    A pack's mapping only approximates our items, and its regulator has checked the accounts. So where either
    figure is derived there is no `least`, and the most is `most_derived`, if that is given. What a bank
    `owes` may exceed its assets by as much as its equity is negative. A cover is absurd where its whole is
    next to nothing.
    """

    parts: str
    whole: str
    most: float = _ALL
    most_derived: float | None = None
    least: float = 0
    owes: bool = False
    is_cover: bool = False


BOUNDS = (
    Bound("equity regulatory_capital", "total_assets", most_derived=1.5),
    Bound("regulatory_capital", "risk_weighted_assets", 2, inf),
    Bound("risk_weighted_assets", "total_assets", 3, 50, least=0.002),
    Bound("loans", "total_assets", 1.05, least=0.002),
    Bound("loans", "risk_weighted_assets", 10, 50),
    Bound("securities interbank liquid_lines", "total_assets", 1.05),
    Bound("loans_and_securities", "total_assets", 1.2),
    Bound("positions", "total_assets", 3),
    Bound("liquidity", "total_assets", 10, least=0.002),
    Bound("total_liabilities", "total_assets", 1.5, owes=True),
    Bound(
        "deposits sight_deposits short_term_deposits customer_deposits insured_deposits deposits_due_90 "
        "wholesale_funding wholesale_due_90 interbank_borrowed funding_due_1_30 funding_due_31_90 "
        "lcr_outflows funding_lines",
        "total_assets",
        1.1,
        1.5,
        owes=True,
    ),
    Bound(
        "cash available_funds first_line_liquidity second_line_liquidity investments_30d interbank_lent "
        "fund_contribution fair_securities_public fair_securities_private held_securities_public "
        "held_securities_private held_securities_value loans_due_90 unhedged_fx_loans",
        "total_assets",
        1.05,
        1.5,
    ),
    Bound(
        "core_funding unused_credit_lines fx_position net_income net_profit pretax_profit service_income "
        "loan_income interest_income loan_interest interest_expense fee_income operating_costs "
        "provision_expense",
        "total_assets",
        1.5,
        inf,
        owes=True,
    ),
    Bound("deposits", "total_liabilities"),
    Bound("sight_deposits customer_deposits insured_deposits", "deposits", most_derived=inf),
    Bound("available_funds", "short_term_deposits", 20, 10_000, is_cover=True),
    Bound("provisions", "nonperforming", 100, 10_000, is_cover=True),
)
_LINE_KINDS = {"liquid_lines": ("liquid",), "funding_lines": ("deposit", "funding", "secured_funding")}


@dataclass(frozen=True)
class _Figure:
    """By filing: its amount or NaN, whether it was typed, and its first row in `form`."""

    name: Text
    amount: Amounts
    is_typed: Flags
    form: FormRows
    row: Positions


def contradictions(filings: Filings, line_kinds: Mapping[str, str]) -> Iterator[Doubt]:
    figures = dict(_figures(filings, line_kinds))
    unknown = np.full(len(filings), np.nan)

    def amount(name: str) -> Amounts:
        return figures[name].amount if name in figures else unknown

    if "total_assets" in figures:
        gap = amount("total_assets") - amount("total_liabilities") - amount("equity")
        yield from _unbalanced(figures["total_assets"], gap, amount("net_income"))
    own_funds = np.where(np.isnan(amount("equity")), amount("regulatory_capital"), amount("equity"))
    hole = np.fmax(-own_funds, 0) + np.fmax(-amount("net_income"), 0) * (own_funds < 0)
    for bound in BOUNDS:
        for part in bound.parts.split():
            if part in figures and bound.whole in figures:
                yield from _broken(bound, figures[part], figures[bound.whole], hole)


def _unbalanced(assets: _Figure, gap: Amounts, result: Amounts) -> Iterator[Doubt]:
    """Equity may hold the year's result already. If none is filed, the gap may be that result."""
    allowed = assets.amount * np.where(np.isnan(result), _YEARS_RESULT, _ROUNDING)
    for at in np.flatnonzero(np.fmin(np.abs(gap), np.abs(gap - result)) > allowed).tolist():
        left = gap[at] - np.nan_to_num(result[at])
        note = message("validate.does_not_balance", assets=assets.amount[at], gap=left)
        yield Doubt(at, note, assets.form, assets.row[at])


def _broken(bound: Bound, part: _Figure, whole: _Figure, hole: Amounts) -> Iterator[Doubt]:
    is_typed = part.is_typed & whole.is_typed
    most = np.where(is_typed, bound.most, bound.most_derived or bound.most)
    is_capital = part.name in ("equity", "regulatory_capital")  # a hole may be of any size
    size = part.amount if is_capital else np.abs(part.amount)
    limit = whole.amount + hole if bound.owes else whole.amount
    with np.errstate(invalid="ignore"):
        is_above = (size > most * limit) & (whole.amount > 0)
    is_below = is_typed & (size > 0) & (size < bound.least * whole.amount)
    if bound.whole == "total_assets":
        is_above |= is_typed & (whole.amount == 0) & (size > 0)
    for at in np.flatnonzero(is_above | is_below).tolist():
        if whole.amount[at] == 0:
            note = message("validate.whole_is_zero", whole=whole.name)
        else:
            note = message(
                "validate.out_of_proportion",
                part=part.name,
                amount=part.amount[at],
                share=part.amount[at] / whole.amount[at],
                whole=whole.name,
                total=whole.amount[at],
            )
            note += message("validate.tiny_denominator") if bound.is_cover else message("validate.check_both")
        yield Doubt(at, note, part.form, part.row[at])


def _figures(filings: Filings, line_kinds: Mapping[str, str]) -> Iterator[tuple[str, _Figure]]:
    """The items of `balance`, and the other forms' totals."""

    def total(form: FormRows, name: Text, amounts: Amounts, rows: Positions | None = None) -> _Figure:
        rows = np.arange(len(amounts)) if rows is None else rows
        filing = form.filing[rows]
        first = np.full(len(filings), -1)
        first[filing[::-1]] = rows[::-1]
        summed = np.where(first >= 0, np.bincount(filing, amounts[rows], len(filings)), np.nan)
        return _Figure(name, summed, form.is_typed[first], form, first)

    forms = filings.forms
    totals = {}
    if form := forms.get("balance"):
        amounts = form.numbers("amount")
        codes, items = pd.factorize(form.rows["item"])
        for code, item in enumerate(items):
            yield item, total(form, item, amounts, np.flatnonzero(codes == code))
    if form := forms.get("loans"):
        net = form.numbers("gross") - np.nan_to_num(form.numbers("provisions"))
        totals["loans"] = total(form, message("validate.net_loans"), net)
        totals["loan_income"] = total(form, message("validate.loan_income"), form.numbers("income"))
        totals |= {name: total(form, name, form.numbers(name)) for name in ("provisions", "nonperforming")}
    for name, column in {
        "securities": "market_value",
        "positions": "value",
        "interbank": "amount",
        "liquidity": "amount",
    }.items():
        if form := forms.get(name):
            totals[name] = total(
                form, message("validate.whole_form", form=name), np.abs(form.numbers(column))
            )
    if form := forms.get("liquidity"):
        for name, kinds in _LINE_KINDS.items():
            lines = [line for line, kind in line_kinds.items() if kind in kinds]
            rows = np.flatnonzero(form.rows["line"].isin(lines))
            words = message("validate.lines_of_kind", kinds=list(kinds))
            totals[name] = total(form, words, form.numbers("amount"), rows)
    if (loans := totals.get("loans")) and (held := totals.get("securities")):
        both = np.where(np.fmax(loans.amount, held.amount) > filings.size, np.nan, loans.amount + held.amount)
        words = message("validate.loans_and_securities")
        totals["loans_and_securities"] = _Figure(
            words, both, loans.is_typed & held.is_typed, held.form, held.row
        )
    yield from totals.items()
