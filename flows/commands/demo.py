"""`demo`: a workspace with a simulated banking system, backtested and run for its last months."""

from pathlib import Path

from flows.commands.run import run
from schemas.errors import UsageError
from schemas.periods import shift
from tasks.setup.scaffold import create_workspace
from tasks.setup.simulation.demo import fill, is_demo
from tasks.setup.simulation.system import LAST_PERIOD
from tasks.text.console import print_result, working
from warehouse.temporary import clear_abandoned
from warehouse.workspace import Workspace

_HISTORY = shift(LAST_PERIOD, -9), shift(LAST_PERIOD, -1), 6


def run_demo(root: Path) -> int:
    """An earlier demo is run again. Simulated figures never go into any other folder that is in use."""
    workspace = Workspace(root)
    if not is_demo(workspace):
        clear_abandoned(root)
        if root.is_dir() and any(root.iterdir()):
            raise UsageError(f"{root} is not empty, and is not a demo. Name a new folder: aguante demo DIR")
        create_workspace(root, "basel")
    with working("Simulating a banking system"):
        fill(workspace)
    status = run(workspace, period=None, only=None, force=False, report=True, history=_HISTORY)
    sql = "SELECT period, entity, scenario, stressed_ratio, shortfall FROM solvency WHERE shortfall > 0"
    print_result(f'Every figure is simulated. Next, try: aguante query {workspace.as_option} "{sql}"')
    return status
