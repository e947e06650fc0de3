"""How banks, depositors, markets and the safety net behave. Most of the defaults are assumptions."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Literal

import numpy as np

from aguante.arrays import Amounts, Flags

# One value or, where several cases are projected at once, a column with a row for each.
Parameter = float | Amounts
CreditorOrder = Literal["deposits", "insured", "equal"]


@dataclass(frozen=True)
class Rules:
    """The settings of the same names. Without `feedback` nobody runs from a weak bank or charges it more,
    sales move no price, and failures cost other banks nothing.

    A `failure_ratio` of NaN is half the minimum. The last five are for the banks that lack such a figure.
    """

    feedback: bool | Flags = True
    minimum: Parameter = 0.08
    buffer: Parameter = 0.025
    failure_ratio: Parameter = np.nan
    fx_slope: Parameter = 1.0
    coverage: Parameter = 0.5
    loan_pass_through: Parameter = 0.5
    funding_pass_through: Parameter = 0.75
    funding_spread: Parameter = 0.25
    fee_elasticity: Parameter = 1.0
    dividend_share: Parameter = 0.5
    tax_rate: Parameter = 0.3
    run_insured: Parameter = 0.1
    run_uninsured: Parameter = 0.5
    run_wholesale: Parameter = 1.0
    cash_floor: Parameter = 0.02
    loan_runoff: Parameter = 0.25
    own_share: Parameter = 0.7
    exposure_limit: Parameter = 0.3
    price_impact: Parameter = 0.5
    price_floor: Parameter = 0.5
    impact_kept: Parameter = 0.5
    liquidation_haircut: Parameter = 0.3
    creditor_order: CreditorOrder = "deposits"
    insured_share: Parameter = 0.35
    duration: Parameter = 2.0
    loans_due: Parameter = 0.2
    funding_due: Parameter = 0.5
    wholesale_due: Parameter = 0.5

    @cached_property
    def closing_ratio(self) -> Amounts:
        """The capital ratio below which a bank fails."""
        return np.where(np.isnan(self.failure_ratio), self.minimum / 2, self.failure_ratio)

    @classmethod
    def side_by_side(cls, cases: Sequence["Rules"]) -> "Rules":
        """They must share their `creditor_order`."""
        columns: dict[str, Any] = {
            field.name: np.array([[getattr(rules, field.name)] for rules in cases]) for field in fields(cls)
        }
        columns["creditor_order"] = cases[0].creditor_order
        return cls(**columns)
