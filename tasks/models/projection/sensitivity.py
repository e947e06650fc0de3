"""Which assumptions the result leans on: the worst scenario again, with each one lower and higher."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple, get_args

import numpy as np

from aguante.arrays import Fractions
from aguante.projection import Rules, Scenario, project_each
from aguante.projection.rules import CreditorOrder
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Rows, columns_of, rows_from
from tasks.models.projection.results import SYSTEM_FIGURES, Results
from tasks.models.projection.satellites import Satellites
from tasks.models.projection.scenarios import Case

_SHARES = ("dividend_share", "cash_floor", "loan_runoff", "price_floor", "impact_kept")
_UNBOUNDED = (
    "fx_slope",
    "loan_pass_through",
    "funding_pass_through",
    "funding_spread",
    "fee_elasticity",
    "price_impact",
)
_STANDS_FOR = {
    "insured_share": "insured_deposits",
    "duration": "securities_duration",
    "loans_due": "loans_due_90",
    "funding_due": "deposits_due_90",
    "wholesale_due": "wholesale_due_90",
}
_MOST_TRACED = 6
_MOST_BANKS = 1000  # with more, only the lower values are tried, since each takes time


class _Trial(NamedTuple):
    setting: str
    used: str
    tried: str
    scenario: Scenario
    rules: Rules


def sensitivity_rows(
    results: Results,
    log: ModelLog,
    case: Case,
    rules: Rules,
    satellites: Satellites,
    published: tuple[float, Fractions],
) -> Rows:
    """`published` is the system's lowest ratio in this case, and each bank's."""
    trials = list(_trials(results, case, rules, satellites))
    records = []
    lowest = []
    projections = project_each(results.opening.banks, [(trial.scenario, trial.rules) for trial in trials])
    for trial, projection in zip(trials, projections, strict=True):
        figures = results.of_system(projection)
        records.append((trial.setting, trial.used, trial.tried, figures[0] - published[0], *figures))
        lowest.append(projection.lowest_ratio)
    columns = columns_of(["setting", "used", "tried", "ratio_change", *SYSTEM_FIGURES], records)

    changes = np.transpose(lowest) - published[1][:, np.newaxis]
    order = np.argsort(-np.abs(changes), axis=1, kind="stable")[:, :_MOST_TRACED]
    own = {"ratio_change": np.take_along_axis(changes, order, axis=1).round(10)}
    own |= {name: np.asarray(columns[name], object)[order] for name in ("setting", "used", "tried")}
    log.trace("own_sensitivity", log.banks, own, scenario=case.name)
    return rows_from({**columns, "scenario": case.name, "basis": results.basis(case)})


def _trials(results: Results, case: Case, rules: Rules, satellites: Satellites) -> Iterator[_Trial]:
    """Those that cannot matter are left out."""
    settings = results.inputs.settings.projection
    scenario = case.scenario
    factors = [1 - settings.sensitivity, 1 + settings.sensitivity]
    if len(results.opening.banks) > _MOST_BANKS:
        factors.pop()
    if case.route == "growth" and satellites.growth_slope == settings.growth_slope < 0:
        for factor in factors:
            pushed = replace(scenario, push=factor * scenario.path("push"))
            yield _Trial(
                "growth_slope",
                f"{settings.growth_slope:g}",
                f"{factor * settings.growth_slope:g}",
                pushed,
                rules,
            )
    idle = {name for name, item in _STANDS_FOR.items() if not results.opening.missing[item].any()}
    if not scenario.path("fx").any():
        idle.add("fx_slope")
    if not scenario.path("rate").any():
        idle |= {"loan_pass_through", "funding_pass_through", "funding_due"}
    most = {
        **dict.fromkeys([*_SHARES, *_STANDS_FOR], 1.0),
        **dict.fromkeys([*_UNBOUNDED, "duration"], np.inf),
    }
    most["failure_ratio"] = 0.99 * float(rules.minimum)
    for name in (name for name in most if name not in idle):
        used = float(rules.closing_ratio if name == "failure_ratio" else getattr(rules, name))
        for tried in sorted({min(factor * used, most[name]) for factor in factors} - {used}):
            change: dict[str, Any] = {name: tried}
            yield _Trial(name, f"{used:g}", f"{tried:.10g}", scenario, replace(rules, **change))
    for order in (order for order in get_args(CreditorOrder) if order != rules.creditor_order):
        yield _Trial(
            "creditor_order", rules.creditor_order, order, scenario, replace(rules, creditor_order=order)
        )
