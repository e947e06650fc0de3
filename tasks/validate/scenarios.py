"""What makes a scenario whole: known variables, every quarter from the first, and fractions."""

from collections.abc import Iterator

import pandas as pd

from schemas.scenarios import BASELINE, VARIABLES, variable_key
from schemas.settings.history import SettingsHistory
from tasks.read.sheet import Fault, quoted
from tasks.text.messages import message, suggested


def broken_scenarios(rows: pd.DataFrame, settings_history: SettingsHistory) -> Iterator[Fault]:
    """One that holds for every period may name the drivers of any."""
    known = {
        key: name
        for dated in settings_history.dated
        for key, name in dated.settings.projection.variables.items()
    }
    for (name, _), scenario in rows.dropna(subset="scenario").groupby(["scenario", "period"], dropna=False):
        if name.casefold() == BASELINE:
            yield Fault(scenario.index[0], "scenario", message("validate.baseline", name=quoted(name)))
        given = {}
        for typed, path in scenario.groupby("variable"):
            if variable := known.get(variable_key(typed)):
                given[variable] = path.index[0]
                yield from _out_of_range(variable, path)
            else:
                cure = suggested(typed, known.values()) + message("validate.new_driver")
                yield Fault(
                    path.index[0], "variable", message("validate.unknown_variable", name=quoted(typed)) + cure
                )
        yield from _missing_quarters(scenario)
        for both in settings_history.latest.projection.clashes(given):
            yield Fault(given[both[-1]], "variable", message("validate.same_shock", variables=both))


def _out_of_range(variable: str, path: pd.DataFrame) -> Iterator[Fault]:
    if not (limits := VARIABLES.get(variable)):
        return
    for index, value in path["value"].dropna().items():
        if not limits.holds(value):
            note = message(
                "validate.shock_out_of_range",
                cell=quoted(value),
                variable=variable,
                low=limits.low,
                high=limits.high,
            )
            yield Fault(index, "value", note)


def _missing_quarters(scenario: pd.DataFrame) -> Iterator[Fault]:
    """Each is told once, at the first row after it. An unreadable quarter may be the one that is missing."""
    if not (scenario["quarter"] >= 1).all():
        return
    gaps: dict[int, tuple[int, list[str]]] = {}
    for variable, path in scenario.sort_values("quarter").groupby("variable", sort=False):
        quarters = path["quarter"].drop_duplicates()
        for expected, (index, quarter) in enumerate(quarters.items(), 1):
            if quarter != expected:
                gaps.setdefault(expected, (index, []))[1].append(variable)
                break
    for quarter, (index, variables) in gaps.items():
        note = message("validate.missing_quarter", quarter=quarter, variables=variables)
        yield Fault(index, "quarter", note)
