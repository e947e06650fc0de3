"""A scenario's paths, and what they bring in each quarter."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from aguante.arrays import Fractions
from aguante.labels import takes_pandas

HELD = ("rate", "spread", "fx")  # cumulated from today, so they stay where their path ends
PATHS = ("push", "growth_gap", *HELD, "outflow", "no_rollover")


@takes_pandas
@dataclass(frozen=True)
class Scenario:
    """Each path has a value for quarter 1, 2 and so on, and may stop short of `quarters`.

    `push` is added each quarter to the logit of the share of bad loans, which keeps `persistence` of what it
    had gained. A satellite gives both; with none, `push` is `growth_gap` times a slope of about −2.5.
    """

    quarters: int = 8
    persistence: float = 0.87
    push: ArrayLike = ()
    growth_gap: ArrayLike = ()
    rate: ArrayLike = ()
    spread: ArrayLike = ()
    fx: ArrayLike = ()
    outflow: ArrayLike = ()
    no_rollover: ArrayLike = ()

    def path(self, name: str) -> Fractions:
        """Over the whole horizon."""
        given = np.asarray(getattr(self, name), float)[: self.quarters]
        after = given[-1] if name in HELD and len(given) else 0.0
        return np.concatenate([given, np.full(self.quarters - len(given), after)])

    def times(self, multiple: float) -> "Scenario":
        paths: dict[str, Any] = {name: multiple * self.path(name) for name in PATHS}
        return replace(self, **paths)

    @property
    def strain(self) -> Fractions:
        """What `push` has added to the logit of bad loans by each quarter."""
        quarter = np.arange(self.quarters)
        return np.convolve(self.path("push"), self.persistence**quarter)[: self.quarters]


@dataclass(frozen=True)
class Shock:
    """One quarter of some scenarios, a row each. `output_gap` is their growth gaps so far, in years."""

    persistence: Fractions
    push: Fractions
    output_gap: Fractions
    rate: Fractions
    yield_change: Fractions
    fx: Fractions
    fx_change: Fractions
    outflow: Fractions
    no_rollover: Fractions


def shocks_of(scenarios: Sequence[Scenario]) -> Iterator[Shock]:
    """The scenarios must have one horizon."""
    paths = {name: np.array([scenario.path(name) for scenario in scenarios]) for name in PATHS}
    persistence = np.array([[scenario.persistence] for scenario in scenarios])
    paths["output_gap"] = paths.pop("growth_gap").cumsum(axis=1) / 4
    paths["yield_change"] = np.diff(paths["rate"] + paths.pop("spread"), prepend=0)
    paths["fx_change"] = np.diff(paths["fx"], prepend=0)
    for quarter in range(scenarios[0].quarters):
        yield Shock(persistence, **{name: path[:, [quarter]] for name, path in paths.items()})
