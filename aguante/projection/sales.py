"""Securities: repriced by the scenario, and by what all banks sell (after Cont and Schaanning, 2017)."""

from typing import NamedTuple

import numpy as np

from aguante.arrays import Fractions, share
from aguante.projection.scenario import Shock
from aguante.projection.state import State


class Sales(NamedTuple):
    """The share of its securities that each bank sells."""

    fair: Fractions
    held: Fractions


def revalue(state: State, shock: Shock) -> State:
    """Yields move, and part of what earlier sales took off prices comes back. None of it is taxed."""
    kept = state.terms.rules.impact_kept
    price = np.exp(-state.terms.duration * shock.yield_change + (1 - kept) * state.pressure)
    revaluation = (state.fair * (price - 1)).sum(axis=0)
    return state._replace(
        fair=state.fair * price,
        held_value=state.held_value * price,
        pressure=state.pressure * kept,
        equity=state.equity + revaluation,
        flows=state.flows._replace(revaluation=revaluation),
    )


def sell(state: State, sales: Sales, drop: Fractions) -> tuple[State, Fractions]:
    """The banks after those sales, at a log price `drop` by class; and the drop that so much would cause."""
    rules = state.terms.rules
    sold = sales.fair * state.fair + sales.held * state.held_value
    price = np.exp(-drop)
    fair = state.fair * price * (1 - sales.fair)
    held = state.held * (1 - sales.held)
    loss = (
        (state.fair - fair + (state.held - held)).sum(axis=0) - state.flows.from_fair - state.flows.from_held
    )
    impact = rules.feedback * rules.price_impact * share(sold.sum(axis=-1, keepdims=True), state.terms.depth)
    after = state._replace(
        fair=fair,
        held=held,
        held_value=state.held_value * price * (1 - sales.held),
        unsold=state.unsold * (1 - share(sold.sum(axis=0), (state.fair + state.held_value).sum(axis=0))),
        pressure=state.pressure + drop,
        equity=state.equity - loss,
        flows=state.flows._replace(fire_sale_loss=loss),
    )
    return after, np.minimum(impact, np.maximum(-np.log(rules.price_floor) - state.pressure, 0))
