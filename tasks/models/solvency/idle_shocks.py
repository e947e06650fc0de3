"""What the solvency test would pass over in silence: shocks that move nothing, and the year's result."""

import numpy as np

from aguante.solvency import stress_loans
from schemas.settings.base import enabled
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.solvency.portfolios import Portfolios
from tasks.text.messages import listed, message


def note_idle_shocks(inputs: Inputs, log: ModelLog, portfolios: Portfolios) -> None:
    """Each is a warning where it leaves a whole shock without effect, or most of a segment."""
    settings = inputs.settings.solvency
    securities = portfolios.securities
    held = sorted(securities.loc[securities["market_value"] > 0, "rate_index"].unique())
    for name, scenario in enabled(settings.scenarios).items():
        shocked = [index for index, shock in (scenario.rate_shocks or {}).items() if shock]
        if idle := [index for index in shocked if index not in held]:
            note = message("solvency.unheld_index", scenario=name, indexes=idle)
            if held:
                note += message("solvency.held_indexes", indexes=held)
            log.note("warning" if held and idle == shocked else "info", note)
        if scenario.growth >= settings.current_growth:
            note = message(
                "solvency.no_fall", scenario=name, growth=scenario.growth, now=settings.current_growth
            )
            log.note("info", note)
    _note_mild_crises(inputs, log, portfolios)


def _note_mild_crises(inputs: Inputs, log: ModelLog, portfolios: Portfolios) -> None:
    settings = inputs.settings.solvency
    scenario = next(iter(enabled(settings.scenarios).values()))  # any has the same PDs today
    shock = portfolios.shock(settings, scenario)
    gross = portfolios.loans.gross
    is_idle = (stress_loans(portfolios.loans, shock, scenario.growth).pd >= shock.crisis_pd) & (gross > 0)
    for at in np.flatnonzero(is_idle.any(axis=0)):
        share = gross[is_idle[:, at], at].sum() / gross[:, at].sum()
        note = message(
            "solvency.mild_crisis",
            segment=portfolios.segments[at],
            crisis_pd=shock.crisis_pd[at],
            banks=listed(portfolios.items.index[is_idle[:, at]]),
            share=share,
        )
        log.note("warning" if share > 0.5 else "info", note)


def note_years_result(inputs: Inputs, log: ModelLog, portfolios: Portfolios) -> None:
    """Of the system's banks or, if it has none, of all."""
    items = portfolios.items
    items = items.loc[[bank for bank in items.index if inputs.roster[bank].in_system] or items.index]
    if (share := items["net_income"].sum() / items["risk_weighted_assets"].sum()) > 0:
        log.note("info", message("solvency.years_result", points=100 * share))
