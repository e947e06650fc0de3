"""The settings of `fund` and `contagion`."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from schemas.names import name_key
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
    separate: dict[Annotated[str, Field(min_length=1)], list[str]] = Field(default_factory=dict)

    @field_validator("separate")
    @classmethod
    def _one_fund_each(cls, funds: dict[str, list[str]]) -> dict[str, list[str]]:
        groups = [group for members in funds.values() for group in set(map(name_key, members))]
        for group in sorted(group for group in groups if groups.count(group) > 1):
            raise ValueError(f'the group "{group}" is in two funds. Keep it in one')
        return funds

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


def fund_of(separate: dict[str, list[str]], group: str | None) -> str:
    """The name of a group's separate fund; empty for the main one."""
    funds = (name for name, groups in separate.items() if name_key(group or "") in map(name_key, groups))
    return next(funds, "")


class Contagion(Section):
    lgd: Share
