"""The model `fund`: what the banks would need from the liquidity fund, and what it could give them."""

import numpy as np
import pandas as pd

from schemas.marts.base import own_columns
from schemas.marts.fund import (
    FundDiagnostics,
    FundNeeds,
    FundPaths,
    FundRegressions,
    FundScenarios,
    PanelCoefficients,
    PanelModels,
)
from schemas.names import name_key
from schemas.settings.sections import Settings
from schemas.vocabulary import term
from tasks.models.base.declaration import Model, Need
from tasks.models.base.entities import ENTITY_COLUMNS
from tasks.models.base.headlines import ROUNDING, Headline, Signal
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Tables, columns_of, rows_from
from tasks.models.fund import group_history, needs
from tasks.models.fund.group_history import COVER, FEWEST_MONTHS, RATIOS, fund_variables, group_histories
from tasks.models.fund.regressions import GroupModel
from tasks.models.shared.money_shares import HELD_MONTHS
from tasks.text.messages import joined, message

LEADING = "historical"  # it rests on no regression
_OF_GROUPS = (PanelModels, PanelCoefficients, FundRegressions, FundDiagnostics, FundPaths, FundScenarios)


def run(inputs: Inputs, log: ModelLog) -> Tables:
    histories = list(group_histories(inputs, log))
    variables = fund_variables(inputs, log) if histories else pd.DataFrame()
    models = {history.name: GroupModel(inputs, log, history).fit(variables) for history in histories}
    if histories and not inputs.settings.fund.variables:
        log.note("info", message("fund.no_variables"))
    drops = _drops(inputs, log, models)
    tables = _group_tables(models)
    if log.banks:
        guessed = [name for name, model in models.items() if COVER in model.history.estimated]
        tables[FundNeeds] = needs.needs_rows(inputs, log, drops, guessed)
    covered = {log.roster[bank].group for bank in log.banks}
    for group in (name for name, model in models.items() if name not in covered and model.records):
        log.aggregates["group", group] = (
            "ok",
            message("fund.only_regressions"),
        )
    return tables


def _drops(inputs: Inputs, log: ModelLog, models: dict[str, GroupModel]) -> pd.DataFrame:
    """Banks by scenarios. Skips those that have none, or lack what the needs require."""
    fixed, built_in = inputs.settings.fund.fixed, inputs.settings.fund.built_in
    if not fixed and not built_in:
        log.skip_all(message("model.no_scenarios", section="fund"))
    log.require(inputs.items(log.banks, needs.REQUIRED).notna())
    drops = {}
    for bank in log.banks:
        if (group := log.roster[bank].group) is None:
            log.skip(bank, message("fund.no_group"))
            continue
        by_scenario = dict(models[group].drops) if group in models else {}
        gaps = []
        if "historical" not in by_scenario and built_in:
            gaps.append(message("fund.short_history", n=FEWEST_MONTHS, ratio=COVER, group=group))
        elif "adverse" not in by_scenario and built_in - {"historical"}:
            gaps.append(message("fund.no_regression_for_scenarios"))
        by_scenario = {name: drop for name, drop in by_scenario.items() if name in built_in}
        for name, scenario in fixed.items():
            by_group = {name_key(key): drop for key, drop in scenario.cover_drop.items()}
            by_scenario[name] = by_group.get(name_key(group), np.nan)
            if np.isnan(by_scenario[name]):
                gaps.append(message("fund.no_drop", scenario=name, group=group))
                log.note("warning", gaps[-1])
        if np.isfinite(list(by_scenario.values())).any():
            drops[bank] = by_scenario
            if gaps:
                log.remarks[bank] = joined(gaps)
        else:
            log.skip(
                bank,
                joined(gaps if fixed else [*gaps, message("fund.fixed_drop")]),
            )
    return pd.DataFrame.from_dict(drops, orient="index")


def _group_tables(models: dict[str, GroupModel]) -> Tables:
    tables: Tables = {}
    for mart in _OF_GROUPS:
        rows = [
            ("group", name, None, len(model.history.banks), len(model.history.banks), *record)
            for name, model in models.items()
            for record in model.records.get(mart, ())
        ]
        tables[mart] = rows_from(columns_of([*ENTITY_COLUMNS, "basis", *own_columns(mart)], rows))
    return tables


def _reads(settings: Settings) -> tuple[Need, ...]:
    fund = settings.fund
    ratios = (*RATIOS, *(term("ratio", name) for name in fund.bank_variables))
    return (
        Need("balance", items=needs.ITEMS),
        Need("loans"),
        Need("ratios", items=("npl_ratio",)),
        Need("series", None, tuple(map(needs.assets_series, ["", *fund.separate]))),
        Need("balance", fund.window, group_history.ITEMS, departed=True, least_periods=FEWEST_MONTHS),
        Need("ratios", fund.window, ratios, departed=True, least_periods=FEWEST_MONTHS),
        Need(
            "series", fund.reach + HELD_MONTHS + 1, ("m1", "m2", *fund.variables), least_periods=FEWEST_MONTHS
        ),
    )


def _beyond_the_fund(rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    unmet = rows[rows["covered"] < rows["last_resort"] * (1 - ROUNDING)]
    return unmet.assign(threshold=unmet["last_resort"])


def _most_unmet_first(rows: pd.DataFrame) -> pd.Series:
    return rows["value"] - rows["threshold"]


FUND = Model(
    name="fund",
    reads=_reads,
    settings=("fund",),
    own_settings=("fund.variables",),
    writes=(*_OF_GROUPS, FundNeeds),
    run=run,
    version="0.7.0",
    headlines=(
        Headline(
            "last_resort",
            FundNeeds,
            "last_resort",
            style="amount",
            worst="highest",
            by=("scenario",),
            leads=LEADING,
        ),
        Headline(
            "covered_together", FundNeeds, "covered_together", style="amount", by=("scenario",), leads=LEADING
        ),
    ),
    signals=(
        Signal(
            "fund",
            FundNeeds,
            "covered",
            style="amount",
            fires=_beyond_the_fund,
            place=10,
            weakness=_most_unmet_first,
            shows_figures=False,
        ),
    ),
)
