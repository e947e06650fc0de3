"""Capital under stress (Superintendencia de Bancos del Ecuador, 2016, §2.1)."""

from aguante.solvency.capital import Banks, StressedCapital, breaking_growth, one_at_a_time, stress_capital
from aguante.solvency.credit import (
    CreditShock,
    LoanBook,
    StressedLoans,
    asset_correlation,
    stress_loans,
    stressed_pd,
)
from aguante.solvency.duration import fixed_duration, floating_duration, zero_duration

__all__ = [
    "Banks",
    "CreditShock",
    "LoanBook",
    "StressedCapital",
    "StressedLoans",
    "asset_correlation",
    "breaking_growth",
    "fixed_duration",
    "floating_duration",
    "one_at_a_time",
    "stress_capital",
    "stress_loans",
    "stressed_pd",
    "zero_duration",
]
