"""What each model adds to the report, from the `charts.py` in its folder. Nothing else imports those."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from schemas.marts.base import Result, own_columns
from schemas.tables import table_of
from tasks.models.catalogue import BY_NAME, MODELS
from tasks.report.drawing import Chart
from tasks.report.published import Published
from tasks.text.language import Language
from tasks.text.listing import Listing


def read_published(path: Path, period: str, say: Language, since: str | None = None) -> Published:
    """With all that the models' parts read."""
    return Published.read(path, period, say, _marts_over_time(), _listed("POOLED_ONLY"), since)


def charts_of(model: str, report: Published) -> Iterator[Chart]:
    return _module(model).charts(report)


def caveats_of(model: str, report: Published) -> list[str]:
    """Sentences on what its results lack."""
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


def _marts_over_time() -> dict[type[Result], list[str]]:
    """Those whose earlier periods are read too, each with the columns that are not needed.

    They are the headlines' marts, and any that a model has in `OVER_TIME`.
    """
    headlines = [headline for model in MODELS for headline in model.headlines]
    shown = {
        name
        for headline in headlines
        for name in (
            headline.column,
            headline.pooled,
            headline.starts_from,
            *(headline.parts or headline.drivers or ()),
        )
    }
    unread: dict[type[Result], list[str]] = {
        mart: [name for name in ("run_id", *own_columns(mart)) if name not in (*shown, *table_of(mart).key)]
        for mart in {headline.mart for headline in headlines}
    }
    return unread | {mart: [] for mart in _listed("OVER_TIME")}


def _listed(name: str) -> list[type[Result]]:
    """Of those that a model has in `POOLED_ONLY`, the banks' own rows are not read."""
    return [mart for model in MODELS for mart in getattr(_module(model.name), name, ())]


def _module(model: str) -> Any:
    return import_module(f"tasks.models.{model}.charts")
