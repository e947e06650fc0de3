"""Each bank's measures, signed so that higher is worse."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from schemas.marts.base import EntityResult
from schemas.marts.market import Cca
from schemas.marts.projection import ProjectionSummary
from schemas.marts.solvency import Indicators
from tasks.models.base.declaration import Model
from tasks.models.base.inputs import Inputs
from tasks.models.cca.model import CCA
from tasks.models.indicators.model import INDICATORS
from tasks.models.projection.model import PROJECTION
from tasks.models.shared.last_year import PROFITS, best_profit, years_flows

ADVERSE = "adverse"
_SECURITIES = tuple(
    f"{book}_securities_{issuer}" for book in ("fair", "held") for issuer in ("public", "private")
)
FLOWS = (*PROFITS, "interest_income", "interest_expense")
STOCKS = (
    "total_assets",
    "total_liabilities",
    "equity",
    "regulatory_capital",
    "cash",
    "available_funds",
    "interbank_lent",
    "core_funding",
    "customer_deposits",
    "deposits",
    "insured_deposits",
    *_SECURITIES,
)


class Figures(NamedTuple):
    """By bank. `value` is NaN where there is none, and infinite for the worst of all."""

    value: pd.Series
    is_estimated: pd.Series

    def otherwise(self, other: "Figures") -> "Figures":
        is_own = self.value.notna()
        return Figures(self.value.fillna(other.value), self.is_estimated.where(is_own, other.is_estimated))

    def plus(self, other: "Figures") -> "Figures":
        return Figures(self.value + other.value, self.is_estimated | other.is_estimated)

    def negated(self) -> "Figures":
        return Figures(0 - self.value, self.is_estimated)

    def over(self, base: "Figures", if_not_positive: float = np.nan) -> "Figures":
        quotient = self.value / base.value
        is_baseless = (base.value <= 0) & self.value.notna()
        value = quotient.where(np.isfinite(quotient)).mask(is_baseless, if_not_positive)
        return Figures(value, self.is_estimated | base.is_estimated)


@dataclass(frozen=True)
class Sources:
    """The period's forms and the other models' results, each figure with a place for all the `banks`."""

    inputs: Inputs
    banks: list[str]

    @cached_property
    def _balance(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        amounts, bases = (self.inputs.items(self.banks, STOCKS + FLOWS, name) for name in ("amount", "basis"))
        return amounts, bases == "estimated"

    def item(self, name: str) -> Figures:
        return Figures(*(table[name] for table in self._balance))

    @cached_property
    def _years(self) -> pd.DataFrame:
        return years_flows(self.inputs, self.banks, FLOWS)

    def yearly(self, name: str) -> Figures:
        return self.item(name)._replace(value=self._years[name])

    def filed(self, value: pd.Series) -> Figures:
        return Figures(value.reindex(self.banks).astype(float), pd.Series(False, self.banks))

    def of_rows(self, rows: pd.DataFrame, column: str, bank: str = "entity") -> Figures:
        rows = rows.set_index(bank).reindex(self.banks)
        return Figures(rows[column].astype(float), rows["basis"] == "estimated")

    def result(self, model: Model[Any], mart: type[EntityResult], column: str, **equal: object) -> Figures:
        rows = self.inputs.result_of(model).of_banks(mart)
        for name, wanted in equal.items():
            rows = rows[rows[name] == wanted]
        return self.of_rows(rows, column)

    def indicator(self, name: str) -> Figures:
        return self.result(INDICATORS, Indicators, "value", indicator=name)

    def projected(self, scenario: str, column: str) -> Figures:
        return self.result(PROJECTION, ProjectionSummary, column, scenario=scenario, feedback=False)

    @cached_property
    def loans(self) -> pd.DataFrame:
        return self.inputs.rows("loans", self.banks)

    @property
    def assets(self) -> Figures:
        return self.item("total_assets")

    @property
    def equity(self) -> Figures:
        return self.item("equity").otherwise(self.assets.plus(self.item("total_liabilities").negated()))

    @property
    def liabilities(self) -> Figures:
        return self.item("total_liabilities").otherwise(self.assets.plus(self.item("equity").negated()))

    @property
    def cash(self) -> Figures:
        return self.item("cash").otherwise(self.item("available_funds"))

    @cached_property
    def capital_ratio(self) -> Figures:
        return self.indicator("capital_ratio")

    @cached_property
    def profit_item(self) -> str:
        return best_profit(self._years)


def texas_ratio(sources: Sources) -> Figures:
    """Only the split of derived loans by segment rests on assumptions; their totals do not."""
    loans = sources.loans
    bad = loans["nonperforming"].mask(loans["nonperforming"].isna() & (loans["gross"] == 0), 0)
    totals = loans[["gross", "provisions"]].assign(bad=bad).groupby(loans["bank"]).sum(skipna=False)
    by_ratio = sources.indicator("npl_ratio")
    by_ratio = by_ratio._replace(value=by_ratio.value * sources.filed(totals["gross"]).value)
    cushion = sources.equity.plus(sources.filed(totals["provisions"]))
    return sources.filed(totals["bad"]).otherwise(by_ratio).over(cushion, np.inf)


def _capital(sources: Sources) -> Figures:
    has_ratios = sources.capital_ratio.value.notna().any()
    return (sources.capital_ratio if has_ratios else sources.equity.over(sources.assets)).negated()


def _earnings(sources: Sources) -> Figures:
    return sources.yearly(sources.profit_item).over(sources.assets).negated()


def _liquidity(sources: Sources) -> Figures:
    """A bank that lacks a part which most banks file has no measure. Without any other, it is an estimate."""
    amounts, are_estimated = (
        pd.concat(parts, axis=1) for parts in zip(*map(sources.item, _SECURITIES), strict=True)
    )
    listed = sources.inputs.rows("securities", sources.banks)
    on_form = listed.groupby("bank", as_index=False).agg({"market_value": "sum", "basis": "min"})
    securities = Figures(amounts.sum(axis=1, min_count=1), are_estimated.any(axis=1))
    liquid = sources.cash
    for part in (
        securities.otherwise(sources.of_rows(on_form, "market_value", "bank")),
        sources.item("interbank_lent"),
    ):
        is_usual = part.value[sources.cash.value.notna()].notna().mean() > 0.5
        liquid = liquid.plus(
            part if is_usual else Figures(part.value.fillna(0), part.is_estimated | part.value.isna())
        )
    return liquid.over(sources.assets).negated()


def _funding(sources: Sources) -> Figures:
    core = sources.item("core_funding").over(sources.liabilities)
    return core._replace(value=1 - core.value)


def _funding_cost(sources: Sources) -> Figures:
    return sources.yearly("interest_expense").over(sources.liabilities)


def _run_exposure(sources: Sources) -> Figures:
    deposits = sources.item("customer_deposits").otherwise(sources.item("deposits"))
    uninsured = deposits.plus(sources.item("insured_deposits").negated())
    return uninsured.plus(sources.cash.negated()).over(sources.assets)


def _concentration(sources: Sources) -> Figures:
    """A book that is not broken down does not say. One that is, and lists no such segment, has none."""
    loans = sources.loans
    is_risky = loans["segment"].isin(sources.inputs.settings.ranking.risky_segments)
    is_told = (loans["segment"] != "all") & is_risky.any()
    risky = sources.filed((loans["gross"] * is_risky).where(is_told).groupby(loans["bank"]).sum(skipna=False))
    risky = risky._replace(is_estimated=sources.inputs.estimated(sources.banks, "loans"))
    return risky.over(sources.equity, np.inf)


def _market(sources: Sources) -> Figures:
    return sources.result(CCA, Cca, "distance_3m").negated()


def _projection(sources: Sources) -> Figures:
    return sources.projected(ADVERSE, "lowest_ratio").negated()


MEASURED: dict[str, Callable[[Sources], Figures]] = {
    "bad_loans": texas_ratio,
    "capital": _capital,
    "earnings": _earnings,
    "liquidity": _liquidity,
    "funding": _funding,
    "funding_cost": _funding_cost,
    "run_exposure": _run_exposure,
    "concentration": _concentration,
    "market": _market,
    "projection": _projection,
}
