"""What each model adds to the report, from the `charts.py` in its folder. Nothing else imports those."""

from collections.abc import Iterable
from importlib import import_module
from typing import Any

from schemas.marts.base import Result
from tasks.models.catalogue import MODELS
from tasks.report.drawing import Chart
from tasks.report.published import Published


def charts_of(model: str, report: Published) -> list[Chart]:
    return list(_module(model).charts(report))


def caveats_of(model: str, report: Published) -> Iterable[str]:
    """Sentences for the first screen, if it has a function `caveats`."""
    module = _module(model)
    return module.caveats(report) if hasattr(module, "caveats") else ()


def marts_over_time() -> set[type[Result]]:
    """Those whose earlier periods are read too: the headlines', and any that a model has in `OVER_TIME`."""
    drawn = {mart for model in MODELS for mart in getattr(_module(model.name), "OVER_TIME", ())}
    return drawn | {headline.mart for model in MODELS for headline in model.headlines}


def _module(model: str) -> Any:
    return import_module(f"tasks.models.{model}.charts")
