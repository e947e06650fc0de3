"""Every setting, with its range. The defaults are in the packs."""

from typing import Annotated, Literal, Self

import pandas as pd
from cronsim import CronSim, CronSimError
from pydantic import Field, field_validator, model_validator

from schemas.names import suggestion
from schemas.settings.base import Section, Share
from schemas.settings.chart_of_accounts import Accounts
from schemas.settings.sections.fund import Contagion, Fund
from schemas.settings.sections.liquidity import CashFlow, Liquidity, Resistance
from schemas.settings.sections.macro import Macro
from schemas.settings.sections.market import Cca, MarketVar
from schemas.settings.sections.solvency import Solvency


class Watchlist(Section):
    provision_coverage: Annotated[float, Field(ge=0)]
    lcr: Annotated[float, Field(ge=0)]
    lcr_by_currency: Annotated[float, Field(ge=0)]
    significant_currency: Share
    nsfr: Annotated[float, Field(ge=0)]
    survival_horizon: Annotated[float, Field(ge=0)]
    liquidity_distance: Annotated[float, Field(ge=0)]
    resistance: Annotated[float, Field(ge=0)]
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
    cash_flow: CashFlow
    market_var: MarketVar
    cca: Cca
    macro: Macro
    fund: Fund
    contagion: Contagion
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
    def _scenarios_name_lines(self) -> Self:
        lines = self.liquidity.lines
        for name, scenario in self.cash_flow.scenarios.items():
            for line in sorted(scenario.stress.keys() - lines.keys()):
                where = f"cash_flow.scenarios.{name}.stress"
                raise ValueError(f'{where}: "{line}" is not a liquidity line. {suggestion(line, lines)}')
        return self

    @model_validator(mode="after")
    def _accounts_name_lines(self) -> Self:
        lines = self.liquidity.lines
        for chart in self.accounts.charts() if self.accounts else ():
            for line in sorted(chart.liquidity.lines() - lines.keys() if chart.liquidity else ()):
                cure = suggestion(line, lines)
                raise ValueError(f'accounts.liquidity: "{line}" is not a liquidity line. {cure}')
        return self
