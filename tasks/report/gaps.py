"""One capital gap and one liquidity gap, and why each measure of liquidity gives another."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from tasks.models.base.headlines import ROUNDING
from tasks.models.fund.model import LEADING
from tasks.report.published import Published, star
from tasks.report.scenario import leading_model, scenarios_of
from tasks.text.listing import Listing

_LCR_DAYS = 30


@dataclass(frozen=True)
class Gap:
    title: str
    amount: str
    meaning: str


@dataclass(frozen=True)
class _Short:
    """What one measure finds that the whole's banks lack, each on its own. `pool` is the whole's row."""

    measure: str
    amount: float
    banks: int
    pool: pd.Series

    def scenario(self, report: Published) -> str:
        return report.say.name("scenario", self.pool.get("scenario", ""))

    def figure(self, report: Published) -> str:
        amount = report.amount(self.amount) if self.amount else report.say("lack.nothing")
        return amount + star(self.pool["basis"])


def gaps_of(report: Published) -> list[Gap]:
    say = report.say
    found = {"capital": _capital(report), "liquidity": next(_liquidity(report), None)}
    gaps = []
    for kind, short in found.items():
        if short is None:
            gaps.append(Gap(say(f"lack.{kind}"), "–", say("lack.unknown")))
            continue
        minimum = say.limit(report.settings()["solvency"]["minimum_ratio"], "percent")
        meaning = say(f"lack_means.{kind}_{short.measure}", scenario=short.scenario(report), minimum=minimum)
        count = say(
            "lack.banks", n=say.number(short.banks, "days"), of=say.number(short.pool["banks"], "days")
        )
        gaps.append(Gap(say(f"lack.{kind}"), short.figure(report), f"{meaning} {count}"))
    return gaps


def liquidity_measures(report: Published) -> Listing | None:
    """None unless there are several to tell apart."""
    say = report.say
    rows = [
        [
            say.name("model", short.measure),
            say(
                f"lack_asks.{short.measure}",
                scenario=short.scenario(report),
                days=report.settings()["cash_flow"]["horizon_days"],
            ),
            say(
                "report.some_banks",
                now=say.number(short.banks, "days"),
                expected=say.number(short.pool["banks"], "days"),
            ),
            short.figure(report),
        ]
        for short in _liquidity(report)
    ]
    columns = ["measure", "asks", "banks_short", "short_by"]
    return Listing(say("lack.why"), say("lack.why_note"), columns, rows, 2) if len(rows) > 1 else None


def _in_case(report: Published, mart: str, pool: pd.Series, *keys: str) -> pd.DataFrame:
    """The rows of the whole's banks that go with one of its own."""
    rows = report.in_whole(report.marts[mart])
    return rows[(rows[list(keys)] == pool[list(keys)]).all(axis=1)]


def _summed(measure: str, lacks: pd.Series, pool: pd.Series) -> _Short:
    lacks = lacks[lacks > ROUNDING]
    return _Short(measure, lacks.sum(), len(lacks), pool)


def _capital(report: Published) -> _Short | None:
    if (model := leading_model(report, ("projection", "solvency"))) is None:
        pools = report.of_whole(report.marts["systemic_risk"]).dropna(subset="srisk")
        lacks = report.in_whole(report.marts["systemic_risk"])["srisk"]
        return _summed("cca", lacks, pools.iloc[0]) if len(pools) else None
    pool = scenarios_of(report, model).iloc[0]
    if model == "solvency":
        return _summed(model, _in_case(report, "solvency", pool, "scenario")["shortfall"], pool)
    banks = _in_case(report, "projection_summary", pool, "scenario", "feedback")
    return _Short(model, pool["shortfall"], (banks["shortfall"] > ROUNDING).sum(), pool)


def _liquidity(report: Published) -> Iterator[_Short]:
    """The first is the one that leads: that of the same scenario as the capital gap, where there is one."""

    def whole(mart: str) -> pd.DataFrame:
        return report.of_whole(report.marts[mart])

    if len(pools := scenarios_of(report, "projection")):
        pool = pools.iloc[0]
        path = whole("projection")
        path = path[path["feedback"] & (path["scenario"] == pool["scenario"])]
        banks = _in_case(report, "projection_summary", pool, "scenario", "feedback")
        is_short = (banks["fund_drawn"] > 0) | (banks["failure_cause"] == "liquidity")
        yield _Short("projection", path["from_fund"].sum() + path["unpaid"].sum(), is_short.sum(), pool)
    if len(pools := whole("lcr")):
        yield _summed("lcr", report.in_whole(report.marts["lcr"])["shortfall"], pools.iloc[0])
    if len(pools := whole("survival_horizon")):
        paths = report.in_whole(report.marts["survival_paths"])
        yield _summed("horizon", -paths.loc[paths["day"] == _LCR_DAYS, "balance"], pools.iloc[0])
    if len(pools := whole("cash_flow_stress")):
        pools = pools[pools["step"] == pools["step"].max()]
        pool = pools.iloc[pools["shortfall"].abs().argmax()]
        yield _summed(
            "cash_flow", -_in_case(report, "cash_flow_stress", pool, "scenario", "step")["position"], pool
        )
    if len(pools := whole("fund_needs")):
        pools = pools.sort_values("last_resort", ascending=False)
        pool = pools.iloc[(pools["scenario"] == LEADING).argmax()]
        yield _summed("fund", _in_case(report, "fund_needs", pool, "scenario")["last_resort"], pool)
    if len(pools := whole("nsfr")):
        yield _summed("nsfr", report.in_whole(report.marts["nsfr"])["shortfall"], pools.iloc[0])
