"""The cash-flow test and the distance to liquidity stress, IDEL (Banco de México, 2022)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from aguante.arrays import Amounts, Fractions, ratio
from aguante.labels import takes_pandas
from aguante.liquidity.flows import DatedFlows
from aguante.liquidity.lines import INFLOWS, OUTFLOWS, Lines

MILDEST = 0.05
_ROUNDING = 1e-12  # of all the amounts due
_HALVINGS = 60


def severities(steps: int) -> Fractions:
    """From 0.05 to 1, each the same multiple of the one before."""
    return np.geomspace(MILDEST, 1, steps)


@dataclass(frozen=True)
class CashFlowTest:
    """`due` and `collateral` are banks by lines. Its methods take severities, and give banks by those."""

    lines: Lines
    stress: Fractions
    due: Amounts
    collateral: Amounts

    @classmethod
    @takes_pandas
    def of(cls, flows: DatedFlows, horizon_days: int, stress: Fractions | None = None) -> "CashFlowTest":
        """`stress` replaces the lines' own factors."""
        factors = flows.lines.stress if stress is None else stress
        return cls(flows.lines, factors, flows.due(horizon_days), flows.collateral_due(horizon_days))

    def factors(self, severity: ArrayLike) -> Fractions:
        """Severities by lines."""
        return np.minimum(1, np.outer(np.asarray(severity, float), self.stress))

    def _weights(self, severity: ArrayLike) -> tuple[Fractions, Fractions, Fractions]:
        """Severities by lines: the part of an amount that is needed, or available; and of its collateral."""
        lines, lost = self.lines, self.factors(severity)
        released = lost * lines.of_kind("secured_funding")
        returned = (1 - lost) * lines.of_kind("secured_lending")
        return (
            lost * lines.of_kind(*OUTFLOWS),
            (1 - lost) * lines.of_kind("liquid", *INFLOWS),
            (released - returned) * lines.of_collateral(1 - lost),
        )

    def needs(self, severity: ArrayLike) -> Amounts:
        return self.due @ self._weights(severity)[0].T

    def available(self, severity: ArrayLike) -> Amounts:
        _, kept, freed = self._weights(severity)
        return self.due @ kept.T + self.collateral @ freed.T

    def by_line(self, severity: float) -> tuple[Amounts, Amounts]:
        """What is available and what is needed at one severity, as banks by lines."""
        needed, kept, freed = self._weights([severity])
        return self.due * kept + self.collateral * freed, self.due * needed

    def position(self, severity: ArrayLike) -> Amounts:
        position = self.available(severity) - self.needs(severity)
        size = self.due @ self.lines.of_kind("liquid", *INFLOWS, *OUTFLOWS)
        return np.where(np.abs(position) <= _ROUNDING * size[:, np.newaxis], 0.0, position)

    def distance(self) -> Fractions:
        """The lowest severity at which each bank's position turns negative; NaN if it never does.

        Between the severities at which a factor reaches 1, the position is a parabola. So a stretch that
        starts at or above zero is lowest at its end or its vertex, and crosses zero once before that.
        """
        knots = np.unique([0.0, *(1 / self.stress[self.stress > 0])])
        at_knots = self.position(knots)
        distance = np.where(at_knots[:, 0] < 0, 0.0, np.nan)
        if len(knots) == 1:
            return distance
        start, end = at_knots[:, :-1], at_knots[:, 1:]
        curve = 2 * (start + end) - 4 * self.position((knots[:-1] + knots[1:]) / 2)
        slope = end - start - curve
        vertex = np.clip(np.nan_to_num(ratio(-slope, 2 * curve)), 0, 1)
        noise = _ROUNDING * (np.abs(start) + np.abs(end) + np.abs(curve))
        dips = start + vertex * (slope + vertex * curve) < -noise
        turns = dips | (end < 0)

        bank = np.flatnonzero(turns.any(axis=1) & np.isnan(distance))
        stretch = turns[bank].argmax(axis=1)
        start, slope, curve, high = (
            one[bank, stretch] for one in (start, slope, curve, np.where(dips, vertex, 1.0))
        )
        low = np.zeros(len(bank))
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            is_negative = start + middle * (slope + middle * curve) < 0
            low, high = np.where(is_negative, low, middle), np.where(is_negative, middle, high)
        distance[bank] = np.round(knots[stretch] + low * np.diff(knots)[stretch], 12)
        return distance
