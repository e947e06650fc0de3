"""A private copy of the warehouse, for work that cannot or must not be done on the real one."""

import filecmp
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

from warehouse.connection import Connection, can_log_in
from warehouse.drafts import copy_file, drafting
from warehouse.leftovers import SCRATCH, clear_leftovers
from warehouse.temporary import temporary_folder
from warehouse.workspace import Workspace, logs_of


def database_folder(near: Path) -> AbstractContextManager[Path]:
    """A temporary folder that DuckDB can write to: inside `near` if it can be, and so on the same disk."""
    is_fit = os.access(near, os.W_OK) and can_log_in(near)
    return temporary_folder(near if is_fit else None, SCRATCH)


def copy_warehouse(workspace: Workspace, folder: Path) -> Workspace:
    """With the logs, which after a kill hold the last of what was stored. Call it with the lock held."""
    for path in (workspace.warehouse_file, *logs_of(workspace.warehouse_file)):
        if path.exists():
            copy_file(path, folder / path.name)
    return Workspace(folder)


@contextmanager
def scratch_copy(workspace: Workspace) -> Iterator[Workspace]:
    with ExitStack() as stack:
        with workspace.locked(shared=True):
            clear_leftovers(workspace)
            copy = copy_warehouse(workspace, stack.enter_context(database_folder(workspace.root)))
        yield copy


def put_back(copy: Workspace, workspace: Workspace) -> None:
    """The databases that have changed in the copy, whose logs must be folded in."""
    with drafting(workspace.root) as draft:
        for path in (*copy.root.glob("warehouse.format-*.backup"), copy.warehouse_file):
            original = workspace.root / path.name
            if not (original.exists() and filecmp.cmp(path, original)):
                copy_file(path, draft / path.name)


def forget_runs(copy: Connection) -> None:
    """Leaves the filings alone in force."""
    for table in ("model_runs", "runs", "run_files", "revisions", "closures", "backtests"):
        copy.execute(f"DELETE FROM {table}")


def forget_scenarios(copy: Connection) -> None:
    copy.execute("DELETE FROM filed_scenarios")
    copy.execute("DELETE FROM filings WHERE form = 'scenarios'")
