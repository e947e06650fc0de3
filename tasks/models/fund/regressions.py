"""A group's panels, macro regressions and scenarios, and the drops in its cover that follow."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from aguante.arrays import Amounts
from aguante.fund import SCENARIOS, cover_drop, fit_panel, variable_paths, worst_fall
from aguante.fund.scenarios import MONTHS
from aguante.monthly import held
from aguante.regression import CONSTANT, Regression, independent, least_squares, with_constant
from schemas.marts.base import EntityResult
from schemas.marts.fund import FundRegressions, FundScenarios, PanelCoefficients, PanelModels
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.models.fund.group_history import COVER, GroupHistory, mostly_known
from tasks.text.messages import listed, message

_WAYS = {"up": 1.0, "down": -1.0, None: 0.0}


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
        self._add(FundRegressions, [name], [(name, *row, fit.adjusted_r2) for row in _terms(fit)])
        paths = dict(zip(SCENARIOS, self._projected(fit, variables), strict=True))
        shown = [key for key in paths if key not in self.inputs.settings.fund.removed]
        self._add(
            FundScenarios,
            [name],
            [(key, name, at + 1, paths[key][at]) for key in shown for at in range(MONTHS)],
        )
        if name == COVER:
            rule = self.inputs.settings.fund.drop
            self.drops |= {key: cover_drop(paths["base"], paths[key], rule) for key in SCENARIOS[1:]}

    def _projected(self, fit: Regression, variables: pd.DataFrame) -> Amounts:
        """Scenarios by months. A lagged variable starts with the values that it has already had."""
        settings = self.inputs.settings.fund
        months = self.history.months
        total = np.full((len(SCENARIOS), MONTHS), fit.coefficients[0])
        for name, coefficient in zip(fit.names[1:], fit.coefficients[1:], strict=True):
            variable = settings.variables[name]
            values = variables[name].to_numpy()
            way = -np.sign(coefficient) if settings.direction == "harmful" else _WAYS[variable.adverse]
            paths = variable_paths(
                values[-months - 1 :],
                variable.transform == "level",
                way,
                (self.inputs.month + 1 - months) % 12,
            )
            past = (held(values) if variable.transform == "level" else values)[len(values) - variable.lag :]
            past = np.tile(np.where(np.isnan(past), paths[0, 0], past), (len(SCENARIOS), 1))
            total += coefficient * np.hstack([past, paths])[:, :MONTHS]
        return total


def _terms(fit: Regression) -> list[tuple[object, ...]]:
    return list(zip(fit.names, fit.coefficients, fit.standard_errors, fit.p_values, strict=True))
