"""The period's scenarios, from the settings and the form, as the paths that the projection takes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from aguante.arrays import Amounts
from aguante.projection import Banks, Scenario
from aguante.projection.scenario import PATHS
from schemas.messages import Message
from schemas.names import nearest
from schemas.periods import shift
from schemas.scenarios import BASELINE, VARIABLES, variable_key
from schemas.settings.base import enabled
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Rows, rows_from, stacked
from tasks.models.projection.satellites import Satellites, by_quarter, driven, yearly_growth
from tasks.text.messages import message

Paths = dict[str, Amounts]
_OLDEST_START = 6  # months; a path that starts from an older observation gets a warning
_OTHER_UNIT = 20  # times its whole history


class Unfit(Exception):
    """Its argument says why a scenario cannot be run."""


@dataclass(frozen=True)
class Case:
    """`given` has its other variables as they were given, from quarter 0."""

    name: str
    scenario: Scenario
    route: str
    is_estimated: bool
    given: Paths

    def rows(self) -> Rows:
        moved = [name for name in PATHS if name == "push" or self.scenario.path(name).any()]
        paths = {name: np.r_[np.nan, self.scenario.path(name)] for name in moved} | self.given
        labels = {
            "scenario": self.name,
            "route": self.route,
            "basis": "estimated" if self.is_estimated else "filed",
        }
        known = ((name, path, np.flatnonzero(np.isfinite(path))) for name, path in paths.items())
        return stacked(
            rows_from({**labels, "variable": name, "quarter": quarters, "value": path[quarters]})
            for name, path, quarters in known
        )


def cases_of(inputs: Inputs, log: ModelLog, satellites: Satellites, banks: Banks) -> list[Case]:
    """The baseline comes first."""
    cases = []
    for name, paths in [(BASELINE, Paths()), *_given(inputs, log).items()]:
        notes: list[Message] = []
        try:
            cases.append(case_of(inputs, satellites, name, paths, notes))
        except Unfit as unfit:
            log.note("error", message("projection.not_run", scenario=name) + unfit.args[0])
            continue
        quarters = inputs.settings.projection.quarters
        if (length := max(map(len, paths.values()), default=0)) > quarters:
            log.note("info", message("projection.beyond_horizon", scenario=name, n=length, quarters=quarters))
        notes += _idle_shocks(cases[-1], banks) if name != BASELINE else ()
        for note in notes:
            log.note("warning", message("projection.in_scenario", scenario=name, note=note))
    return cases


def _given(inputs: Inputs, log: ModelLog) -> dict[str, Paths]:
    """One on the form beats one in the settings, and one for this quarter beats one for all."""
    settings = inputs.settings.projection
    given = {
        name: {variable: np.array(path) for variable, path in scenario.paths.items()}
        for name, scenario in settings.scenarios.items()
        if scenario.paths
    }
    rows = inputs.forms["scenarios"].sort_values("quarter")
    for name in sorted(given.keys() & enabled(settings.scenarios).keys() & set(rows["scenario"])):
        log.note("info", message("projection.form_wins", scenario=name))
    for (_, name), scenario in rows.groupby(["month", "scenario"]):
        given[name] = {variable: path.to_numpy() for variable, path in scenario.groupby("variable")["value"]}
    for name in sorted(enabled(settings.scenarios).keys() - given.keys() - {BASELINE}):
        log.note("warning", message("projection.empty_scenario", scenario=name))
    removed = settings.scenarios.keys() - enabled(settings.scenarios).keys()
    for name in sorted(removed - given.keys()):
        if meant := nearest(name, given.keys() - removed):
            log.note("warning", message("projection.nothing_to_remove", scenario=name, meant=meant))
    return {name: paths for name, paths in given.items() if name not in removed}


def case_of(inputs: Inputs, satellites: Satellites, name: str, typed: Paths, notes: list[Message]) -> Case:
    settings = inputs.settings.projection
    quarters = settings.quarters
    known = settings.variables
    if unknown := [variable for variable in typed if variable_key(variable) not in known]:
        raise Unfit(message("projection.no_such_driver", variables=unknown))
    paths = {known[variable_key(variable)]: path[:quarters] for variable, path in typed.items()}
    given = {
        series: _from_today(inputs, series, paths[series], notes)
        for series in settings.series
        if series in paths
    }
    if settings.rate_series in given:
        paths["rate"] = _rate(settings.rate_series, given[settings.rate_series])
    if settings.growth_series in given:
        paths["gdp_growth"] = _yearly(inputs, settings.growth_series, paths[settings.growth_series])
    if "gdp_growth" in paths:
        given["gdp_growth"] = np.r_[np.nan, paths["gdp_growth"]]
        paths["growth_gap"] = paths["gdp_growth"] - satellites.trend_growth
    shocks: dict[str, Any] = {variable: paths[variable] for variable in PATHS if variable in paths}
    push = satellites.growth_slope * paths.get("growth_gap", np.zeros(0))
    routes = {"growth": Scenario(quarters, satellites.persistence, push, **shocks)}

    fit = satellites.drivers
    moves = {
        driver: _moves(inputs, driver, given[driver])
        for driver in (fit.drivers if fit else ())
        if driver in given
    }
    if fit and moves:
        routes["drivers"] = replace(
            routes["growth"], persistence=fit.persistence, push=fit.push(moves, quarters)
        )
        if "growth_gap" not in paths:
            del routes["growth"]
    route = max(routes, key=lambda route: routes[route].strain.sum())
    for driver in (driver for driver in settings.drivers if driver in given):
        if driver not in moves:
            notes.append(message("projection.driver_moves_nothing", driver=driver))
        elif route == "growth":
            notes.append(message("projection.growth_is_worse", driver=driver))
    return Case(name, routes[route], route, route == "growth" and not satellites.has_growth_fit, given)


def _from_today(inputs: Inputs, series: str, path: Amounts, notes: list[Message]) -> Amounts:
    """After the series' last observation, or after NaN if it has none."""
    history = inputs.series(series)
    if history.empty:
        return np.r_[np.nan, path]
    if (last := f"{history.index[-1]:%Y-%m}") < shift(inputs.period, -_OLDEST_START):
        notes.append(message("projection.old_start", series=series, last=last))
    size = np.abs(path).max()
    is_too_small = history.min() > history.max() / _OTHER_UNIT and 0 < size < history.min() / _OTHER_UNIT
    if size > _OTHER_UNIT * history.abs().max() > 0 or is_too_small:
        raise Unfit(message("projection.other_unit", series=series, value=size, last=history.iloc[-1]))
    return np.r_[history.iloc[-1], path]


def _rate(series: str, levels: Amounts) -> Amounts:
    if np.isnan(levels[0]):
        raise Unfit(message("projection.no_start", series=series))
    rate = levels[1:] - levels[0]
    if not all(map(VARIABLES["rate"].holds, rate)) or np.abs(levels).min() > 1.5:
        raise Unfit(message("projection.not_fractions", series=series))
    return rate


def _yearly(inputs: Inputs, series: str, path: Amounts) -> Amounts:
    if np.isnan(before := by_quarter(inputs, series)[-3:]).any():
        raise Unfit(message("projection.no_start", series=series))
    growth = yearly_growth(np.r_[before, path])
    if not all(map(VARIABLES["gdp_growth"].holds, growth)):
        raise Unfit(message("projection.not_fractions", series=series))
    return growth


def _moves(inputs: Inputs, driver: str, levels: Amounts) -> Amounts:
    moves = driven(levels, inputs.settings.projection.drivers[driver])
    if np.isnan(moves).any():
        raise Unfit(message("projection.no_change", series=driver, quarter=np.isnan(moves).argmax() + 1))
    return moves


def _idle_shocks(case: Case, banks: Banks) -> Iterator[Message]:
    moved = {name for name in PATHS if case.scenario.path(name).any()}
    if not moved:
        yield message("projection.no_shock")
    channels = {
        "fx": (("fx_position", "unhedged_fx_loans"), (banks.fx_position, banks.fx_loans)),
        "spread": (("fair_securities_*", "held_securities_*"), (banks.fair, banks.held)),
        "no_rollover": (("wholesale_funding",), (banks.wholesale,)),
        "outflow": (("deposits",), (banks.deposits,)),
    }
    for variable, (items, stocks) in channels.items():
        if variable in moved and not any(np.asarray(stock).any() for stock in stocks):
            yield message("projection.no_channel", variable=variable, items=items)
