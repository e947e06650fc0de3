"""The model `solvency`: credit, market and income losses against capital, in each scenario."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aguante.arrays import Amounts, ratio
from aguante.solvency import (
    Banks,
    StressedCapital,
    asset_correlation,
    breaking_growth,
    one_at_a_time,
    stress_capital,
)
from schemas.marts.solvency import Solvency, SolvencyLimits, SolvencySegments, SolvencySensitivity
from schemas.settings.base import enabled
from schemas.settings.sections import Settings
from schemas.settings.sections.solvency import SolvencyScenario
from tasks.models.base.declaration import Model, Need
from tasks.models.base.entities import Entities
from tasks.models.base.headlines import Headline, Signal
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Rows, Tables, stacked
from tasks.models.solvency.idle_shocks import note_idle_shocks, note_years_result
from tasks.models.solvency.portfolios import CALIBRATION, ITEMS, Portfolios, note_calibration, screen_banks
from tasks.text.messages import message


def run(inputs: Inputs, log: ModelLog) -> Tables:
    screen_banks(inputs, log)
    if not log.banks:
        return {}
    note_calibration(inputs, log)
    settings = inputs.settings.solvency
    portfolios = Portfolios.of(inputs, log)
    if _skip_without_ratio(inputs, log, portfolios):
        if not log.banks:
            return {}
        portfolios = Portfolios.of(inputs, log)
    entities = Entities.of(inputs.roster, log.banks)
    estimated = inputs.estimated(log.banks, "balance", "loans", "securities")
    omitted = [",".join(portfolios.missing.columns[flags]) for flags in entities.any(portfolios.missing)]

    for bank in portfolios.missing.index[portfolios.missing["securities"]]:
        if "securities" in inputs.roster[bank].rejected:
            log.remarks[bank] = message("solvency.securities_rejected")

    note_idle_shocks(inputs, log, portfolios)
    note_years_result(inputs, log, portfolios)

    capital = []
    sensitivities = []
    segments = []
    limits = []
    for name, scenario in enabled(settings.scenarios).items():
        banks = portfolios.banks(scenario)
        shock = portfolios.shock(settings, scenario)
        stressed = stress_capital(banks, shock, scenario.growth)
        _trace(log, name, portfolios, scenario, banks, stressed)
        columns = _capital(entities, banks, stressed, settings.minimum_ratio)
        capital.append(entities.rows(estimated, {"scenario": name, **columns, "omitted": omitted}))

        by_segment = _segments(entities, banks, stressed)
        labels = {"scenario": name, "segment": portfolios.segments}
        segments.append(entities.rows_by(estimated, by_segment["exposure"] > 0, {**labels, **by_segment}))

        alone = one_at_a_time(banks, shock, scenario.growth)
        sensitivities.append(_sensitivity(entities, estimated, name, banks, alone))

        growth = breaking_growth(banks.take(entities.bank), shock, settings.minimum_ratio, entities.entity)
        limits.append(entities.rows(estimated, {"scenario": name, "breaking_growth": growth}))
    tables: Tables = {
        Solvency: stacked(capital),
        SolvencySegments: stacked(segments),
        SolvencyLimits: stacked(limits),
        SolvencySensitivity: stacked(sensitivities),
    }
    _note_full_provisions(inputs, log, tables[SolvencySegments])
    return tables


def _skip_without_ratio(inputs: Inputs, log: ModelLog, portfolios: Portfolios) -> bool:
    """Losses cannot use up the risk-weighted assets unless a figure is wrong. Says whether any did."""
    settings = inputs.settings.solvency
    covered = log.banks
    for name, scenario in enabled(settings.scenarios).items():
        banks = portfolios.banks(scenario)
        stressed = stress_capital(banks, portfolios.shock(settings, scenario), scenario.growth)
        for at in np.flatnonzero((stressed.rwa <= 0) | (banks.rwa <= 0)).tolist():
            if covered[at] not in log.set_aside:
                reason = message("solvency.no_weighted_assets", rwa=banks.rwa[at], scenario=name)
                log.skip(covered[at], reason)
                log.note("warning", reason, bank=covered[at])
    return log.banks != covered


def _trace(
    log: ModelLog,
    name: str,
    held: Portfolios,
    scenario: SolvencyScenario,
    banks: Banks,
    stressed: StressedCapital,
) -> None:
    steps = ("expected_loss", "pd", "severity", "stressed_pd", "stressed_lgd", "added_loss")
    loans = {"gross": banks.loans.gross, **{step: getattr(stressed.loans, step) for step in steps}}
    log.trace("loan_losses", log.banks, loans, scenario=name, segment=held.segments)
    securities = held.shocked(scenario)
    columns = ("security", "market_value", "duration", "rate_shock", "market_loss")
    log.trace(
        "market_losses", securities["bank"], {column: securities[column] for column in columns}, scenario=name
    )
    capital = {
        "capital": banks.capital,
        "credit_loss": stressed.credit_loss,
        "market_loss": banks.market_loss,
        "net_income": banks.net_income,
        "income_loss": stressed.income_loss,
        "result": stressed.result,
        "stressed_capital": stressed.capital,
        "rwa": banks.rwa,
        "weighted_market_loss": stressed.weighted_market_loss,
        "stressed_rwa": stressed.rwa,
        "stressed_ratio": stressed.ratio,
    }
    log.trace("capital_losses", log.banks, capital, scenario=name)


def _capital(
    entities: Entities, banks: Banks, stressed: StressedCapital, minimum: float
) -> dict[str, Amounts]:
    capital, rwa = entities.sum(banks.capital), entities.sum(banks.rwa)
    stressed_capital, stressed_rwa = entities.sum(stressed.capital), entities.sum(stressed.rwa)
    return {
        "capital": capital,
        "rwa": rwa,
        "ratio": ratio(capital, rwa),
        "credit_loss": entities.sum(stressed.credit_loss),
        "market_loss": entities.sum_known(banks.market_loss),
        "income_loss": entities.sum_known(stressed.income_loss),
        "stressed_capital": stressed_capital,
        "stressed_rwa": stressed_rwa,
        "stressed_ratio": ratio(stressed_capital, stressed_rwa),
        "shortfall": entities.sum(stressed.shortfall(minimum)),
        "capital_change": ratio(stressed_capital, np.maximum(capital, 0)) - 1,
        "rwa_change": ratio(stressed_rwa, rwa) - 1,
    }


def _sensitivity(
    entities: Entities, estimated: pd.Series, scenario: str, banks: Banks, alone: dict[str, StressedCapital]
) -> Rows:
    """A bank that files no securities has no row for the rates, and keeps its capital in its pools' rows."""
    calm = alone.pop("none")
    unshocked = ratio(entities.sum(calm.capital), entities.sum(calm.rwa))
    tables = []
    for name, stressed in alone.items():
        after = ratio(entities.sum(stressed.capital), entities.sum(stressed.rwa))
        columns: dict[str, ArrayLike] = {
            "scenario": scenario,
            "shock": name,
            "loss": entities.sum(calm.capital - stressed.capital),
            "unshocked_ratio": unshocked,
            "stressed_ratio": after,
            "ratio_change": after - unshocked,
        }
        is_known = entities.any(~np.isnan(banks.market_loss) | (name != "rates"))
        tables.append(entities.rows_by(estimated, is_known, columns))
    return stacked(tables)


def _segments(entities: Entities, banks: Banks, stressed: StressedCapital) -> dict[str, Amounts]:
    gross = banks.loans.gross
    loans = stressed.loans
    exposure = entities.sum(gross)
    rates = {
        "pd": loans.pd,
        "correlation": asset_correlation(loans.pd),
        "stressed_pd": loans.stressed_pd,
        "stressed_lgd": loans.stressed_lgd,
    }
    weighted = {name: ratio(entities.sum(gross * rate), exposure) for name, rate in rates.items()}
    for name, rate in rates.items():
        weighted[name][: len(rate)] = rate  # a bank's own rates, without the rounding of its one weight
    return {"exposure": exposure, **weighted, "credit_loss": entities.sum(gross * loans.added_loss)}


def _note_full_provisions(inputs: Inputs, log: ModelLog, segments: Rows) -> None:
    if not len(segments):
        return
    stressed = segments.select(["level", "entity", "segment", "scenario", "stressed_lgd"]).to_pandas()
    stressed = stressed[stressed["level"] == "bank"]
    loans = inputs.rows("loans", log.banks).merge(stressed.rename(columns={"entity": "bank"}))
    covered = loans[loans["provisions"] / loans["gross"] >= loans["stressed_lgd"] - np.finfo(float).eps]
    for _, rows in covered.groupby(["bank", "segment"]):
        row = rows.iloc[0]
        note = message(
            "solvency.full_provisions",
            share=row["provisions"] / row["gross"],
            segment=row["segment"],
            scenarios=list(rows["scenario"]),
        )
        log.note("warning", note, row)


def _short_of_capital(rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    return rows[rows["shortfall"] > 0].assign(threshold=settings.solvency.minimum_ratio)


SOLVENCY = Model(
    name="solvency",
    reads=(Need("balance", items=ITEMS), Need("loans"), Need("securities")),
    settings=("jurisdiction", "equity_holds_result", "solvency"),
    own_settings=CALIBRATION,
    writes=(Solvency, SolvencySegments, SolvencyLimits, SolvencySensitivity),
    run=run,
    version="0.7.0",
    headlines=(
        Headline(
            "stressed_ratio",
            Solvency,
            "stressed_ratio",
            style="percent",
            worst="lowest",
            by=("scenario",),
            parts=("stressed_capital", "stressed_rwa"),
            starts_from="ratio",
        ),
        Headline("shortfall", Solvency, "shortfall", style="amount", worst="highest", by=("scenario",)),
    ),
    signals=(
        Signal("solvency", Solvency, "stressed_ratio", style="percent", fires=_short_of_capital, place=1),
    ),
)
