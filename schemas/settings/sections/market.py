"""The settings of `market_var`, `cca` and `tail_risk`."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from schemas.settings.base import Count, Positive, Rate, Section


class MarketVar(Section):
    window: Annotated[int, Field(ge=2)]
    confidence: Annotated[list[Annotated[float, Field(gt=0.5, lt=1)]], Field(min_length=1)]
    horizon_days: Annotated[list[Count], Field(min_length=1)]

    @field_validator("confidence", "horizon_days")
    @classmethod
    def _each_once(cls, values: list[float]) -> list[float]:
        return sorted(set(values))


class Cca(Section):
    barrier: Literal["lcr_outflows", "deposits", "liabilities"]
    barrier_share: Positive | None = None  # 0.125 of deposits, or the whole of the other barriers
    garch_window: Annotated[int, Field(ge=250)]
    max_age_months: Annotated[int, Field(ge=0)]
    market_premium: Rate

    @property
    def share(self) -> float:
        return self.barrier_share or (0.125 if self.barrier == "deposits" else 1.0)


class TailRisk(Section):
    window: Annotated[int, Field(ge=60)]
    quantile: Annotated[float, Field(ge=0.001, lt=0.5)]
    lags: Annotated[int, Field(ge=1, le=20)]
    horizon_days: Annotated[int, Field(ge=1, le=250)]
    most_banks: Annotated[int, Field(ge=2)]
