"""The settings of the liquidity models."""

from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import Field, field_validator, model_validator

from aguante.liquidity import Lines
from schemas.names import suggestion
from schemas.settings.base import Count, Scenario, Section, Share

LineKind = Literal[
    "liquid",
    "deposit",
    "funding",
    "secured_funding",
    "contingent",
    "loan",
    "inflow",
    "secured_lending",
    "memo",
    "stable_source",
    "stable_use",
]


FACTORS = ("lcr", "stress", "nsfr_6m", "nsfr_12m", "nsfr_long")


class Resistance(Section):
    fallback_sight_runoff: Share
    second_line_haircut: Share
    second_line_cap: Annotated[float, Field(ge=0)]


class Line(Section):
    """A factor that is left out is unknown: a model that needs it skips the banks that use the line."""

    kind: LineKind
    level: Literal["1", "2a", "2b"] | None = None
    collateral: str | None = None
    lcr: Share | None = None
    stress: Share | None = None
    nsfr_6m: Share | None = None
    nsfr_12m: Share | None = None
    nsfr_long: Share | None = None
    meaning: str = ""

    @field_validator("level", mode="before")
    @classmethod
    def _level_as_text(cls, level: object) -> str | None:
        return None if level is None else str(level).lower()

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if (self.kind == "liquid") != (self.level is not None):
            raise ValueError('a liquid line, and no other, needs a level: "1", "2a" or "2b"')
        if self.collateral and self.kind not in ("secured_funding", "secured_lending"):
            raise ValueError("only a secured_funding or secured_lending line has collateral")
        return self


class Liquidity(Section):
    lines: dict[str, Line]

    @model_validator(mode="after")
    def _collateral_is_liquid(self) -> Self:
        liquid = [name for name, line in self.lines.items() if line.kind == "liquid"]
        for name, line in self.lines.items():
            if line.collateral and line.collateral not in liquid:
                cure = suggestion(line.collateral, liquid)
                raise ValueError(
                    f'the collateral of {name}, "{line.collateral}", is not a liquid line. {cure}'
                )
        return self

    def lacking(self, factor: str, kinds: tuple[str, ...]) -> dict[str, str]:
        """The lines of these kinds that cannot be weighed, each with the line that has no such factor."""
        needs_collateral = factor in ("lcr", "stress")
        return {
            name: weighed
            for name, line in self.lines.items()
            for weighed in (line.collateral if needs_collateral else None, name)
            if weighed and line.kind in kinds and getattr(self.lines[weighed], factor) is None
        }

    def as_arrays(self) -> Lines:
        """An unknown factor becomes 0, so first set aside the banks that use lines in `lacking`."""
        table = pd.DataFrame([{"line": name, **line.model_dump()} for name, line in self.lines.items()])
        table[list(FACTORS)] = table[list(FACTORS)].astype(float).fillna(0)
        return Lines.from_frame(table)


class Nsfr(Section):
    year_days: Literal[360, 365]


class CashFlowScenario(Scenario):
    stress: dict[str, Share] = Field(default_factory=dict)


class CashFlow(Section):
    horizon_days: Annotated[int, Field(ge=1, le=3600)]
    steps: Annotated[int, Field(ge=2, le=1000)]
    gap_days: Annotated[list[Count], Field(min_length=1, max_length=400)]
    scenarios: dict[str, CashFlowScenario]

    @field_validator("gap_days")
    @classmethod
    def _rising(cls, days: list[int]) -> list[int]:
        return sorted(set(days))
