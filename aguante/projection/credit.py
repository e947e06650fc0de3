"""Credit: the scenario raises bad loans, and provisions follow."""

from dataclasses import replace

import numpy as np
from scipy.special import expit, logit

from aguante.arrays import share
from aguante.projection.scenario import Shock
from aguante.projection.state import State

LOGIT_RANGE = (0.001, 0.6)  # the shares of bad loans between which the logit responds sensibly


def impair_loans(state: State, shock: Shock) -> State:
    """What is written off is replaced by new loans, so gross loans stay. No provision of today's is freed."""
    terms, loans = state.terms, state.loans
    first = terms.first_loans
    strain = shock.persistence * state.strain + shock.push
    strain = strain + terms.rules.fx_slope * terms.fx_loans * shock.fx_change
    first_share = share(first.npl, first.gross)
    anchor = np.clip(first_share, *LOGIT_RANGE)
    bad_share = expit(logit(anchor) + strain) + (first_share - anchor)
    writeoffs = terms.writeoff * loans.npl
    npl = np.clip(bad_share * loans.gross, loans.npl - writeoffs, loans.gross)
    provisions = np.maximum(first.provisions, loans.provisions + terms.rules.coverage * (npl - loans.npl))
    expense = (provisions - loans.provisions + writeoffs).sum(axis=0)
    return state._replace(
        strain=strain,
        loans=replace(loans, npl=npl, provisions=provisions),
        cash=state.cash - writeoffs.sum(axis=0),
        equity=state.equity - expense,
        flows=state.flows._replace(provision_expense=expense, writeoffs=writeoffs.sum(axis=0)),
    )
