"""Filling a workspace with the simulated system's settings and forms."""

from importlib.resources import files

from tasks.setup.simulation.forms import simulated_forms, with_failures
from warehouse.workspace import Workspace

_SETTINGS = files("tasks.setup.simulation") / "demo.toml"


def is_demo(workspace: Workspace) -> bool:
    mark = _SETTINGS.read_bytes().splitlines()[0]
    return workspace.settings_file.is_file() and workspace.settings_file.read_bytes().startswith(mark)


def fill(workspace: Workspace, **size: int) -> None:
    """What an earlier demo left, or its user has changed, stays. At any other `size`, no bank fails."""
    if not is_demo(workspace):
        workspace.settings_file.write_bytes(_SETTINGS.read_bytes())
    workspace.inbox.mkdir(exist_ok=True)
    for name, rows in (simulated_forms(**size) if size else with_failures()).items():
        if not (path := workspace.inbox / f"simulated-{name}.csv").exists():
            rows.to_csv(path, index=False, float_format="%.6f", lineterminator="\n")
