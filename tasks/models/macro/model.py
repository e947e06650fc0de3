"""The model `macro`: how the economy moves each listed bank's distance to distress."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from aguante.macro import (
    dickey_fuller,
    principal_factors,
)
from aguante.macro.monte_carlo import most_paths
from schemas.marts import macro as marts
from schemas.settings.sections import Settings
from schemas.settings.sections.macro import MacroScenario
from tasks.models.base.declaration import Model, Need
from tasks.models.base.headlines import Headline
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Rows, Tables, columns_of, rows_from
from tasks.models.cca.model import CCA, market_view
from tasks.models.macro.pca import factor_tables, selected_variables
from tasks.models.macro.transmission import Transmission
from tasks.models.macro.var import asset_drivers, asset_returns, fit_tables, fit_vars, note_aggregates
from tasks.models.macro.variables import macro_variables
from tasks.models.shared.monthly_series import note_trend
from tasks.text.language import Language
from tasks.text.messages import listed, message

_EXAMPLE = 'exchange_rate = { transform = "log_change", adverse = "up", origin = "domestic" }'


def run(inputs: Inputs, log: ModelLog) -> Tables:
    settings = inputs.settings.macro
    if not settings.variables:
        on_hand = listed(inputs.series_names, most=40) or message("macro.none")
        log.skip_all(message("macro.no_variables", example=_EXAMPLE, series=on_hand))
    if not (view := market_view(inputs, log)):
        return {}
    variables = inputs.step(macro_variables, inputs, log)
    if not log.banks:
        return {}
    tables = inputs.step(_stationarity, log, variables)
    returns = inputs.step(asset_returns, inputs, log, view, variables)
    if not returns:
        return tables
    drivers = inputs.step(asset_drivers, returns, variables)
    of_banks = [fit for entity, fit in drivers.items() if entity < len(view.estimated)]
    chosen = selected_variables(inputs, log, variables, of_banks)
    factors = inputs.step(principal_factors, variables[chosen])
    fitted = inputs.step(fit_vars, inputs, log, view, factors.scores(variables[chosen]), returns)
    tables |= fit_tables(view, drivers, fitted) | factor_tables(factors, chosen)
    stable = {at: var for at, var in fitted.items() if var.largest_root < 1}
    note_aggregates(log, view, stable)
    if not stable:
        return tables
    if settings.paths > (most := most_paths(list(stable.values()))):
        log.fail_all(message("macro.too_many_paths", paths=settings.paths, most=most))
        log.aggregates.clear()
        return {}
    transmission = Transmission(view, chosen, factors, stable, settings)
    tables |= inputs.step(Transmission.responses, transmission)
    tables |= inputs.step(Transmission.shocks, transmission, _scenarios(inputs, log, variables, chosen))
    if marts.ShockSummary in tables:
        _note_good_news(log, tables[marts.ShockSummary])
    drifts = np.array([np.nanmean(returns[entity]) for entity in stable])
    tables |= inputs.step(Transmission.simulation, transmission, drifts)
    tables |= inputs.step(Transmission.bands, transmission, log)
    return tables | inputs.step(Transmission.reverse, transmission)


def _stationarity(log: ModelLog, variables: pd.DataFrame) -> Tables:
    """Tests each variable for a unit root."""
    tests = [(name, *dickey_fuller(values)) for name, values in variables.items()]
    for name, _, p_value in tests:
        note_trend(log, name, variables[name].to_numpy(), p_value)
    return {
        marts.Stationarity: rows_from({**columns_of(["variable", "adf", "p_value"], tests), "basis": "filed"})
    }


def _scenarios(
    inputs: Inputs, log: ModelLog, variables: pd.DataFrame, chosen: list[str]
) -> dict[str, MacroScenario]:
    """Those with a variable on hand."""
    scenarios = {}
    for name, scenario in inputs.settings.macro.every_scenario().items():
        moved = [variable for variable, sigmas in scenario.shocks.items() if sigmas]
        if moved and not set(moved) & set(variables):
            log.note("warning", message("macro.scenario_dropped", scenario=name))
            continue
        if idle := [variable for variable in moved if variable not in chosen]:
            matters = idle == moved or name in inputs.settings.macro.scenarios
            note = message("macro.scenario_idle", scenario=name, variables=listed(idle))
            log.note("warning" if matters else "info", note)
        scenarios[name] = scenario
    return scenarios


def _note_good_news(log: ModelLog, summary: Rows) -> None:
    rows = summary.select(["level", "scenario", "improves"]).to_pandas()
    for name, improves in rows[rows["level"] == "bank"].groupby("scenario")["improves"]:
        if improves.mean() > 0.5:
            log.note(
                "warning", message("macro.improves", scenario=name, n=improves.sum(), banks=len(improves))
            )


def _caveats(published: Mapping[str, pd.DataFrame], say: Language) -> Iterator[str]:
    if len(published.get("simulation", ())):
        yield say("caveat.simulation")


def _reads(settings: Settings) -> tuple[Need, ...]:
    return (Need("series", settings.macro.window + 4, tuple(settings.macro.variables), checks_names=True),)


MACRO = Model(
    name="macro",
    reads=_reads,
    after=(CCA,),
    settings=("macro",),
    writes=(
        marts.Stationarity,
        marts.AssetDrivers,
        marts.FactorList,
        marts.FactorLoadings,
        marts.VarModels,
        marts.ImpulseResponses,
        marts.ShockPaths,
        marts.ShockSummary,
        marts.SimulatedQuantiles,
        marts.DistanceBands,
        marts.ReverseStress,
    ),
    run=run,
    includes_delisted=True,
    in_words=_caveats,
    version="0.7.0",
    steps={
        "variables": macro_variables,
        "stationarity": _stationarity,
        "asset returns": asset_returns,
        "drivers": asset_drivers,
        "PCA": principal_factors,
        "VAR": fit_vars,
        "impulse responses": Transmission.responses,
        "scenarios": Transmission.shocks,
        "Monte Carlo": Transmission.simulation,
        "bands": Transmission.bands,
        "reverse stress": Transmission.reverse,
    },
    headlines=(
        Headline(
            "lowest_distance",
            marts.ShockSummary,
            "lowest_distance",
            style="number",
            worst="lowest",
            by=("scenario",),
        ),
    ),
)
