"""What a projection needs to know of the banks, and the state that it starts from."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from aguante.arrays import Amounts, share
from aguante.labels import takes_pandas
from aguante.projection.interbank import Exposures, maximum_entropy
from aguante.projection.rules import Parameter, Rules
from aguante.projection.state import LoanBook, State, Terms

_WRITEOFFS = (0.05, 0.5)  # the least and the most of its bad loans that a bank writes off in a quarter
_LEAST_RWA = 0.01  # of today's


@takes_pandas
@dataclass(frozen=True)
class Banks:
    """Amounts by bank. The loans are banks by segments, and `loan_weights` is by segment.

    `fair` and `held` securities are banks by two classes, public and private. The five figures of income,
    and `loan_interest`, are one quarter's. `fx_loans` are those to borrowers with no hedge, and each `_due`
    falls due within 90 days. Where NaN is the default, it means unknown: a bank with no `stake` has no fund
    to draw on, its held securities are worth their book value, and the rest follow the `Rules`.
    """

    assets: ArrayLike
    liabilities: ArrayLike
    capital: ArrayLike
    rwa: ArrayLike
    cash: ArrayLike
    deposits: ArrayLike
    gross: ArrayLike
    npl: ArrayLike
    provisions: ArrayLike
    interest_income: ArrayLike
    interest_expense: ArrayLike
    fees: ArrayLike
    provision_expense: ArrayLike
    pretax: ArrayLike
    loan_weights: ArrayLike = 1.0
    fair: ArrayLike = 0.0
    held: ArrayLike = 0.0
    wholesale: ArrayLike = 0.0
    fx_position: ArrayLike = 0.0
    fx_loans: ArrayLike = 0.0
    held_value: ArrayLike = np.nan
    duration: ArrayLike = np.nan
    stake: ArrayLike = np.nan
    insured: ArrayLike = np.nan
    loan_interest: ArrayLike = np.nan
    loans_due: ArrayLike = np.nan
    deposits_due: ArrayLike = np.nan
    wholesale_due: ArrayLike = np.nan
    interbank: Exposures | None = None

    def __len__(self) -> int:
        return np.size(self.assets)

    def _column(self, name: str, otherwise: Parameter | None = None) -> Amounts:
        values = np.broadcast_to(np.asarray(getattr(self, name), float), len(self))
        if otherwise is None and not np.isfinite(values).all():
            raise ValueError(f"{name} is missing for a bank. Give it, or leave that bank out.")
        return values if otherwise is None else np.where(np.isnan(values), otherwise, values)

    def _table(self, name: str, width: int = -1) -> Amounts:
        """As segments or classes, by one case, by banks."""
        values = np.asarray(getattr(self, name), float)
        if not np.isfinite(values).all():
            raise ValueError(f"{name} is missing for a bank. Give it, or leave that bank out.")
        table = values.reshape(len(self), width) if values.ndim else np.full((len(self), abs(width)), values)
        return np.ascontiguousarray(table.T)[:, np.newaxis]

    def _due(self, name: str, stock: Amounts, otherwise: Parameter) -> Amounts:
        due = self._column(name, np.nan)
        return np.where(np.isnan(due), otherwise, np.clip(share(due, stock), 0, 1))

    def today(self, rules: Rules) -> State:
        """Other assets and liabilities are what the totals leave, and costs what today's profit does."""
        column = self._column
        if not (column("rwa") > 0).all():
            raise ValueError("rwa is zero or less for a bank, which has no ratio. Leave that bank out.")
        weights = np.reshape(self.loan_weights, (-1, 1, 1)).astype(float)
        loans = LoanBook(self._table("gross"), self._table("npl"), self._table("provisions"), weights)
        fair, held = self._table("fair", 2), self._table("held", 2)
        securities = (fair + held).sum(axis=0)
        interbank = self.interbank or maximum_entropy(np.zeros(len(self)), np.zeros(len(self)))
        deposits = column("deposits")
        insured = np.minimum(column("insured", rules.insured_share * deposits), deposits)
        funding = deposits + column("wholesale") + interbank.borrowed
        stake = column("stake", 0.0)
        equity = column("assets") - column("liabilities")

        npl = loans.npl.sum(axis=0)
        writeoff = np.clip(share(column("provision_expense"), npl), *_WRITEOFFS)
        lent_out = share(loans.performing, loans.performing + securities)
        loan_income = column("loan_interest", lent_out * column("interest_income"))
        loan_yield = share(loan_income, loans.performing)
        security_income = column("interest_income") - loan_income
        funding_rate = share(column("interest_expense"), funding)
        margin = loan_yield * loans.performing + security_income - funding_rate * funding
        terms = Terms(
            rules,
            interbank,
            first_loans=loans,
            first_assets=column("assets"),
            first_ratio=column("capital") / column("rwa"),
            capital_offset=column("capital") - equity,
            rwa_scale=np.zeros(1),
            least_rwa=column("rwa"),
            writeoff=writeoff,
            loan_yield=loan_yield,
            security_income=security_income,
            funding_rate=funding_rate,
            fees=column("fees"),
            costs=margin + column("fees") - writeoff * npl - column("pretax"),
            duration=column("duration", rules.duration),
            depth=(fair + held).sum(axis=-1, keepdims=True),
            loans_due=self._due("loans_due", loans.gross.sum(axis=0), rules.loans_due),
            funding_due=self._due("deposits_due", deposits, rules.funding_due),
            wholesale_due=self._due("wholesale_due", column("wholesale"), rules.wholesale_due),
            fx_position=column("fx_position"),
            fx_loans=np.minimum(share(column("fx_loans"), loans.gross.sum(axis=0)), 1),
            stake=stake,
            has_fund=~np.isnan(column("stake", np.nan)),
            other_liabilities=column("liabilities") - funding,
        )
        state = State(
            terms,
            loans,
            cash=column("cash"),
            lent=interbank.lent,
            fair=fair,
            held=held,
            held_value=held * share(column("held_value", held.sum(axis=0)), held.sum(axis=0)),
            other_assets=column("assets") - column("cash") - interbank.lent - securities - stake - loans.net,
            insured=insured,
            uninsured=deposits - insured,
            wholesale=column("wholesale"),
            fund_loan=np.zeros(len(self)),
            equity=equity,
            last_ratio=terms.first_ratio,
            failed=np.zeros(len(self), bool),
            unsold=np.ones(len(self)),
            pressure=np.zeros((2, 1, 1)),
        )
        # A bank with nothing that our weights reach keeps today's risk-weighted assets.
        weighted = np.where(state.raw_rwa > 1e-9 * column("assets"), state.raw_rwa, 0)
        least = column("rwa") * np.where(weighted > 0, _LEAST_RWA, 1)
        return state._replace(terms=replace(terms, rwa_scale=share(column("rwa"), weighted), least_rwa=least))
