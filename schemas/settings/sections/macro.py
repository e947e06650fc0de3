"""The settings of `macro`."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from schemas.names import suggestion
from schemas.settings.base import (
    Count,
    Direction,
    Positive,
    Probability,
    Scenario,
    Section,
    Transform,
)

BUILT_IN = ("domestic", "international", "global")


class MacroVariable(Section):
    transform: Transform
    adverse: Direction | None = None
    origin: Literal["domestic", "international"] | None = None


class MacroScenario(Scenario):
    shocks: dict[str, Annotated[float, Field(ge=-10_000, le=10_000)]] = Field(default_factory=dict)
    volatility_multiplier: Positive = 1.0


class Macro(Section):
    window: Annotated[int, Field(ge=36, le=1200)]
    selection: Literal["stepwise", "all"]
    asset_returns: Literal["rescaled", "plain"]
    lags: Count | Literal["aic", "bic"]
    shock_sigmas: Positive
    volatility_multiplier: Positive
    paths: Annotated[int, Field(ge=1, le=1_000_000)]
    months: Annotated[int, Field(ge=1, le=600)]
    seed: Annotated[int, Field(ge=0)]
    reverse_pd: Probability
    variables: dict[str, MacroVariable] = Field(default_factory=dict)
    scenarios: dict[str, MacroScenario] = Field(default_factory=dict)

    @field_validator("lags", mode="before")
    @classmethod
    def _a_count_or_a_criterion(cls, lags: object) -> object:
        """One message, where pydantic would give one for each side of the union."""
        if lags not in ("aic", "bic") and not (type(lags) is int and 1 <= lags <= 60):
            raise ValueError(f'{lags!r} should be a whole number from 1 to 60, "aic" or "bic"')
        return lags

    @model_validator(mode="after")
    def _scenarios_name_variables(self) -> Self:
        for name, scenario in self.scenarios.items():
            for variable in sorted(scenario.shocks.keys() - self.variables.keys()):
                cure = suggestion(variable, self.variables) if self.variables else "Add it there."
                raise ValueError(
                    f'in scenarios.{name}.shocks, "{variable}" is not in macro.variables. {cure}'
                )
        return self

    def every_scenario(self) -> dict[str, MacroScenario]:
        """The built-in ones that have a variable to move, then the user's, which may replace them."""
        built_in = {}
        for name in BUILT_IN:
            shocks = {
                variable: self.shock_sigmas * (1 if declared.adverse == "up" else -1)
                for variable, declared in self.variables.items()
                if declared.adverse and name in (declared.origin, "global")
            }
            if shocks:
                built_in[name] = MacroScenario.model_construct(
                    shocks=shocks, volatility_multiplier=self.volatility_multiplier
                )
        own = {
            name: scenario
            for name, scenario in self.scenarios.items()
            if "shocks" in scenario.model_fields_set
        }
        removed = {name for name, scenario in self.scenarios.items() if not scenario.enabled}
        return {name: scenario for name, scenario in (built_in | own).items() if name not in removed}
