"""What each entity's stable VAR says: its impulse responses, shock paths, simulation and reverse stress."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from aguante.arrays import Amounts, Flags, ratio
from aguante.macro import (
    QUANTILES,
    Factors,
    Var,
    distance_bands,
    impulse_responses,
    recovery,
    reverse_stress,
    shock_path,
    simulate,
)
from aguante.macro.bands import FEWEST_STARTS
from aguante.market import Claims
from schemas.marts.macro import (
    DistanceBands,
    ImpulseResponses,
    ReverseStress,
    ShockPaths,
    ShockSummary,
    SimulatedQuantiles,
)
from schemas.settings.sections.macro import Macro, MacroScenario
from tasks.models.base.model_log import ModelLog
from tasks.models.base.rows import Rows, Tables
from tasks.models.cca.contingent_claims import MarketView
from tasks.text.messages import message

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Transmission:
    """`models` is by position among the view's entities. `variables` are those behind the factors."""

    view: MarketView
    variables: list[str]
    factors: Factors
    models: dict[int, Var]
    settings: Macro

    def _rows(self, columns: Mapping[str, ArrayLike], needed: str | None = None) -> Rows:
        """The columns broadcast together, modelled entities first. A row must have the figure `needed`."""
        shape = np.broadcast_shapes(*map(np.shape, columns.values()))
        keep = np.broadcast_to(~np.isnan(columns[needed]) if needed else True, shape)
        return self.view.entities.rows_at(self.view.estimated, list(self.models), columns, keep)

    def _today(self, axes: int = 0) -> Claims:
        at = (list(self.models), *[np.newaxis] * axes)
        return Claims(*(figure[at] for figure in vars(self.view.today).values()))

    def responses(self) -> Tables:
        """How asset returns respond to a shock to each factor."""
        months = self.settings.months
        count = len(self.factors.eigenvalues)
        bands = np.array([impulse_responses(var, months) for var in self.models.values()])[..., :count]
        columns = {
            "factor": np.arange(1, count + 1),
            "month": np.arange(months + 1)[:, np.newaxis],
            **dict(zip(("response", "lower", "upper"), bands.swapaxes(0, 1), strict=True)),
        }
        return {ImpulseResponses: self._rows(columns)}

    def shocks(self, scenarios: dict[str, MacroScenario]) -> Tables:
        """The distance to distress in the months after each scenario's shock."""
        if not scenarios:
            return {}
        names = np.array(list(scenarios))
        months = self.settings.months
        today = self._today(axes=2)
        sigmas = [
            [scenario.shocks.get(name, 0) for name in self.variables] for scenario in scenarios.values()
        ]
        growth = np.array([shock_path(var, self.factors, sigmas, months) for var in self.models.values()])
        multiplier = np.array([[scenario.volatility_multiplier] for scenario in scenarios.values()])
        path = replace(
            today, assets=today.assets * np.exp(growth), asset_volatility=today.asset_volatility * multiplier
        )
        columns = {
            "scenario": names[:, np.newaxis],
            "month": np.arange(months + 1),
            "assets": path.assets,
            "distance": path.distance,
            "pd": path.pd,
            "weighted_pd": ratio(self._pooled(path.assets * path.pd), self._pooled(path.assets)),
        }
        summary = {"scenario": names, **vars(recovery(path.distance, today.distance[..., 0]))}
        summary["improves"] = summary["lowest_distance"] > today.distance[..., 0] + _ROUNDING
        return {
            ShockPaths: self._rows(columns),
            ShockSummary: self._rows(summary),
        }

    def _pooled(self, values: Amounts) -> Amounts:
        entities = self.view.entities
        every = np.zeros((len(entities), *values.shape[1:]))
        every[list(self.models)] = values
        return entities.of_aggregates(entities.sum(every))[list(self.models)]

    def simulation(self, drifts: Amounts) -> Tables:
        """Quantiles of assets and of the probability of distress. Each barrier grows at its assets' drift."""
        settings = self.settings
        entities = self.view.entities
        has_system = entities.names[max(self.models)] == ("system", "system")
        in_system: Flags = np.isin(list(self.models), entities.members[-1] if has_system else [])
        drawn = simulate(
            list(self.models.values()),
            self._today(),
            in_system,
            settings.paths,
            settings.months,
            settings.seed,
            drifts,
        )
        weighted = np.full_like(drawn.pd, np.nan)
        weighted[-1] = drawn.weighted_pd
        columns: dict[str, ArrayLike] = {
            "measure": np.array(["assets", "pd", "weighted_pd"])[:, np.newaxis, np.newaxis],
            "month": np.arange(1, settings.months + 1)[:, np.newaxis],
            "quantile": QUANTILES,
            "value": np.stack([drawn.assets, drawn.pd, weighted], axis=1),
        }
        return {SimulatedQuantiles: self._rows(columns, needed="value")}

    def bands(self, log: ModelLog) -> Tables:
        """Quantiles of each later month's distance to distress, from the banks' past changes in theirs."""
        history = self.view.monthly.claims.distance[: len(self.view.entities.banks)]
        distance = distance_bands(self._today().distance, history, self.settings.months)
        if (reach := int(np.isfinite(distance[0, :, 0]).sum())) < self.settings.months:
            log.note("info", message("macro.short_bands", n=reach, more=FEWEST_STARTS))
        columns: dict[str, ArrayLike] = {
            "month": np.arange(1, self.settings.months + 1)[:, np.newaxis],
            "quantile": QUANTILES,
            "distance": distance,
            "pd": ndtr(-distance),
        }
        return {DistanceBands: self._rows(columns, needed="distance")}

    def reverse(self) -> Tables:
        """The likeliest move of the variables that takes each entity to macro.reverse_pd."""
        today = self._today()
        moves = [
            reverse_stress(var, self.factors, distance, volatility, self.settings.reverse_pd)
            for var, distance, volatility in zip(
                self.models.values(), today.distance, today.asset_volatility, strict=True
            )
        ]
        sigmas = np.array([move for move, _ in moves])
        columns: dict[str, ArrayLike] = {
            "variable": self.variables,
            "move": sigmas * self.factors.deviations,
            "sigmas": sigmas,
            "total_sigmas": [[total] for _, total in moves],
        }
        return {ReverseStress: self._rows(columns, needed="move")}
