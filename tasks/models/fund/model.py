"""The model `fund`: what the banks would need from the liquidity fund, and what it could give them."""

import numpy as np
import pandas as pd

from aguante.arrays import ratio
from aguante.fund import fund_needs
from aguante.monthly import months_of
from schemas.marts.base import own_columns
from schemas.marts.fund import FundNeeds, FundRegressions, FundScenarios, PanelCoefficients, PanelModels
from schemas.names import name_key
from schemas.settings.sections import Settings
from schemas.vocabulary import term
from tasks.models.base.declaration import Model, Need
from tasks.models.base.entities import ENTITY_COLUMNS, Entities
from tasks.models.base.headlines import ROUNDING, Headline, Signal
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Rows, Tables, columns_of, rows_from, stacked
from tasks.models.fund import group_history
from tasks.models.fund.group_history import COVER, FEWEST_MONTHS, RATIOS, fund_variables, group_histories
from tasks.models.fund.regressions import GroupModel
from tasks.models.shared.money_shares import HELD_MONTHS
from tasks.text.messages import joined, listed, message

_REQUIRED = ("short_term_deposits", "fund_contribution", "regulatory_capital")
_ITEMS = (*_REQUIRED, "investments_30d", "unused_credit_lines")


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
        tables[FundNeeds] = _needs(inputs, log, drops, guessed)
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
    log.require(inputs.items(log.banks, _REQUIRED).notna())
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
    for mart in (PanelModels, PanelCoefficients, FundRegressions, FundScenarios):
        rows = [
            ("group", name, None, len(model.history.banks), len(model.history.banks), *record)
            for name, model in models.items()
            for record in model.records.get(mart, ())
        ]
        tables[mart] = rows_from(columns_of([*ENTITY_COLUMNS, "basis", *own_columns(mart)], rows))
    return tables


def _needs(inputs: Inputs, log: ModelLog, drops: pd.DataFrame, guessed: list[str]) -> Rows:
    settings = inputs.settings.fund
    items = inputs.items(log.banks, _ITEMS)
    sold = items["investments_30d"] * (1 - _npl_ratios(inputs, log.banks).clip(0, 1))
    sold = sold.mask(items["investments_30d"] == 0, 0)
    relief = sold.fillna(0) + items["unused_credit_lines"].fillna(0)
    estimated = (inputs.items(log.banks, _ITEMS, "basis") == "estimated").any(axis=1)
    estimated |= (sold + items["unused_credit_lines"]).isna()
    paid = inputs.items(list(inputs.roster.members), ["fund_contribution"])["fund_contribution"]
    if unknown := [bank for bank in paid.index[paid.isna()] if inputs.roster[bank].in_system]:
        log.note("warning", message("fund.no_contribution", banks=listed(unknown)))
    assets, is_old = _fund_assets(inputs, log, paid.sum())
    tables = []
    estimated |= is_old
    for name, drop in drops.items():
        drop = drop.dropna()
        held = items.loc[drop.index]
        needs = fund_needs(
            held["short_term_deposits"].to_numpy(),
            drop.to_numpy(),
            relief[held.index].to_numpy(),
            held["fund_contribution"].to_numpy(),
            held["regulatory_capital"].to_numpy(),
            all_contributions=paid.sum(),
            fund_assets=assets,
            own_share=settings.own_share,
            exposure_limit=settings.exposure_limit,
        )
        steps = {
            "short_term_deposits": held["short_term_deposits"],
            "cover_drop": drop,
            "requirement": needs.requirement,
            "relief": relief[held.index],
            "last_resort": needs.last_resort,
            "own_share": needs.own,
            "usable": needs.usable,
            "covered": needs.covered,
        }
        log.trace("drawings", held.index, steps, scenario=name)
        entities = Entities.of(inputs.roster, list(held.index))
        deposits = held["short_term_deposits"]
        mean = ratio(entities.sum(drop * deposits), entities.sum(deposits))
        is_system = [level == "system" for level, _ in entities.names]
        columns = {
            "scenario": name,
            "cover_drop": np.where(is_system, mean, [drop.iloc[members[0]] for members in entities.members]),
            **{
                key: entities.sum(getattr(needs, key))
                for key in ("requirement", "last_resort", "covered", "covered_together")
            },
            "usable": entities.sum(needs.own)
            + np.minimum(entities.sum(needs.usable - needs.own), needs.pool),
            "adverse": entities.any(drop > 0),
        }
        is_guess = np.array([inputs.roster[bank].group in guessed for bank in entities.banks], bool)
        is_guess &= name not in settings.fixed
        tables.append(entities.rows(estimated[held.index] | is_guess, columns))
    return stacked(tables)


def _fund_assets(inputs: Inputs, log: ModelLog, contributions: float) -> tuple[float, bool]:
    """The latest, or no limit; and whether it is old. An old one still limits the drawings."""
    if (series := inputs.series("liquidity_fund_assets")).empty:
        return np.inf, False
    assets = series.iloc[-1]
    is_old = inputs.month - months_of(series.index)[-1] > HELD_MONTHS
    if is_old:
        note = message("fund.old_assets", day=f"{series.index[-1]:%Y-%m-%d}")
        log.note("warning", note)
    if not 0.01 < assets / max(contributions, 1e-300) < 100:
        note = message("fund.implausible_assets", assets=assets, contributions=contributions)
        log.note("warning", note)
    return max(assets, 0), bool(is_old)


def _npl_ratios(inputs: Inputs, banks: list[str]) -> pd.Series:
    """As in `indicators`: filed loans beat a filed ratio, which beats derived loans."""
    loans, ratios = inputs.rows("loans", banks), inputs.rows("ratios", banks)
    totals = (
        loans[loans["gross"] > 0]
        .groupby("bank")[["nonperforming", "gross", "derived"]]
        .sum(skipna=False)
        .reindex(banks)
    )
    stated = ratios[ratios["ratio"] == "npl_ratio"].set_index("bank")["value"].reindex(banks)
    computed = (totals["nonperforming"] / totals["gross"]).astype(float)
    return computed.where(totals["derived"] == 0).fillna(stated).fillna(computed)


def _reads(settings: Settings) -> tuple[Need, ...]:
    fund = settings.fund
    ratios = (*RATIOS, *(term("ratio", name) for name in fund.bank_variables))
    return (
        Need("balance", items=_ITEMS),
        Need("loans"),
        Need("ratios", items=("npl_ratio",)),
        Need("series", None, ("liquidity_fund_assets",)),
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
    writes=(PanelModels, PanelCoefficients, FundRegressions, FundScenarios, FundNeeds),
    run=run,
    headlines=(
        Headline("last_resort", FundNeeds, "last_resort", style="amount", worst="highest", by=("scenario",)),
        Headline("covered_together", FundNeeds, "covered_together", style="amount", by=("scenario",)),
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
