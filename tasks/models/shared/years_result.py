"""Whether the year's result is still to be added to a bank's capital, in `solvency` and in `projection`."""

import pandas as pd

from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.text.messages import listed, message


def holds_its_result(inputs: Inputs, log: ModelLog, net_income: pd.Series) -> pd.Series:
    """By bank, whether its capital comes from accounts in which equity has the year's result already."""
    is_derived = inputs.items(log.banks, ["regulatory_capital"], "derived")["regulatory_capital"].eq(True)
    holds_result = is_derived & inputs.settings.equity_holds_result
    if twice := list(net_income.index[holds_result & (net_income.abs() > 0)]):
        log.note("warning", message("solvency.result_held", banks=listed(twice)))
    return holds_result
