"""The projection from a period, given the path that the economy then took, beside what happened."""

from dataclasses import replace

import numpy as np

from aguante.arrays import Amounts, ratio
from aguante.monthly import held, month_ends
from aguante.projection import project
from schemas.marts.backtest import ProjectionRecord
from schemas.marts.projection import ProjectionSummary
from schemas.marts.solvency import Indicators
from schemas.messages import Message
from schemas.periods import month_number, shift
from tasks.backtest.hindsight import Hindsight
from tasks.models.base.inputs import Inputs
from tasks.models.base.rows import Tables, rows_from, stacked
from tasks.models.indicators.model import INDICATORS
from tasks.models.projection.model import PROJECTION, rules_of
from tasks.models.projection.opening import opening_of
from tasks.models.projection.satellites import Satellites, fit_satellites
from tasks.models.projection.scenarios import Paths, Unfit, case_of
from tasks.stress.jobs import jobs_of
from tasks.stress.runner import opened_log
from tasks.text.messages import message


def projection_record(hindsight: Hindsight, period: str, horizon: int, notes: list[Message]) -> Tables:
    if hindsight.published(PROJECTION.name, ProjectionSummary, period, level="system").empty:
        return {}
    in_force = hindsight.planner.in_force
    [job] = jobs_of(period, in_force, [PROJECTION.name])
    inputs = job.inputs(in_force.indexes.narrowed(job.selections))
    log = opened_log(PROJECTION, inputs)
    quarters = min(
        horizon // 3, inputs.settings.projection.quarters, (hindsight.last_month - inputs.month) // 3
    )
    if quarters < 1 or not log.banks or not (opening := opening_of(inputs, log)):
        return {}
    satellites = fit_satellites(inputs, log)
    later = replace(inputs, forms={"series": in_force.indexes["series"].plain_rows()})
    if not (paths := _path_taken(later, satellites, quarters)):
        notes.append(message("backtest.no_path"))
        return {}
    try:
        case = case_of(inputs, satellites, "actual", paths, [])
    except Unfit as unfit:
        notes.append(message("backtest.unfit_path") + unfit.args[0])
        return {}
    is_in = np.array([inputs.roster[bank].in_system for bank in log.banks])
    whole = project(opening.banks, case.scenario, rules_of(inputs.settings)).pooled(is_in[np.newaxis] * 1.0)
    quarter = np.arange(1, len(next(iter(paths.values()))) + 1)
    projected = {
        "npl_ratio": ratio(whole.stocks.npl, whole.stocks.gross_loans)[0],
        "capital_ratio": whole.ratio[0],
        "failures": whole.flows.failures[0].cumsum(),
        "insurer_loss": whole.flows.insurer_loss[0].cumsum(),
    }
    actual = _what_happened(hindsight, period, np.array(log.banks)[is_in].tolist(), len(quarter))
    basis = "estimated" if case.is_estimated or opening.estimated.any() else "filed"
    rows = (
        {
            "measure": name,
            "start": actual[name][0],
            "projected": path[quarter],
            "actual": actual[name][quarter],
        }
        for name, path in projected.items()
    )
    return {ProjectionRecord: stacked(rows_from({**own, "quarter": quarter, "basis": basis}) for own in rows)}


def _path_taken(later: Inputs, satellites: Satellites, quarters: int) -> Paths:
    """That of the satellite's drivers or, failing those, of growth. It stops at the first gap."""

    def taken(series: str, before: int = 0) -> Amounts:
        months = month_ends(later.series(series), later.month + 3 * quarters, 3 * (quarters + before))
        return held(months, 2)[2::3]

    gdp = taken("gdp", before=4)
    growth = later.settings.projection.growth_series
    for paths in (
        {name: taken(name) for name in (satellites.drivers.drivers if satellites.drivers else ())},
        {"gdp_growth": ratio(gdp[4:], gdp[:-4]) - 1},
        {growth: taken(growth)} if growth else {},
    ):
        if paths and (known := int(np.isfinite([*paths.values()]).all(axis=0).cumprod().sum())):
            return {name: path[:known] for name, path in paths.items()}
    return {}


def _what_happened(hindsight: Hindsight, period: str, banks: list[str], quarters: int) -> dict[str, Amounts]:
    """From quarter 0. The ratios are the system's, and the failures those of the projected `banks`."""
    ends = [shift(period, 3 * quarter) for quarter in range(quarters + 1)]
    filed = [
        hindsight.later(INDICATORS, Indicators, end, "system").set_index("indicator")["value"] for end in ends
    ]
    figures = {name: [own.get(name) for own in filed] for name in ("npl_ratio", "capital_ratio")}
    failures = hindsight.events_after(period, 3 * quarters, "failure")
    failures = failures[failures.index.isin(banks)]
    costs = [failures["cost"][failures["month"] <= month_number(end)] for end in ends]
    figures["failures"] = [len(so_far) for so_far in costs]
    figures["insurer_loss"] = [so_far.sum(skipna=False) for so_far in costs]
    actual = {name: np.array(values, float) for name, values in figures.items()}
    if hindsight.events.empty:  # no list is not an empty one
        actual["failures"][1:] = actual["insurer_loss"][1:] = np.nan
    return actual
