"""Which banks the solvency test can cover, and their forms as its arrays."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aguante.arrays import Amounts, ratio
from aguante.solvency import Banks, CreditShock, LoanBook
from schemas.settings.base import enabled
from schemas.settings.sections.solvency import Solvency, SolvencyScenario
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.shared.durations import durations
from tasks.models.shared.years_result import holds_its_result
from tasks.text.messages import listed, message

REQUIRED_ITEMS = ("regulatory_capital", "risk_weighted_assets")
ITEMS = (*REQUIRED_ITEMS, "net_income", "service_income")
CALIBRATION = ("solvency.current_growth", "solvency.crisis_growth", "solvency.crisis_pd")


def screen_banks(inputs: Inputs, log: ModelLog) -> None:
    settings = inputs.settings.solvency
    if not (scenarios := enabled(settings.scenarios)):
        log.skip_all(message("model.no_scenarios", section="solvency"))
        return
    banks = log.banks
    present = inputs.items(banks, REQUIRED_ITEMS).notna()
    loans = inputs.rows("loans", banks)
    unprovided = loans.loc[loans["provisions"].isna() & (loans["gross"] > 0), "bank"]
    log.require(present.assign(provisions=~present.index.isin(unprovided)), loans=inputs.has("loans", banks))

    loans, securities = inputs.rows("loans", log.banks), inputs.rows("securities", log.banks)
    loans = loans[loans["gross"] > 0]
    securities = securities[securities["market_value"] > 0]
    tables: list[tuple[pd.DataFrame, str, str, dict[str, float] | None]]
    tables = [(loans, "segment", "solvency.crisis_pd", settings.by_segment(settings.crisis_pd))]
    for name, scenario in scenarios.items():
        increase = None if scenario.lgd_increase is None else settings.by_segment(scenario.lgd_increase)
        tables.append((loans, "segment", f"solvency.scenarios.{name}.lgd_increase", increase))
        tables.append(
            (securities, "rate_index", f"solvency.scenarios.{name}.rate_shocks", scenario.rate_shocks)
        )
    for rows, column, key, parameters in tables:
        if parameters is None:
            log.note("info", message("solvency.no_shock", setting=key))
            continue
        for bank, unknown in rows[~rows[column].isin(list(parameters))].groupby("bank")[column]:
            names = listed(f'"{name}"' for name in unknown.unique())
            reason = message("solvency.no_parameter", setting=key, column=column, names=names)
            if column == "segment":
                reason += message("solvency.or_like", segment=unknown.iloc[0])
            log.fail(bank, reason)
    for segment in sorted(
        (settings.segments.keys() - settings.crisis_pd.keys()) & set(loans["segment"].unique())
    ):
        log.note("info", message("solvency.alike", segment=segment, like=settings.segments[segment].like))


def note_calibration(inputs: Inputs, log: ModelLog) -> None:
    origin = inputs.settings.solvency.defaults_from
    is_origin = (inputs.settings.jurisdiction, int(inputs.period[:4])) == (origin.jurisdiction, origin.year)
    defaults = [key for key in CALIBRATION if not inputs.set_by_user[key]]
    if defaults and not is_origin:
        log.note(
            "warning",
            message(
                "solvency.calibration",
                country=origin.jurisdiction.title(),
                year=origin.year,
                settings=list(defaults),
            ),
        )


@dataclass(frozen=True)
class Portfolios:
    """The covered banks' forms. `loans` is banks by `segments`, and `missing` banks by optional inputs."""

    segments: list[str]
    loans: LoanBook
    items: pd.DataFrame
    securities: pd.DataFrame
    missing: pd.DataFrame

    @classmethod
    def of(cls, inputs: Inputs, log: ModelLog) -> "Portfolios":
        banks = log.banks
        loans = inputs.rows("loans", log.banks)
        loans = loans[loans["gross"] > 0]
        segments = sorted(loans["segment"].unique())

        def table(column: str) -> Amounts:
            figures = loans.pivot(index="bank", columns="segment", values=column)
            return figures.reindex(index=banks, columns=segments).to_numpy(float)

        gross = np.nan_to_num(table("gross"))
        income = table("income")
        nonperforming = table("nonperforming")
        has_floor = inputs.settings.solvency.pd_floor == "npl"
        lowest_pd = np.nan_to_num(ratio(nonperforming, gross)) if has_floor else np.zeros_like(gross)
        securities = inputs.rows("securities", banks)
        items = inputs.items(banks, ITEMS)
        holds_result = holds_its_result(inputs, log, items["net_income"])
        items["net_income"] = items["net_income"].mask(holds_result)
        missing = {
            "securities": ~inputs.has("securities", banks),
            "income": (np.isnan(income) & (gross > 0)).any(axis=1),
            "service_income": items["service_income"].isna(),
            "net_income": items["net_income"].isna() & ~holds_result,
            "nonperforming": (np.isnan(nonperforming) & (gross > 0)).any(axis=1) & has_floor,
        }
        book = LoanBook(gross, np.nan_to_num(table("provisions")), income, lowest_pd)
        _note_matured(securities, inputs, log)
        securities = securities.assign(duration=durations(securities, inputs.closing))
        return cls(segments, book, items, securities, pd.DataFrame(missing, index=banks))

    def shocked(self, scenario: SolvencyScenario) -> pd.DataFrame:
        held = self.securities
        shock = held["rate_index"].map(scenario.rate_shocks or {}).astype(float).fillna(0)
        return held.assign(rate_shock=shock, market_loss=held["market_value"] * (held["duration"] * shock))

    def banks(self, scenario: SolvencyScenario) -> Banks:
        held = self.shocked(scenario)
        value = held["market_value"]
        totals = pd.DataFrame(
            {"value": value, "loss": held["market_loss"], "weighted": value * held["risk_weight"]}
        )
        totals = totals.groupby(held["bank"]).sum().reindex(self.items.index)
        return Banks(
            self.loans,
            capital=self.items["regulatory_capital"].to_numpy(),
            rwa=self.items["risk_weighted_assets"].to_numpy(),
            net_income=self.items["net_income"].to_numpy(),
            service_income=self.items["service_income"].to_numpy(),
            market_loss=totals["loss"].to_numpy(float),
            securities_risk_weight=ratio(totals["weighted"].to_numpy(float), totals["value"].to_numpy(float)),
        )

    def shock(self, settings: Solvency, scenario: SolvencyScenario) -> CreditShock:
        increase = None if scenario.lgd_increase is None else settings.by_segment(scenario.lgd_increase)
        crisis_pd = settings.by_segment(settings.crisis_pd)
        return CreditShock(
            settings.current_growth,
            settings.crisis_growth,
            crisis_pd=np.array([crisis_pd[segment] for segment in self.segments]),
            lgd=settings.lgd,
            lgd_increase=np.array(
                [0.0 if increase is None else increase[segment] for segment in self.segments]
            ),
        )


def _note_matured(securities: pd.DataFrame, inputs: Inputs, log: ModelLog) -> None:
    has_matured = securities["maturity"] <= pd.Timestamp(inputs.closing)
    for _, row in securities[has_matured & (securities["market_value"] > 0)].iterrows():
        note = message("solvency.matured", security=row["security"], day=f"{row['maturity']:%Y-%m-%d}")
        log.note("warning", note, row)
