"""Quarterly filers in the monthly histories that `fund` and `cca` pool."""

import numpy as np

from aguante.arrays import Amounts
from aguante.monthly import held
from tasks.inputs.roster import Roster


def through_the_quarter(values: Amounts, banks: list[str], roster: Roster) -> Amounts:
    """Banks by months, with a quarterly filer's figure standing for two more months.

    Otherwise a pool would jump at each quarter-end, when that bank came back into it.
    """
    is_quarterly = np.array([bank in roster.quarterly for bank in banks], bool)
    return held(values, 2 * is_quarterly[:, np.newaxis]) if is_quarterly.any() else values
