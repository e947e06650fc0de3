"""Clearing what a killed command left in a workspace. The warehouse's log is no leftover: it holds data."""

from contextlib import suppress
from pathlib import Path

from warehouse.temporary import IN_USE, clear_abandoned, is_temporary, remove_if_abandoned
from warehouse.workspace import Workspace

SCRATCH = ".scratch-"
_SPILLED = "warehouse.duckdb.tmp"  # where DuckDB sorts what does not fit in memory
_DRAFTS = (
    ".marts.duckdb.new",
    ".marts.duckdb.new.wal",
    ".warehouse.duckdb.new",
    "reports/.????-??-??.html.new",
)


def clear_leftovers(workspace: Workspace) -> None:
    """Call it with the lock held. What cannot be removed, as in a read-only workspace, stays."""
    root = workspace.root
    for parent in (None, root, workspace.reports):
        clear_abandoned(parent)
    for folder in filter(_is_scratch, root.glob(f"{SCRATCH}*")):
        remove_if_abandoned(folder)
    with suppress(OSError):
        for pattern in (*_DRAFTS, f"{_SPILLED}/duckdb_temp_*"):
            for path in root.glob(pattern):
                path.unlink(missing_ok=True)
        (root / _SPILLED).rmdir()


def is_passing(path: Path) -> bool:
    """Whether it is of use only to the command that made it, alive or dead."""
    return is_temporary(path) or _is_scratch(path) or any(map(path.match, (*_DRAFTS, _SPILLED)))


def _is_scratch(path: Path) -> bool:
    with suppress(OSError):
        signs = (path / IN_USE, Workspace(path).warehouse_file)
        return path.name.startswith(SCRATCH) and any(sign.exists() for sign in signs)
    return False
