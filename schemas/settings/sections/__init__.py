"""Every setting, with its range. The defaults are in the packs."""

from collections.abc import Collection, Iterator, Mapping
from typing import Annotated, Literal, Self

import pandas as pd
from cronsim import CronSim, CronSimError
from pydantic import Field, field_validator, model_validator

from schemas.names import suggestion
from schemas.settings.base import Scenario, Section, Share
from schemas.settings.chart_of_accounts import Accounts
from schemas.settings.sections.fund import BUILT_IN as FUND_SCENARIOS
from schemas.settings.sections.fund import Contagion, Fund
from schemas.settings.sections.liquidity import CashFlow, Liquidity, Nsfr, Resistance
from schemas.settings.sections.macro import BUILT_IN as MACRO_SCENARIOS
from schemas.settings.sections.macro import Macro
from schemas.settings.sections.market import Cca, MarketVar, TailRisk
from schemas.settings.sections.projection import Projection
from schemas.settings.sections.ranking import Ranking
from schemas.settings.sections.solvency import Solvency


class Watchlist(Section):
    bad_loans: Share
    losses: Share
    provision_coverage: Annotated[float, Field(ge=0)]
    lcr: Annotated[float, Field(ge=0)]
    lcr_by_currency: Annotated[float, Field(ge=0)]
    significant_currency: Share
    nsfr: Annotated[float, Field(ge=0)]
    survival_horizon: Annotated[float, Field(ge=0)]
    liquidity_distance: Annotated[float, Field(ge=0)]
    resistance: Annotated[float, Field(ge=0)]
    price_collapse: Share
    distance_to_distress: float


class Settings(Section):
    """The settings in force for one period."""

    jurisdiction: str
    language: Literal["en", "es"]
    schedule: str
    unit: str
    home_currency: Annotated[str, Field(pattern=r"^([A-Z]{3})?$")]
    amounts: Literal["converted", "original"]
    frequency: Literal["monthly", "quarterly"]
    outside_system: list[str]
    publishes_later: list[str]
    equity_holds_result: bool
    publish_to: Annotated[str, Field(min_length=1)] | None = None
    solvency: Solvency
    resistance: Resistance
    liquidity: Liquidity
    nsfr: Nsfr
    cash_flow: CashFlow
    market_var: MarketVar
    cca: Cca
    tail_risk: TailRisk
    macro: Macro
    fund: Fund
    contagion: Contagion
    projection: Projection
    ranking: Ranking
    watchlist: Watchlist
    accounts: Accounts | None = None

    @field_validator("schedule")
    @classmethod
    def _is_cron(cls, schedule: str) -> str:
        try:
            CronSim(schedule, pd.Timestamp(0).to_pydatetime())
        except CronSimError:
            raise ValueError(f'"{schedule}" is not a cron expression, such as "0 6 20 * *"') from None
        return schedule

    @model_validator(mode="after")
    def _scenarios_are_whole(self) -> Self:
        _check_scenarios("solvency", self.solvency.scenarios, "growth")
        _check_scenarios("macro", self.macro.scenarios, "shocks", MACRO_SCENARIOS)
        _check_scenarios("fund", self.fund.scenarios, "cover_drop", FUND_SCENARIOS)
        removed = {name: entry for name, entry in self.cash_flow.scenarios.items() if not entry.enabled}
        _check_scenarios("cash_flow", removed, "stress", ["standard"])
        return self

    @model_validator(mode="after")
    def _scenarios_name_lines(self) -> Self:
        lines = self.liquidity.lines
        for name, scenario in self.cash_flow.scenarios.items():
            for line in sorted(scenario.stress.keys() - lines.keys()):
                where = f"cash_flow.scenarios.{name}.stress"
                raise ValueError(f'{where}: "{line}" is not a liquidity line. {suggestion(line, lines)}')
        return self

    @model_validator(mode="after")
    def _banks_fail_below_the_minimum(self) -> Self:
        failure, minimum = self.projection.failure_ratio, self.solvency.minimum_ratio
        if failure is not None and failure >= minimum:
            raise ValueError(
                f"projection.failure_ratio ({failure}) must be below solvency.minimum_ratio ({minimum})"
            )
        return self

    @model_validator(mode="after")
    def _accounts_fit(self) -> Self:
        for problem in self.misfits(self.accounts) if self.accounts else ():
            raise ValueError(problem)
        return self

    def misfits(self, accounts: Accounts) -> Iterator[str]:
        """Where a mapping, the pack's or a layout's, disagrees with the other settings."""
        lines = self.liquidity.lines
        for chart in accounts.charts():
            for line in sorted(chart.liquidity.lines() - lines.keys() if chart.liquidity else ()):
                yield f'accounts.liquidity: "{line}" is not a liquidity line. {suggestion(line, lines)}'
            result = chart.balance.get("net_income")
            if self.equity_holds_result and result and result.factors:
                yield (
                    "accounts.balance.net_income would count the year's result twice, since "
                    "equity_holds_result is true. Map it as net_profit instead, or set net_income = []."
                )
            for segment in chart.loans.segments() if chart.loans else ():
                if not self.solvency.can_stress(segment):
                    yield (
                        f'accounts.loans: the segment "{segment}" needs a crisis_pd and an lgd_increase. '
                        "Give them in [solvency], or take another segment's: "
                        f'solvency.segments.{segment}.like = "commercial".'
                    )


def _check_scenarios(
    section: str, scenarios: Mapping[str, Scenario], needed: str, built_in: Collection[str] = ()
) -> None:
    """One without its `needed` key can only switch a built-in one on or off."""
    for name, scenario in scenarios.items():
        given = scenario.model_fields_set
        if needed in given or (name in built_in and given == {"enabled"}):
            continue
        if scenario.enabled:
            raise ValueError(f"{section}.scenarios.{name}.{needed} is missing. Add it.")
        cure = suggestion(name, [*built_in, *(other for other in scenarios if other != name)])
        raise ValueError(f"{section}.scenarios.{name}: there is no such scenario to remove. {cure}")
