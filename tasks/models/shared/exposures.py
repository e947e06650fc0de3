"""Interbank exposures from each bank's totals, for `contagion` and `projection` where there is no form."""

import pandas as pd

from aguante.projection import Exposures, maximum_entropy
from tasks.models.base.model_log import ModelLog
from tasks.text.messages import message

INTERBANK_TOTALS = ("interbank_lent", "interbank_borrowed")


def estimated_exposures(items: pd.DataFrame, log: ModelLog) -> Exposures:
    """`items` is banks by items. A total that is missing stays out of the network."""
    exposures = maximum_entropy(*items[list(INTERBANK_TOTALS)].fillna(0).to_numpy().T)
    if exposures.owed_inside().any():
        log.note("info", message("shared.maximum_entropy"))
    return exposures
