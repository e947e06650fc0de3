"""The settings of `ranking`."""

from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, Field, field_validator

from aguante.ranking.scores import FEWEST_MEASURES
from schemas.settings.base import Section, Segment
from schemas.vocabulary import term

Measure = Literal[
    "bad_loans",
    "capital",
    "earnings",
    "liquidity",
    "funding",
    "funding_cost",
    "run_exposure",
    "concentration",
    "market",
    "projection",
]
MEASURES: tuple[str, ...] = get_args(Measure)
_Ratio = Annotated[str, AfterValidator(lambda name: term("ratio", name))]


class Ranking(Section):
    measures: list[Measure]
    peers: Literal["all", "group"]
    risky_segments: list[Segment]
    minimums: dict[_Ratio, Annotated[float, Field(ge=0, le=10)]]

    @field_validator("measures")
    @classmethod
    def _are_enough(cls, measures: list[Measure]) -> list[Measure]:
        if len(set(measures)) < FEWEST_MEASURES:
            raise ValueError(f"a rank takes at least {FEWEST_MEASURES} different measures. List more.")
        return measures
