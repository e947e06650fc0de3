"""How a model is declared. The DAG, `--only`, staleness and the watchlist all follow from this."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic

import pandas as pd

from schemas.marts.base import Result
from schemas.settings.sections import Settings
from tasks.models.base.headlines import Headline, Signal
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog, View
from tasks.models.base.rows import Tables
from tasks.text.language import Language


@dataclass(frozen=True)
class Need:
    """A form's rows for the last `months` periods (None for all, 0 for the undated), of the period's banks.

    `items` narrows them to some items, ratios or series, and `series_named_in` to the series that another
    form names. `for_banks_with` narrows them to the banks that have another form; or reads none, if the last
    need of series found none. Those of `departed` banks count too, if asked for.

    A history is not read at all while it has fewer than `least_periods`, or a third of that where banks file
    quarterly; there, one that is counted `in_filings` reaches three times as far. With `quarter_ends`, only
    those are read, once there are that many. A model that `checks_names` is told which series exist. The
    periods end `months_back` before the one that is run.
    """

    form: str
    months: int | None = 1
    items: tuple[str, ...] | None = None
    series_named_in: str | None = None
    for_banks_with: str | None = None
    departed: bool = False
    least_periods: int = 0
    checks_names: bool = False
    in_filings: bool = False
    quarter_ends: int = 0
    months_back: int = 0


@dataclass(frozen=True)
class TablesAndView(Generic[View]):
    """What `run` returns if it also leaves something for the models that follow it."""

    tables: Tables
    view: View


@dataclass(frozen=True, eq=False)
class Model(Generic[View]):
    """`settings` are the sections or dotted keys that it reads; `own_settings`, keys whose setter matters.

    `run` returns its marts' rows without period, date and run_id, or nothing if no bank is left. It may run
    any of its `steps`, each as a task of that name. It comes `after` other models: always, or only where
    `follows_if` says so. One that `includes_delisted` banks also answers for those whose prices have stopped.
    One that `is_system_wide` is not tried bank by bank when it breaks. `in_words` says its marts' rows
    in sentences, for the report and `explain`.

    Its `version` is the release in which its results last changed. Raising it makes the stored ones stale.
    """

    name: str
    reads: tuple[Need, ...] | Callable[[Settings], tuple[Need, ...]]
    settings: tuple[str, ...]
    writes: tuple[type[Result], ...]
    run: Callable[[Inputs, ModelLog], Tables | TablesAndView[View]]
    headlines: tuple[Headline, ...] = ()
    signals: tuple[Signal, ...] = ()
    steps: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    own_settings: tuple[str, ...] = ()
    after: tuple["Model[Any]", ...] = ()
    follows_if: Callable[[Settings], bool] | None = None
    includes_delisted: bool = False
    is_system_wide: bool = False
    in_words: Callable[[Mapping[str, pd.DataFrame], Language], Iterable[str]] | None = None
    version: str = "0.3.0"

    def needs(self, settings: Settings) -> tuple[Need, ...]:
        return self.reads(settings) if callable(self.reads) else self.reads

    def follows(self, settings: Settings) -> tuple[str, ...]:
        if self.follows_if and not self.follows_if(settings):
            return ()
        return tuple(model.name for model in self.after)
