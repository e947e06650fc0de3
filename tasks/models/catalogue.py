"""Every model, in the order in which people are shown them."""

from collections.abc import Collection
from graphlib import TopologicalSorter
from typing import Any

from schemas.errors import UsageError
from schemas.marts.backtest import BACKTEST_MARTS
from schemas.marts.base import ModelStatus
from schemas.marts.watchlist import Watchlist
from schemas.names import suggestion
from schemas.settings.sections import Settings
from schemas.tables import Table, table_of
from tasks.models.base.declaration import Model
from tasks.models.cash_flow.model import CASH_FLOW
from tasks.models.cca.model import CCA
from tasks.models.contagion.model import CONTAGION
from tasks.models.fund.model import FUND
from tasks.models.horizon.model import HORIZON
from tasks.models.indicators.model import INDICATORS
from tasks.models.lcr.model import LCR
from tasks.models.macro.model import MACRO
from tasks.models.market_var.model import MARKET_VAR
from tasks.models.nsfr.model import NSFR
from tasks.models.projection.model import PROJECTION
from tasks.models.ranking.model import RANKING
from tasks.models.resistance.model import RESISTANCE
from tasks.models.solvency.model import SOLVENCY
from tasks.models.tail_risk.model import TAIL_RISK

MODELS: tuple[Model[Any], ...] = (
    RANKING,
    INDICATORS,
    SOLVENCY,
    PROJECTION,
    RESISTANCE,
    LCR,
    NSFR,
    HORIZON,
    CASH_FLOW,
    MARKET_VAR,
    CCA,
    TAIL_RISK,
    MACRO,
    FUND,
    CONTAGION,
)
BY_NAME = {model.name: model for model in MODELS}
# The fund reads ten years of every bank, and so goes before the others' results take up memory.
RUN_ORDER = tuple(TopologicalSorter({model: model.after for model in (FUND, *MODELS)}).static_order())


def chosen_models(only: str | None) -> set[str]:
    """The names in `--only`, or all of them."""
    known = list(BY_NAME)
    names = known if only is None else [name.strip().lower() for name in only.split(",") if name.strip()]
    for name in names or [""]:
        if name not in known:
            raise UsageError(f'--only: "{name}" is not a model. {suggestion(name, known)}')
    return set(names)


def in_display_order(names: Collection[str]) -> list[str]:
    return [name for name in BY_NAME if name in names]


def with_followed(names: Collection[str], settings: Settings) -> set[str]:
    wanted = set(names)
    for model in reversed(RUN_ORDER):
        if model.name in wanted:
            wanted.update(model.follows(settings))
    return wanted


def result_tables() -> list[Table]:
    return [table_of(mart) for model in MODELS for mart in model.writes] + [
        table_of(ModelStatus),
        table_of(Watchlist),
    ]


def stored_tables() -> list[Table]:
    """With the backtest's."""
    return [*result_tables(), *map(table_of, BACKTEST_MARTS)]
