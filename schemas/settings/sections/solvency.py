"""The settings of `solvency`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.names import suggestion
from schemas.settings.base import (
    Probability,
    Rate,
    Scenario,
    Section,
    Segment,
    Share,
    enabled,
)


class SolvencyScenario(Scenario):
    """A table that is left out means that the scenario has no such shock."""

    growth: Rate = 0.0
    lgd_increase: dict[str, Share] | None = None
    rate_shocks: dict[str, Rate] | None = None


class Likeness(Section):
    """The segment whose parameters another takes, where it has none of its own."""

    like: Segment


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
    segments: dict[str, Likeness] = Field(default_factory=dict)

    def by_segment(self, table: dict[str, float]) -> dict[str, float]:
        """With the segments that are like one of the table's."""
        return {
            name: table[alike.like] for name, alike in self.segments.items() if alike.like in table
        } | table

    def can_stress(self, segment: str) -> bool:
        """Whether the segment has a crisis PD, and an LGD in any scenario that raises some."""
        tables = [scenario.lgd_increase for scenario in enabled(self.scenarios).values()]
        raised = [segment in self.by_segment(table) for table in tables if table is not None]
        return segment in self.by_segment(self.crisis_pd) and (any(raised) or not raised)

    @model_validator(mode="after")
    def _crisis_is_worse(self) -> Self:
        if self.crisis_growth >= self.current_growth:
            raise ValueError(
                f"crisis_growth ({self.crisis_growth}) must be below current_growth ({self.current_growth})"
            )
        return self

    @model_validator(mode="after")
    def _scenarios_name_segments(self) -> Self:
        for name, alike in self.segments.items():
            if alike.like not in self.crisis_pd:
                cure = suggestion(alike.like, self.crisis_pd)
                raise ValueError(f'segments.{name} is like "{alike.like}", which has no crisis_pd. {cure}')
        for name, scenario in self.scenarios.items():
            for segment in sorted(set(scenario.lgd_increase or ()) - self.by_segment(self.crisis_pd).keys()):
                cure = f"{suggestion(segment, self.crisis_pd)} To add a segment, give its crisis_pd."
                raise ValueError(f'in scenarios.{name}.lgd_increase, "{segment}" has no crisis_pd. {cure}')
        return self
