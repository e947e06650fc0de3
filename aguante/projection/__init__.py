"""One scenario, quarter by quarter, through credit, income, runs, fire sales, interbank loans and failure."""

from aguante.projection.banks import Banks
from aguante.projection.interbank import Exposures, bilateral, maximum_entropy
from aguante.projection.loop import next_quarter, project, project_each
from aguante.projection.outcome import Projection
from aguante.projection.rules import Rules
from aguante.projection.satellite import Satellite, fit_drivers, fit_satellite
from aguante.projection.scenario import Scenario
from aguante.projection.state import State

__all__ = [
    "Banks",
    "Exposures",
    "Projection",
    "Rules",
    "Satellite",
    "Scenario",
    "State",
    "bilateral",
    "fit_drivers",
    "fit_satellite",
    "maximum_entropy",
    "next_quarter",
    "project",
    "project_each",
]
