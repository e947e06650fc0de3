"""The settings of `fund` and `contagion`."""

from typing import Annotated, Literal

from pydantic import Field

from schemas.settings.base import Direction, Rate, Section, Share, Transform


class FundVariable(Section):
    transform: Transform
    adverse: Direction | None = None
    lag: Annotated[int, Field(ge=0, le=120)] = 0


class FundScenario(Section):
    cover_drop: dict[str, Rate]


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
    def reach(self) -> int:
        """The months of each variable that the model reads."""
        return self.window + 1 + max((variable.lag for variable in self.variables.values()), default=0)


class Contagion(Section):
    lgd: Share
