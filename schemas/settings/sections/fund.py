"""The settings of `fund` and `contagion`."""

from typing import Annotated, Literal

from pydantic import Field

from schemas.settings.base import (
    Direction,
    Rate,
    Scenario,
    Section,
    Share,
    Transform,
    enabled,
)

BUILT_IN = ("adverse", "severe", "historical")


class FundVariable(Section):
    transform: Transform
    adverse: Direction | None = None
    lag: Annotated[int, Field(ge=0, le=120)] = 0


class FundScenario(Scenario):
    cover_drop: dict[str, Rate] = Field(default_factory=dict)


class Fund(Section):
    window: Annotated[int, Field(ge=36, le=1200)]
    effects: Literal["entity", "time", "both"]
    direction: Literal["harmful", "declared"]
    drop: Literal["worst", "mean_6m"]
    bank_variables: list[str]
    own_share: Share
    exposure_limit: Annotated[float, Field(gt=0, le=1)]
    variables: dict[str, FundVariable] = Field(default_factory=dict)
    scenarios: dict[str, FundScenario] = Field(default_factory=dict)

    @property
    def removed(self) -> set[str]:
        return self.scenarios.keys() - enabled(self.scenarios).keys()

    @property
    def built_in(self) -> set[str]:
        """Those that are left."""
        return set(BUILT_IN) - self.removed

    @property
    def fixed(self) -> dict[str, FundScenario]:
        """The scenarios that give their own drops."""
        given = enabled(self.scenarios).items()
        return {name: scenario for name, scenario in given if "cover_drop" in scenario.model_fields_set}

    @property
    def reach(self) -> int:
        """The months of each variable that the model reads."""
        return self.window + 1 + max((variable.lag for variable in self.variables.values()), default=0)


class Contagion(Section):
    lgd: Share
