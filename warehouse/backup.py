"""A whole copy of a workspace, which is itself one."""

import os
from contextlib import suppress
from pathlib import Path

from warehouse.connection import connect
from warehouse.drafts import copy_file, drafting
from warehouse.leftovers import is_passing
from warehouse.migrate import format_version, telling_faults
from warehouse.scratch import copy_warehouse, database_folder
from warehouse.workspace import Workspace, logs_of


def back_up(workspace: Workspace, target: Path) -> list[Path]:
    """The workspace is only read. Returns what could not be copied, such as a link that leads nowhere."""
    workspace = Workspace(workspace.root.resolve())
    with workspace.locked(shared=True), drafting(target) as draft:
        copier = _Copier(workspace, draft, target.resolve())
        copier.copy_contents(workspace.root, draft, (workspace.root,))
        if workspace.warehouse_file.exists():
            _copy_folded(workspace, Workspace(draft))
        Workspace(draft).origin_file.write_bytes(os.fsencode(workspace.origin or workspace.root) + b"\n")
    with suppress(PermissionError):  # an empty folder of another's, whose new contents are private anyway
        target.chmod(0o700)
    return copier.left_out


def _copy_folded(workspace: Workspace, backup: Workspace) -> None:
    with database_folder(backup.root) as folder, telling_faults(workspace):
        path = copy_warehouse(workspace, folder).warehouse_file
        format_version(path)
        with connect(path) as connection:
            connection.execute("CHECKPOINT")
        if folder.parent == backup.root:
            path.replace(backup.warehouse_file)
        else:
            copy_file(path, backup.warehouse_file)


class _Copier:
    """A link within the workspace stays a link. What any other leads to is copied."""

    def __init__(self, workspace: Workspace, draft: Path, target: Path) -> None:
        self.left_out: list[Path] = []
        self._root = workspace.root
        self._draft = draft
        self._apart = {
            target,
            workspace.warehouse_file,
            workspace.origin_file,
            *workspace.lock_files,
            *logs_of(workspace.warehouse_file),
            *logs_of(workspace.marts_file),
        }

    def copy_contents(self, folder: Path, copy: Path, entered: tuple[Path, ...]) -> None:
        for path in sorted(folder.iterdir()):
            if path not in self._apart and not is_passing(path):
                self._copy(path, copy / path.name, entered)

    def _copy(self, path: Path, copy: Path, entered: tuple[Path, ...]) -> None:
        real = Path(os.path.realpath(path))
        if not (path.is_file() or path.is_dir()):
            self.left_out.append(path)
        elif path.is_symlink() and real.is_relative_to(self._root):
            copy.symlink_to(os.path.relpath(self._draft / real.relative_to(self._root), copy.parent))
        elif path.is_file():
            copy_file(path, copy)
        elif real not in entered:
            copy.mkdir()
            self.copy_contents(real, copy, (*entered, real))
