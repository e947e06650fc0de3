"""A quarter, in which the scenario strikes and then the banks react on one another; and all the quarters."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from aguante.arrays import Fractions
from aguante.labels import takes_pandas
from aguante.projection.banks import Banks
from aguante.projection.credit import impair_loans
from aguante.projection.identities import check_identities
from aguante.projection.income import earn
from aguante.projection.outcome import Projection, Stocks
from aguante.projection.resolution import hit_lenders, loss_rates, resolve
from aguante.projection.rules import Rules
from aguante.projection.run import alarm, meet_run
from aguante.projection.sales import revalue, sell
from aguante.projection.scenario import Scenario, Shock, shocks_of
from aguante.projection.state import Flows, LoanBook, State

_SETTLED = 1e-12
_LEAST_UNPAID = 1e-9  # of its assets, for a bank to fail
_MOST_PASSES = 100_000
_MOST_AT_ONCE = 4000  # banks times cases: up to here, NumPy's time goes on its calls and not on the sums
_STANDING_STILL = (
    *("cash", "lent", "fair", "held", "held_value", "other_assets"),
    *("insured", "uninsured", "wholesale", "equity", "fx"),
)


@takes_pandas
def project(banks: Banks, scenario: Scenario, rules: Rules | None = None) -> Projection:
    """Every bank through the scenario. It raises ArithmeticError if any quarter's accounts do not close."""
    return next(project_each(banks, [(scenario, rules or Rules())]))


def project_each(banks: Banks, cases: Sequence[tuple[Scenario, Rules]]) -> Iterator[Projection]:
    """As `project`, for each case in turn. In a small system, dozens take little longer than one."""
    size = max(_MOST_AT_ONCE // len(banks), 1)
    for _, group in groupby(cases, lambda case: (case[0].quarters, case[1].creditor_order)):
        alike = list(group)
        for first in range(0, len(alike), size):
            scenarios, rules = zip(*alike[first : first + size], strict=True)
            state = banks.today(Rules.side_by_side(rules))
            quarters = [(Stocks.of(state), state.flows)]
            for shock in shocks_of(scenarios):
                state = next_quarter(state, shock)
                quarters.append((Stocks.of(state), state.flows))
            yield from Projection.of_each(quarters, len(scenarios))


def next_quarter(state: State, shock: Shock) -> State:
    struck = revalue(earn(impair_loans(state._replace(flows=Flows()), shock), shock), shock)
    settled, lost = _second_round(struck, shock)
    check_identities(state, settled, lost)
    return _closed(state, settled)


def _second_round(struck: State, shock: Shock) -> tuple[State, Fractions]:
    """Runs, sales and failures feed one another until nothing moves. It also gives the interbank loss rates.

    Each pass starts again from the same balance sheets, so the banks' order cannot matter. The unknowns only
    rise, since money that has run does not return, and so they converge.
    """
    closing_ratio = struck.terms.rules.closing_ratio
    failing = ~struck.failed & (struck.capital / struck.rwa < closing_ratio)
    is_open = ~struck.failed & ~failing
    illiquid = np.zeros_like(failing)
    run = lost = np.zeros(failing.shape)
    drop = np.zeros((2, len(failing), 1))
    for _ in range(_MOST_PASSES):
        state, impact = sell(*meet_run(struck, shock, is_open, run, drop), drop)
        state = hit_lenders(state, lost)
        rwa = state.rwa
        is_insolvent = state.capital / rwa < closing_ratio
        added = (
            is_open
            & ~failing
            & (is_insolvent | (state.flows.unpaid > _LEAST_UNPAID * state.terms.first_assets))
        )
        illiquid = illiquid | (added & ~is_insolvent)
        failing = failing | added
        before = (run, drop, lost)
        run = np.maximum(run, alarm(state, state.market_capital / rwa) * is_open)
        drop = np.maximum(drop, impact)
        if failing.any():
            lost = np.maximum(lost, loss_rates(state).rest * failing)
        moves = (new - old for new, old in zip((run, drop, lost), before, strict=True))
        if not added.any() and not any(move.max() >= _SETTLED for move in moves):
            return resolve(state, failing, illiquid), lost
    raise ArithmeticError(f"the runs and sales of a quarter have not settled in {_MOST_PASSES:,} passes")


def _closed(before: State, after: State) -> State:
    """Loans that were not renewed leave the book, and the banks that had failed before stand still."""

    def kept(old: Any, new: Any, names: Sequence[str]) -> dict[str, Any]:
        return {name: np.where(before.failed, getattr(old, name), getattr(new, name)) for name in names}

    loans = replace(
        after.loans, gross=after.loans.gross - after.not_renewed * (after.loans.gross - after.loans.npl)
    )
    state = after._replace(
        loans=LoanBook(**kept(before.loans, loans, ("gross", "npl", "provisions")), weights=loans.weights),
        not_renewed=np.zeros(1),
        flows=Flows(**kept(Flows(), after.flows, Flows._fields)),
        **kept(before, after, _STANDING_STILL),
    )
    return state._replace(last_ratio=state.capital / state.rwa)
