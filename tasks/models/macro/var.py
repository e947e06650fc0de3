"""The steps that lead to each entity's VAR: its asset returns, their drivers, and the fit."""

import numpy as np
import pandas as pd

from aguante.arrays import Amounts
from aguante.macro import Var, chosen_lags, fit_var, plain_returns, rescaled_returns, stepwise
from aguante.regression import Regression
from schemas.marts import macro as marts
from schemas.messages import Message
from schemas.periods import shift
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Tables
from tasks.models.cca.contingent_claims import MarketView
from tasks.models.macro.variables import FEWEST_MONTHS
from tasks.text.messages import listed, message


def asset_returns(
    inputs: Inputs, log: ModelLog, view: MarketView, variables: pd.DataFrame
) -> dict[int, Amounts]:
    """Each entity's monthly returns on its implied assets, over the window."""
    monthly = view.monthly
    window = inputs.settings.macro.window
    if inputs.settings.macro.asset_returns == "plain":
        every = np.where(np.diff(monthly.members) == 0, plain_returns(monthly.claims), np.nan)
    else:
        every = rescaled_returns(monthly.claims, monthly.equity, monthly.price)
    every = np.pad(every, ((0, 0), (window, 0)), constant_values=np.nan)[:, -window:]
    months = np.isfinite(every[:, variables.notna().all(axis=1)]).sum(axis=1)
    is_wanted = view.entities.any(np.isin(view.entities.banks, log.banks))
    returns = {}
    periods = [shift(inputs.period, back) for back in range(1 - window, 1)]
    for entity in np.flatnonzero(is_wanted).tolist():
        if months[entity] >= FEWEST_MONTHS:
            returns[entity] = every[entity]
            if entity < len(banks := view.entities.banks):
                log.trace("asset_returns", [banks[entity]], {"asset_return": every[[entity]]}, period=periods)
        else:
            reason = message("macro.few_months", n=months[entity], fewest=FEWEST_MONTHS)
            _set_aside(log, view, entity, reason)
    return returns


def asset_drivers(returns: dict[int, Amounts], variables: pd.DataFrame) -> dict[int, Regression]:
    """Regresses each entity's asset returns on the variables, stepwise."""
    return {entity: stepwise(monthly, variables) for entity, monthly in returns.items()}


def fit_vars(
    inputs: Inputs, log: ModelLog, view: MarketView, scores: Amounts, returns: dict[int, Amounts]
) -> dict[int, Var]:
    """Fits each entity's vector autoregression on the factors and its asset returns."""
    lags = inputs.settings.macro.lags
    fitted = {}
    for entity, monthly in returns.items():
        series = np.column_stack([scores, monthly])
        if var := fit_var(series, lags if isinstance(lags, int) else chosen_lags(series, lags)):
            fitted[entity] = var
        if var is None:
            _set_aside(
                log,
                view,
                entity,
                message("macro.no_var"),
            )
        elif var.largest_root >= 1:
            reason = message("macro.unstable", root=var.largest_root)
            _set_aside(log, view, entity, reason)
    return fitted


def _set_aside(log: ModelLog, view: MarketView, entity: int, reason: Message) -> None:
    level, name = view.entities.names[entity]
    if level == "bank":
        log.skip(name, reason)
    else:
        log.aggregates[level, name] = ("skipped", reason)


def note_aggregates(log: ModelLog, view: MarketView, stable: dict[int, Var]) -> None:
    entities = view.entities
    for entity, members in enumerate(entities.members):
        left_out = [entities.banks[bank] for bank in members if bank not in stable]
        if entity in stable and left_out:
            reason = message("macro.weighted_leaves_out", banks=listed(left_out))
            log.aggregates[entities.names[entity]] = ("ok", reason)


def fit_tables(view: MarketView, drivers: dict[int, Regression], fitted: dict[int, Var]) -> Tables:
    terms = [
        (at, *term, fit.adjusted_r2)
        for at, fit in drivers.items()
        for term in zip(fit.names, fit.coefficients, fit.p_values, strict=True)
    ]
    models = [
        (at, var.observations, var.lags, var.largest_root, var.largest_root < 1) for at, var in fitted.items()
    ]
    return {
        marts.AssetDrivers: view.entities.rows_of(view.estimated, marts.AssetDrivers, terms),
        marts.VarModels: view.entities.rows_of(view.estimated, marts.VarModels, models),
    }
