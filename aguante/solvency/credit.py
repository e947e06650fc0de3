"""Credit losses when growth falls (Superintendencia de Bancos del Ecuador, 2016, §2.1.1)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from aguante.arrays import Amounts, Fractions, Positions, ratio
from aguante.labels import keeps_labels, takes_pandas

LOWEST_PD = 0.0003  # Basel II's floor
HIGHEST_PD = 0.9999


@takes_pandas
@dataclass(frozen=True)
class LoanBook:
    """Banks by segments. `income` is NaN where unknown; `lowest_pd` is 0 where there is no floor."""

    gross: Amounts
    provisions: Amounts
    income: Amounts
    lowest_pd: Fractions

    def take(self, banks: Positions) -> "LoanBook":
        return LoanBook(self.gross[banks], self.provisions[banks], self.income[banks], self.lowest_pd[banks])


@takes_pandas
@dataclass(frozen=True)
class CreditShock:
    """The two points that calibrate PD to growth, and the loss given default; arrays are by segment."""

    current_growth: float
    crisis_growth: float
    crisis_pd: Fractions
    lgd: float
    lgd_increase: Fractions

    def __post_init__(self) -> None:
        if self.crisis_growth >= self.current_growth:
            raise ValueError("crisis_growth must be below current_growth")


@dataclass(frozen=True)
class StressedLoans:
    """Banks by segments. `added_loss` is the rise in expected loss for each unit lent."""

    pd: Fractions
    stressed_pd: Fractions
    stressed_lgd: Fractions
    added_loss: Fractions
    expected_loss: Fractions
    severity: Fractions


@keeps_labels
def asset_correlation(pd: Fractions) -> Fractions:
    """The source's ρ, from 24% at a PD of 0 down to 12%. It is shown, but cancels out of the stressed PD."""
    weight = np.expm1(-50 * pd) / np.expm1(-50)
    return 0.12 * weight + 0.24 * (1 - weight)


@keeps_labels
def stressed_pd(pd: Fractions, crisis_pd: Fractions, severity: Fractions | float) -> Fractions:
    """The one-factor model through its two points: today's PD at severity 0, the crisis PD at 1."""
    threshold = ndtri(pd)
    return np.maximum(pd, ndtr(threshold + severity * (ndtri(crisis_pd) - threshold)))


@takes_pandas
def stress_loans(loans: LoanBook, shock: CreditShock, growth: Fractions | float) -> StressedLoans:
    """Each segment at the given growth, which may differ by bank. A segment with no loans loses nothing."""
    has_loans = loans.gross > 0
    expected_loss = np.where(has_loans, ratio(loans.provisions, loans.gross), 0.0)
    pd = np.clip(np.maximum(expected_loss / shock.lgd, loans.lowest_pd), LOWEST_PD, HIGHEST_PD)
    fall = shock.current_growth - np.asarray(growth)[..., np.newaxis]
    severity = np.maximum(0, fall / (shock.current_growth - shock.crisis_growth))
    pd_after = stressed_pd(pd, shock.crisis_pd, severity)
    lgd_after = np.broadcast_to(np.minimum(1, shock.lgd + shock.lgd_increase), pd.shape)
    added_loss = np.where(has_loans, np.maximum(0, pd_after * lgd_after - expected_loss), 0.0)
    return StressedLoans(
        pd, pd_after, lgd_after, added_loss, expected_loss, np.broadcast_to(severity, pd.shape)
    )
