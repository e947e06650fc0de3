"""The settings of `projection`."""

from collections.abc import Collection, Iterator
from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from schemas.names import suggestion
from schemas.periods import PERIOD_PATTERN
from schemas.scenarios import BASELINE, MOST_QUARTERS, VARIABLES, variable_key
from schemas.settings.base import Direction, Positive, Scenario, Section, Share, Transform

_Elasticity = Annotated[float, Field(ge=0, le=10)]
_Span = Annotated[list[Annotated[str, Field(pattern=PERIOD_PATTERN)]], Field(min_length=2, max_length=2)]


class Driver(Section):
    """Its transformed values are multiplied by `scale`, which sets the unit of its slope and nothing else."""

    transform: Transform
    adverse: Direction | None = None
    scale: Positive = 1.0


class ProjectionScenario(Scenario):
    """Any other key is a variable, with a value for each quarter."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, list[float]]

    @property
    def paths(self) -> dict[str, list[float]]:
        return {name: path for name, path in self.__pydantic_extra__.items() if path}


class Run(Section):
    insured: Share
    uninsured: Share
    wholesale: Share


class Projection(Section):
    quarters: Annotated[int, Field(ge=1, le=MOST_QUARTERS)]
    persistence: Share
    growth_slope: Annotated[float, Field(ge=-50, le=0)]
    fx_slope: _Elasticity
    coverage: Annotated[float, Field(ge=0, le=2)]
    loan_pass_through: Annotated[float, Field(ge=0, le=2)]
    funding_pass_through: Annotated[float, Field(ge=0, le=2)]
    funding_spread: _Elasticity
    fee_elasticity: _Elasticity
    dividend_share: Share
    tax_rate: Share
    buffer: Share
    failure_ratio: Share | None = None
    run: Run
    insured_share: Share
    cash_floor: Share
    loan_runoff: Share
    duration: Annotated[float, Field(ge=0, le=30)]
    loans_due: Share
    funding_due: Share
    wholesale_due: Share
    price_impact: _Elasticity
    price_floor: Annotated[float, Field(gt=0, le=1)]
    impact_kept: Share
    liquidation_haircut: Share
    creditor_order: Literal["deposits", "insured", "equal"]
    sensitivity: Annotated[float, Field(ge=0, lt=1)]
    trend_growth: Annotated[float, Field(gt=-0.5, lt=0.5)] | None = None
    rate_series: str = ""
    growth_series: str = ""
    exclude: list[_Span] = Field(default_factory=list)
    drivers: dict[str, Driver] = Field(default_factory=dict)
    scenarios: dict[str, ProjectionScenario] = Field(default_factory=dict)

    @property
    def series(self) -> list[str]:
        """Those for which a scenario may give a path."""
        return list(dict.fromkeys(filter(None, [*self.drivers, self.rate_series, self.growth_series])))

    @property
    def variables(self) -> dict[str, str]:
        """All that a scenario may give, by their keys."""
        return {variable_key(name): name for name in (*VARIABLES, *self.series)}

    def clashes(self, given: Collection[str]) -> Iterator[list[str]]:
        """Those among a scenario's variables that say the same thing."""
        for alike in (("growth_gap", "gdp_growth", self.growth_series), ("rate", self.rate_series)):
            if len(both := [name for name in alike if name in given]) > 1:
                yield both

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for first, last in self.exclude:
            if first > last:
                raise ValueError(f"exclude runs from {first} back to {last}. Swap them.")
        for name in self.series:
            if variable_key(name) in map(variable_key, VARIABLES):
                raise ValueError(f'"{name}" is a variable of every scenario. Give the series another name.')
        for name, scenario in self.scenarios.items():
            if name.casefold() == BASELINE and (scenario.paths or not scenario.enabled):
                raise ValueError(f"scenarios.{name} has no shock, and always runs. Choose another name.")
            for problem in self._problems(scenario):
                raise ValueError(f"in scenarios.{name}, {problem}")
        return self

    def _problems(self, scenario: ProjectionScenario) -> Iterator[str]:
        known = self.variables
        given: dict[str, str] = {}
        for typed, path in scenario.paths.items():
            if not (name := known.get(variable_key(typed))):
                yield f'"{typed}" is neither a variable nor a driver. {suggestion(typed, known.values())}'
            elif given.setdefault(name, typed) != typed:
                yield f'"{given[name]}" and "{typed}" both mean {name}. Keep one, and set the other to [].'
            elif limits := VARIABLES.get(name):
                for quarter, value in enumerate(path, 1):
                    if not limits.holds(value):
                        yield (
                            f"{typed} is {value:g} in quarter {quarter}, and should be from {limits.low:g} "
                            f"to {limits.high:g}. Rates are fractions: 0.04 for 4%."
                        )
        for both in self.clashes(given):
            yield f"{' and '.join(both)} say the same thing. Keep one, and set the other to []."
