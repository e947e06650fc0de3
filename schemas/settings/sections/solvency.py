"""The settings of `solvency`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.names import suggestion
from schemas.settings.base import Probability, Rate, Section, Share


class SolvencyScenario(Section):
    """A table that is left out means that the scenario has no such shock."""

    growth: Rate
    lgd_increase: dict[str, Share] | None = None
    rate_shocks: dict[str, Rate] | None = None


class Calibration(Section):
    jurisdiction: str
    year: int


class Solvency(Section):
    minimum_ratio: Probability
    lgd: Annotated[float, Field(gt=0, le=1)]
    pd_floor: Literal["none", "npl"]
    current_growth: Annotated[float, Field(gt=-0.5, le=1)]
    crisis_growth: Rate
    crisis_pd: dict[str, Probability]
    defaults_from: Calibration
    scenarios: dict[str, SolvencyScenario]

    @model_validator(mode="after")
    def _crisis_is_worse(self) -> Self:
        if self.crisis_growth >= self.current_growth:
            raise ValueError(
                f"crisis_growth ({self.crisis_growth}) must be below current_growth ({self.current_growth})"
            )
        return self

    @model_validator(mode="after")
    def _scenarios_name_segments(self) -> Self:
        for name, scenario in self.scenarios.items():
            for segment in sorted(set(scenario.lgd_increase or ()) - self.crisis_pd.keys()):
                cure = f"{suggestion(segment, self.crisis_pd)} To add a segment, give its crisis_pd."
                raise ValueError(f'in scenarios.{name}.lgd_increase, "{segment}" has no crisis_pd. {cure}')
        return self
