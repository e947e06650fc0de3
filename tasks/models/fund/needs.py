"""What each bank would ask of its fund in each scenario, and what it could draw."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, ratio
from aguante.fund import fund_needs
from aguante.monthly import months_of
from schemas.settings.sections.fund import Fund, fund_of
from tasks.models.base.entities import Entities
from tasks.models.base.headlines import ROUNDING
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Rows, stacked
from tasks.models.shared.money_shares import HELD_MONTHS
from tasks.text.messages import listed, message

REQUIRED = ("short_term_deposits", "fund_contribution", "regulatory_capital")
ITEMS = (*REQUIRED, "investments_30d", "unused_credit_lines")
_ADDED = ("requirement", "last_resort", "covered", "covered_together")


@dataclass(frozen=True)
class _Resources:
    """One fund's. Its `assets` are boundless where no series gives them."""

    contributions: float
    assets: float
    is_old: bool


def assets_series(fund: str) -> str:
    """The main fund has no name."""
    return f"liquidity_fund_assets_{fund}" if fund else "liquidity_fund_assets"


def needs_rows(inputs: Inputs, log: ModelLog, drops: pd.DataFrame, guessed: list[str]) -> Rows:
    """`drops` is banks by scenarios, and `guessed` has the groups whose cover is an estimate."""
    settings = inputs.settings.fund
    members = inputs.roster.members
    belongs = pd.Series({bank: fund_of(settings.separate, member.group) for bank, member in members.items()})
    paid = inputs.items(list(members), ["fund_contribution"])["fund_contribution"]
    is_awaited = np.array([member.in_system for member in members.values()]) | (belongs != "")
    if unknown := list(paid.index[paid.isna() & is_awaited & belongs.isin(belongs[log.banks])]):
        log.note("warning", message("fund.no_contribution", banks=listed(unknown)))
    funds = {
        name: _resources(inputs, log, name, paid[belongs == name].sum())
        for name in belongs[log.banks].unique()
    }
    banks = _banks(inputs, log.banks).assign(fund=belongs)
    banks["estimated"] |= banks["fund"].isin([name for name, fund in funds.items() if fund.is_old])
    is_guess = pd.Series({bank: members[bank].group in guessed for bank in log.banks})
    tables = []
    for name, drop in drops.dropna(axis=1, how="all").items():
        drawn = _drawings(banks.assign(cover_drop=drop).dropna(subset="cover_drop"), funds, settings)
        steps = ("short_term_deposits", "cover_drop", "requirement", "relief", "last_resort", "own_share")
        traced = {step: drawn[step] for step in (*steps, "usable", "covered")}
        log.trace("drawings", drawn.index, traced, scenario=name)
        entities = Entities.of(inputs.roster, list(drawn.index))
        estimated = drawn["estimated"] | (is_guess[drawn.index] & (name not in settings.fixed))
        tables.append(entities.rows(estimated, {"scenario": name, **_pooled(entities, drawn)}))
    return stacked(tables)


def _banks(inputs: Inputs, banks: list[str]) -> pd.DataFrame:
    """Their items, with the `relief` that they raise by themselves."""
    items = inputs.items(banks, ITEMS)
    sold = items["investments_30d"] * (1 - _npl_ratios(inputs, banks).clip(0, 1))
    sold = sold.mask(items["investments_30d"] == 0, 0)
    estimated = (inputs.items(banks, ITEMS, "basis") == "estimated").any(axis=1)
    return items.assign(
        relief=sold.fillna(0) + items["unused_credit_lines"].fillna(0),
        estimated=estimated | (sold + items["unused_credit_lines"]).isna(),
    )


def _drawings(banks: pd.DataFrame, funds: dict[str, _Resources], settings: Fund) -> pd.DataFrame:
    parts = []
    for name, members in banks.groupby("fund"):
        columns = ("short_term_deposits", "cover_drop", "relief", "fund_contribution", "regulatory_capital")
        needs = fund_needs(
            *members[list(columns)].to_numpy(float).T,
            all_contributions=funds[name].contributions,
            fund_assets=funds[name].assets,
            own_share=settings.own_share,
            exposure_limit=settings.exposure_limit,
        )
        figures = {key: getattr(needs, key) for key in (*_ADDED, "usable", "pool")}
        parts.append(members.assign(own_share=needs.own, **figures))
    return pd.concat(parts).loc[banks.index]


def _pooled(entities: Entities, drawn: pd.DataFrame) -> dict[str, Amounts]:
    drop, deposits = drawn["cover_drop"], drawn["short_term_deposits"]
    mean = ratio(entities.sum(drop * deposits), entities.sum(deposits))
    is_system = [level == "system" for level, _ in entities.names]
    usable = entities.sum(drawn["own_share"])
    for name, pool in drawn.groupby("fund")["pool"].first().items():
        usable += np.minimum(
            entities.sum((drawn["usable"] - drawn["own_share"]) * (drawn["fund"] == name)), pool
        )
    is_short = drawn["covered"] < drawn["last_resort"] * (1 - ROUNDING)
    return {
        "cover_drop": np.where(is_system, mean, [drop.iloc[members[0]] for members in entities.members]),
        **{key: entities.sum(drawn[key]) for key in _ADDED},
        "usable": usable,
        "adverse": entities.any(drop > 0),
        "fully_covered": entities.sum(~is_short),
        "rest_covered": ratio(
            entities.sum(drawn["covered"] * is_short), entities.sum(drawn["last_resort"] * is_short)
        ),
    }


def _resources(inputs: Inputs, log: ModelLog, fund: str, contributions: float) -> _Resources:
    """An old figure of its assets still limits the drawings."""
    name = assets_series(fund)
    if (series := inputs.series(name)).empty:
        return _Resources(contributions, np.inf, is_old=False)
    assets = series.iloc[-1]
    is_old = inputs.month - months_of(series.index)[-1] > HELD_MONTHS
    if is_old:
        log.note("warning", message("fund.assets_end", series=name, day=f"{series.index[-1]:%Y-%m-%d}"))
    if not 0.01 < assets / max(contributions, 1e-300) < 100:
        note = message("fund.assets_implausible", series=name, assets=assets, contributions=contributions)
        log.note("warning", note)
    return _Resources(contributions, max(assets, 0), bool(is_old))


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
