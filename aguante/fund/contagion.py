"""Failures that spread through interbank loans, round by round (Furfine, 2003)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, sparray

from aguante.arrays import Amounts, Flags, Positions
from aguante.labels import takes_pandas


class Hits(NamedTuple):
    """Each bank that loses or fails in a case, by case and then by bank. A survivor's `round` is −1."""

    case: Positions
    bank: Positions
    loss: Amounts
    round: Positions


@takes_pandas
def cascade(exposure: Amounts, capital: Amounts, triggers: Flags, lgd: float) -> tuple[Amounts, Positions]:
    """Each bank's loss, and the round in which it fails or −1; like `triggers`, as cases by banks.

    `exposure` is lenders by borrowers. A bank whose capital is NaN fails only as a trigger.
    """
    hits = sparse_cascade(exposure, capital, triggers, lgd)
    loss = np.zeros(triggers.shape)
    rounds = np.full(triggers.shape, -1)
    loss[hits.case, hits.bank] = hits.loss
    rounds[hits.case, hits.bank] = hits.round
    return loss, rounds


@takes_pandas
def sparse_cascade(
    exposure: Amounts | sparray, capital: Amounts, triggers: Flags | sparray, lgd: float
) -> Hits:
    """As `cascade`, for thousands of banks: its arrays may be sparse, and it returns only the banks hit."""
    owed = csr_array(csr_array(exposure).T * lgd)
    limit = np.broadcast_to(np.asarray(capital, float) * (1 - 1e-12), owed.shape[1])
    failing = csr_array(triggers).astype(float)
    waves = failing.copy()  # the round in which a bank fails, plus one
    loss = csr_array(failing.shape)
    wave = 1
    while failing.count_nonzero():
        wave += 1
        loss = loss + failing.sorted_indices() @ owed
        is_broken = (loss.data > 0) & (loss.data >= limit[loss.indices])
        broken = csr_array((is_broken.astype(float), loss.indices, loss.indptr), loss.shape)
        failing = (broken > waves).astype(float)
        waves = waves + wave * failing
    both = (loss + 1j * waves).sorted_indices().tocoo()
    case, bank = (positions.astype(np.intp) for positions in both.coords)
    return Hits(case, bank, both.data.real, both.data.imag.astype(np.intp) - 1)


@takes_pandas
def cascade_through(
    losses: Callable[[Amounts], Amounts], capital: Amounts, triggers: Flags, lgd: float
) -> Hits:
    """As `sparse_cascade`, for a network that is given as the lenders' `losses` at any loss rates."""
    rounds = np.where(triggers, 0, -1)
    wave = 0
    while True:
        wave += 1
        loss = losses(np.where(rounds >= 0, lgd, 0.0))
        failing = (loss > 0) & (loss >= capital * (1 - 1e-12)) & (rounds < 0)
        if not failing.any():
            case, bank = np.nonzero((loss > 0) | (rounds >= 0))
            return Hits(case, bank, loss[case, bank], rounds[case, bank])
        rounds[failing] = wave
