"""From losses to the stressed capital ratio (Superintendencia de Bancos del Ecuador, 2016, §2.1.3)."""

from dataclasses import dataclass, replace

import numpy as np

from aguante.arrays import Amounts, Flags, Fractions, Positions, ratio, sum_by, sum_known
from aguante.labels import takes_pandas
from aguante.solvency.credit import CreditShock, LoanBook, StressedLoans, stress_loans

RESULT_RISK_WEIGHT = 0.5
LOWEST_GROWTH = -0.5
_HALVINGS = 45


@takes_pandas
@dataclass(frozen=True)
class Banks:
    """One figure a bank. The last four are NaN where the bank did not file them."""

    loans: LoanBook
    capital: Amounts
    rwa: Amounts
    net_income: Amounts
    service_income: Amounts
    market_loss: Amounts
    securities_risk_weight: Fractions

    def take(self, banks: Positions) -> "Banks":
        return Banks(
            self.loans.take(banks),
            self.capital[banks],
            self.rwa[banks],
            self.net_income[banks],
            self.service_income[banks],
            self.market_loss[banks],
            self.securities_risk_weight[banks],
        )


@dataclass(frozen=True)
class StressedCapital:
    loans: StressedLoans
    credit_loss: Amounts
    income_loss: Amounts
    capital: Amounts
    rwa: Amounts
    result: Amounts
    weighted_market_loss: Amounts

    @property
    def ratio(self) -> Fractions:
        return ratio(self.capital, self.rwa)

    def shortfall(self, minimum_ratio: float) -> Amounts:
        return np.maximum(0, minimum_ratio * self.rwa - self.capital)


@takes_pandas
def stress_capital(banks: Banks, shock: CreditShock, growth: Fractions | float) -> StressedCapital:
    """Capital and risk-weighted assets after the losses. A loss that is NaN stays out of the sums."""
    loans = stress_loans(banks.loans, shock, growth)
    credit_loss = (banks.loans.gross * loans.added_loss).sum(axis=1)
    loss_rate = np.nan_to_num(ratio(credit_loss, banks.loans.gross.sum(axis=1)))
    lost_income = np.column_stack([banks.loans.income * loans.added_loss, banks.service_income * loss_rate])
    income_loss = sum_known(lost_income)

    result = np.nan_to_num(banks.net_income) - np.nan_to_num(income_loss)
    capital = banks.capital - credit_loss - np.nan_to_num(banks.market_loss) + result
    weighted_market_loss = np.nan_to_num(banks.market_loss * banks.securities_risk_weight)
    rwa = np.maximum(0, banks.rwa - credit_loss - weighted_market_loss + RESULT_RISK_WEIGHT * result)
    return StressedCapital(loans, credit_loss, income_loss, capital, rwa, result, weighted_market_loss)


@takes_pandas
def one_at_a_time(banks: Banks, shock: CreditShock, growth: float) -> dict[str, StressedCapital]:
    """Capital under `none` of a scenario's shocks, and under each alone: `growth`, `lgd` and `rates`."""
    same_rates = replace(banks, market_loss=np.zeros_like(banks.market_loss))
    same_lgd = replace(shock, lgd_increase=np.zeros_like(shock.lgd_increase))
    return {
        "none": stress_capital(same_rates, same_lgd, shock.current_growth),
        "growth": stress_capital(same_rates, same_lgd, growth),
        "lgd": stress_capital(same_rates, shock, shock.current_growth),
        "rates": stress_capital(banks, same_lgd, shock.current_growth),
    }


@takes_pandas
def breaking_growth(
    banks: Banks, shock: CreditShock, minimum_ratio: float, pool: Positions | None = None
) -> Fractions:
    """The highest growth at which the ratio reaches the minimum; NaN if growth of −50% does not get it there.

    `pool` numbers the banks that are added up, and there is then one result a pool. Losses never fall as
    growth falls, so bisection finds the one crossing.
    """
    owner = np.arange(len(banks.capital)) if pool is None else pool
    pools = int(owner.max(initial=-1)) + 1

    def breaks(growth: Fractions) -> Flags:
        stressed = stress_capital(banks, shock, growth[owner])
        return sum_by(owner, stressed.capital - minimum_ratio * stressed.rwa, pools) <= 0

    low, high = np.full(pools, LOWEST_GROWTH), np.full(pools, shock.current_growth)
    already, ever = breaks(high), breaks(low)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        broken = breaks(middle)
        low, high = np.where(broken, middle, low), np.where(broken, high, middle)
    return np.where(already, shock.current_growth, np.where(ever, low, np.nan))
