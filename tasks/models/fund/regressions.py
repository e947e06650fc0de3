"""A group's panels, macro regressions and scenarios, and the drops in its cover that follow."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from aguante.arrays import Amounts
from aguante.fund import SCENARIOS, cover_drop, fit_panel, residual_tests, variable_paths, worst_fall
from aguante.fund.scenarios import MONTHS
from aguante.monthly import held
from aguante.regression import CONSTANT, Regression, independent, least_squares, with_constant
from schemas.marts.base import EntityResult
from schemas.marts.fund import (
    FundDiagnostics,
    FundPaths,
    FundRegressions,
    FundScenarios,
    PanelCoefficients,
    PanelModels,
)
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.fund.group_history import COVER, GroupHistory, mostly_known
from tasks.text.messages import listed, message

_WAYS = {"up": 1.0, "down": -1.0, None: 0.0}
_DIRECTIONS = {way: name for name, way in _WAYS.items()}
_SIGNIFICANT = 0.05


@dataclass
class GroupModel:
    """`records` has each mart's rows: their basis, and then the mart's own columns."""

    inputs: Inputs
    log: ModelLog
    history: GroupHistory
    records: dict[type[EntityResult], list[tuple[object, ...]]] = field(default_factory=dict)
    drops: dict[str, float] = field(default_factory=dict)

    def fit(self, variables: pd.DataFrame) -> "GroupModel":
        lagged = self._lagged(variables)
        for name in self.history.ratios:
            self._panel(name)
            self._regression(name, variables, lagged)
        if COVER in self.history.ratios and not math.isnan(fall := worst_fall(self.history.mean(COVER))):
            self.drops["historical"] = fall
        return self

    def _add(self, mart: type[EntityResult], uses: list[str], rows: list[tuple[object, ...]]) -> None:
        basis = "estimated" if self.history.estimated & set(uses) else "filed"
        self.records.setdefault(mart, []).extend((basis, *row) for row in rows)

    def _panel(self, name: str) -> None:
        values = self.history.ratios[name]
        regressors = {
            key: regressor_values for key, regressor_values in self.history.regressors.items() if key != name
        }
        if not regressors:
            return
        bank, month = np.indices(values.shape).reshape(2, -1)
        design = np.column_stack([regressor_values.ravel() for regressor_values in regressors.values()])
        if len(set(bank[np.isfinite(design.sum(axis=1) + values.ravel())])) < 2:
            self.log.note("info", message("fund.no_panel", group=self.history.name, ratio=name))
            return
        panel = fit_panel(
            values.ravel(), design, list(regressors), bank, month, self.inputs.settings.fund.effects
        )
        if absorbed := [
            regressor for regressor in regressors if panel is None or regressor not in panel.fixed.names
        ]:
            self.log.note(
                "warning",
                message("fund.absorbed", group=self.history.name, ratio=name, variables=listed(absorbed)),
            )
        if panel is None:
            return
        if panel.random is None:
            self.log.note("info", message("fund.no_random_effects", group=self.history.name, ratio=name))
        elif math.isnan(panel.hausman):
            self.log.note("info", message("fund.indefinite", group=self.history.name, ratio=name))
        uses = [name, *panel.fixed.names]
        self._add(
            PanelModels, uses, [(name, panel.observations, panel.hausman, panel.hausman_p, panel.chosen)]
        )
        for estimator, fit in (("fixed", panel.fixed), ("random", panel.random)):
            self._add(
                PanelCoefficients, uses, [(name, estimator, *row) for row in (_terms(fit) if fit else ())]
            )

    def _lagged(self, variables: pd.DataFrame) -> dict[str, Amounts]:
        settings = self.inputs.settings.fund
        lagged = {}
        for name, column in variables.items():
            values = column.to_numpy()[: len(column) - settings.variables[name].lag][-self.history.months :]
            if mostly_known(values):
                lagged[name] = values
            else:
                why = message("fund.no_series") if column.isna().all() else message("fund.sparse_series")
                self.log.note(
                    "warning" if self.inputs.set_by_user["fund.variables"] else "info",
                    message("fund.variable_dropped", variable=name, why=why),
                )
        return lagged

    def _regression(self, name: str, variables: pd.DataFrame, lagged: dict[str, Amounts]) -> None:
        if months := int(self.history.unweighted(name).sum()):
            self.log.note(
                "info", message("fund.unweighted", group=self.history.name, ratio=name, months=months)
            )
        if not lagged:
            return
        response = self.history.mean(name)
        design = with_constant(np.column_stack(list(lagged.values())))
        whole = np.isfinite(response + design.sum(axis=1))
        keep = independent(design[whole])
        if whole.sum() < 2 * design.shape[1] or keep.sum() < 2:
            self.log.note(
                "warning",
                message("fund.no_regression", group=self.history.name, ratio=name, months=whole.sum()),
            )
            return
        names = np.array([CONSTANT, *lagged])
        if not keep.all():
            self.log.note(
                "warning",
                message(
                    "fund.collinear", group=self.history.name, ratio=name, variables=listed(names[~keep])
                ),
            )
        fit = least_squares(response[whole], design[whole][:, keep], names[keep].tolist())
        ways = self._ways(fit)
        terms = [(name, *row, fit.adjusted_r2, _DIRECTIONS[ways.get(str(row[0]), 0)]) for row in _terms(fit)]
        self._add(FundRegressions, [name], terms)
        tests = residual_tests(response[whole], design[whole][:, keep])
        self._add(FundDiagnostics, [name], [(name, test, *result) for test, result in tests.items()])
        if name == COVER and tests["breusch_godfrey"][1] < _SIGNIFICANT:
            statistic = tests["durbin_watson"][0]
            self.log.note("info", message("fund.serial_errors", group=self.history.name, statistic=statistic))
        self._scenarios(name, fit, variables, ways)

    def _ways(self, fit: Regression) -> dict[str, float]:
        """The way in which each variable is stressed: 1 for up, −1 for down, or 0."""
        settings = self.inputs.settings.fund
        if settings.direction == "declared":
            return {name: _WAYS[settings.variables[name].adverse] for name in fit.names[1:]}
        return dict(zip(fit.names[1:], (-np.sign(fit.coefficients[1:])).tolist(), strict=True))

    def _scenarios(self, name: str, fit: Regression, variables: pd.DataFrame, ways: dict[str, float]) -> None:
        """A lagged variable starts with the values that it has already had. No ratio falls below zero."""
        settings = self.inputs.settings.fund
        months = self.history.months
        total = np.full((len(SCENARIOS), MONTHS), fit.coefficients[0])
        moves = []
        for (variable, way), coefficient in zip(ways.items(), fit.coefficients[1:], strict=True):
            is_level = settings.variables[variable].transform == "level"
            lag = settings.variables[variable].lag
            values = variables[variable].to_numpy()
            paths = variable_paths(
                values[-months - 1 :], is_level, way, (self.inputs.month + 1 - months) % 12
            )
            moves += [(key, variable, *row, _DIRECTIONS[way]) for key, *row in self._shown(paths)]
            past = (held(values) if is_level else values)[len(values) - lag :]
            past = np.tile(np.where(np.isnan(past), paths[0, 0], past), (len(SCENARIOS), 1))
            total += coefficient * np.hstack([past, paths])[:, :MONTHS]
        projected = np.maximum(total, 0)
        self._add(FundScenarios, [name], [(key, name, *row) for key, *row in self._shown(projected)])
        if name == COVER:
            self._add(FundPaths, [name], moves)
            for key, path in zip(SCENARIOS[1:], projected[1:], strict=True):
                self.drops[key] = cover_drop(projected[0], path, settings.drop)
            self._note_scenarios(ways, total)

    def _shown(self, paths: Amounts) -> list[tuple[object, ...]]:
        """Scenario, month and value, of the scenarios that the settings keep."""
        return [
            (key, month + 1, value)
            for key, path in zip(SCENARIOS, paths, strict=True)
            for month, value in enumerate(path)
            if key not in self.inputs.settings.fund.removed
        ]

    def _note_scenarios(self, ways: dict[str, float], unbounded: Amounts) -> None:
        settings, group = self.inputs.settings.fund, self.history.name
        if not (stressed := [key for key in SCENARIOS[1:] if key in settings.built_in]):
            return
        if against := [
            message("fund.moved_up", variable=name) if way > 0 else message("fund.moved_down", variable=name)
            for name, way in ways.items()
            if way * _WAYS[settings.variables[name].adverse] < 0
        ]:
            self.log.note("warning", message("fund.against_declared", group=group, moves=against))
        for key in stressed:
            if (lowest := unbounded[SCENARIOS.index(key)].min()) < 0:
                self.log.note(
                    "warning", message("fund.cover_exhausted", group=group, scenario=key, cover=lowest)
                )
            elif self.drops[key] <= 0:
                self.log.note("warning", message("fund.not_adverse", group=group, scenario=key))


def _terms(fit: Regression) -> list[tuple[object, ...]]:
    return list(zip(fit.names, fit.coefficients, fit.standard_errors, fit.p_values, strict=True))
