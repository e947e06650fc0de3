"""Who has lent to whom: known, or estimated from each bank's totals. Nothing is held as banks by banks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from aguante.arrays import Amounts, Fractions, share
from aguante.labels import takes_pandas

_TOLERANCE = 1e-10
_MOST_SCALINGS = 200_000  # they near the answer slowly where one bank is almost everyone's only counterparty


@takes_pandas
@dataclass(frozen=True)
class Exposures:
    """Bank i has lent `known[i, j] + lends[i] * borrows[j]` to another bank j.

    Its totals, `lent` and `borrowed`, also hold what it has with counterparties outside.
    """

    lent: Amounts
    borrowed: Amounts
    known: csr_array
    lends: Amounts
    borrows: Amounts

    def losses(self, loss_rates: Fractions) -> Amounts:
        """What each lender loses, given the rate on each borrower's debt. Both are cases by banks."""
        lost = self.borrows * loss_rates
        spread = self.lends * np.maximum(lost.sum(axis=-1, keepdims=True) - lost, 0)
        return spread + (self.known @ loss_rates.T).T if self.known.nnz else spread

    def owed_inside(self) -> Amounts:
        """The part of `borrowed` that these banks have lent."""
        return self.known.sum(axis=0) + self.borrows * (self.lends.sum() - self.lends)


@takes_pandas
def bilateral(lender: ArrayLike, borrower: ArrayLike, amount: ArrayLike, banks: int) -> Exposures:
    """From a list of loans. Each party is a bank's position, or −1 for one outside."""
    parties = (np.asarray(lender, np.intp) + 1, np.asarray(borrower, np.intp) + 1)
    loans = csr_array((np.asarray(amount, float), parties), (banks + 1, banks + 1))
    return Exposures(loans.sum(axis=1)[1:], loans.sum(axis=0)[1:], loans[1:, 1:], *np.zeros((2, banks)))


@takes_pandas
def maximum_entropy(lent: ArrayLike, borrowed: ArrayLike) -> Exposures:
    """The most even loans that give these totals, by bank.

    What the banks cannot owe one another is with the outside. Real loans are more concentrated, so this
    understates contagion (Anand, Craig and von Peter, 2015).
    """
    lent, borrowed = np.asarray(lent, float), np.asarray(borrowed, float)
    banks = len(lent)
    gross = lent.sum() + borrowed.sum()
    hub = int((lent + borrowed).argmax())
    with_hub = gross - lent[hub] - borrowed[hub]
    inside = min(lent.sum(), borrowed.sum())
    if not inside:
        return Exposures(lent, borrowed, csr_array((banks, banks)), *np.zeros((2, banks)))
    if with_hub <= inside + _TOLERANCE * gross:
        others = np.delete(np.arange(banks), hub)
        parties = np.array([others, np.full(banks - 1, hub)])
        loans = csr_array(
            (np.r_[lent[others], borrowed[others]], np.c_[parties, parties[::-1]]), (banks, banks)
        )
        return Exposures(lent, borrowed, loans, *np.zeros((2, banks)))
    rows = np.append(lent, borrowed.sum() - inside)
    columns = np.append(borrowed, lent.sum() - inside)
    borrows = columns / columns.sum()
    for _ in range(_MOST_SCALINGS):
        lends = share(rows, borrows.sum() - borrows)
        borrows = share(columns, lends.sum() - lends)
        if np.abs(lends * (borrows.sum() - borrows) - rows).max() <= _TOLERANCE * rows.sum():
            break
    return Exposures(lent, borrowed, csr_array((banks, banks)), lends[:banks], borrows[:banks])
