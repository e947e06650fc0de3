"""What each model adds to the report, from the `charts.py` in its folder. Nothing else imports those."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from schemas.marts.base import Result
from tasks.models.catalogue import BY_NAME, MODELS
from tasks.report.drawing import Chart
from tasks.report.published import Published


@dataclass(frozen=True)
class Listing:
    """A table under a model's charts. Its `columns` are keys of words, and are figures from `numeric` on."""

    title: str
    note: str
    columns: list[str]
    rows: list[list[str]]
    numeric: int


def charts_of(model: str, report: Published) -> list[Chart]:
    return list(_module(model).charts(report))


def caveats_of(model: str, report: Published) -> list[str]:
    """Sentences for the first screen."""
    return _optional(model, "caveats", report)


def remarks_of(model: str, report: Published) -> list[str]:
    """Sentences for the top of its own section."""
    in_words = BY_NAME[model].in_words
    return [*(in_words(report.marts, report.say) if in_words else ()), *_optional(model, "remarks", report)]


def listings_of(model: str, report: Published) -> list[Listing]:
    return _optional(model, "listings", report)


def _optional(model: str, function: str, report: Published) -> list[Any]:
    module = _module(model)
    return list(getattr(module, function)(report)) if hasattr(module, function) else []


def marts_over_time() -> set[type[Result]]:
    """Those whose earlier periods are read too: the headlines', and any that a model has in `OVER_TIME`."""
    drawn = {mart for model in MODELS for mart in getattr(_module(model.name), "OVER_TIME", ())}
    return drawn | {headline.mart for model in MODELS for headline in model.headlines}


def _module(model: str) -> Any:
    return import_module(f"tasks.models.{model}.charts")
