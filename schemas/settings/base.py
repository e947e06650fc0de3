"""What every section of the settings shares."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from schemas.vocabulary import term

Share = Annotated[float, Field(ge=0, le=1)]
Probability = Annotated[float, Field(gt=0, lt=1)]
Rate = Annotated[float, Field(ge=-1, le=1)]
Positive = Annotated[float, Field(gt=0)]
Segment = Annotated[str, Field(min_length=1), AfterValidator(lambda name: term("segment", name))]
Count = Annotated[int, Field(ge=1)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class Scenario(Section):
    """`enabled = false` removes it."""

    enabled: bool = True


AnyScenario = TypeVar("AnyScenario", bound=Scenario)


def enabled(scenarios: Mapping[str, AnyScenario]) -> dict[str, AnyScenario]:
    return {name: scenario for name, scenario in scenarios.items() if scenario.enabled}


def overlay(base: Mapping[str, Any], top: Mapping[str, Any]) -> dict[str, Any]:
    """`top` laid over `base`: tables merge key by key, and anything else is replaced."""
    merged = dict(base)
    for key, value in top.items():
        both_tables = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = overlay(merged[key], value) if both_tables else value
    return merged


def flattened(table: Mapping[str, Any]) -> dict[str, Any]:
    """Each value under its dotted key."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{inner}": leaf for inner, leaf in flattened(value).items()}
        else:
            flat[key] = value
    return flat


Transform = Literal["level", "change", "pct_change", "log_change"]


Direction = Literal["up", "down"]
