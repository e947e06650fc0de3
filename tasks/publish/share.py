"""Giving analysts their own copy of the marts and reports."""

import filecmp
import os
from collections.abc import Iterable
from pathlib import Path

from schemas.settings.history import SettingsHistory
from tasks.text.console import print_notice
from warehouse.drafts import copy_file, drafting
from warehouse.workspace import Workspace


def shared(workspace: Workspace, settings_history: SettingsHistory) -> bool:
    """To `publish_to` as it stands last. A failure is told, and undoes nothing."""
    if (folder := _folder(workspace, settings_history)) is None:
        return True
    if reason := _why_withheld(workspace, folder):
        print_notice(f"warning: {reason}")
        return True
    try:
        is_new = not folder.exists()
        if behind := _behind(workspace, folder):
            with drafting(folder, for_all=True) as draft:
                for name in behind:
                    copy_file(workspace.root / name, draft / name)
    except OSError as error:
        print_notice(
            f"error: The marts are published in the workspace, but could not be copied to {folder} "
            f"({error.strerror}). Mend that folder, or publish_to in aguante.toml, and run again."
        )
        return False
    if is_new:
        print_notice(f"Created {folder}, which is private. Whoever you let enter it can read its files.")
    return True


def remove_reports(workspace: Workspace, settings_history: SettingsHistory, periods: Iterable[str]) -> None:
    """Of periods whose figures have all been withdrawn, with the analysts' copies."""
    folder = _folder(workspace, settings_history)
    copies = [Workspace(folder)] if folder and not _why_withheld(workspace, folder) else []
    for period in periods:
        for path in (path for place in (workspace, *copies) for path in place.report_files(period)):
            try:
                path.unlink(missing_ok=True)
                print_notice(f"Removed {path}: every filing of {period} has been withdrawn.")
            except OSError as error:
                print_notice(
                    f"warning: {path} shows withdrawn figures, and could not be removed ({error.strerror})."
                )


def sharing_problem(workspace: Workspace, settings_history: SettingsHistory) -> str | None:
    """Why analysts do not have what is published, if they do not."""
    if (folder := _folder(workspace, settings_history)) is None or not workspace.marts_file.exists():
        return None
    if reason := _why_withheld(workspace, folder):
        return reason
    try:
        behind = _behind(workspace, folder)
    except OSError as error:
        return f"The copy in publish_to, {folder}, may be stale: it cannot be read ({error.strerror})."
    if not behind:
        return None
    more = f" and {len(behind) - 1} more" if len(behind) > 1 else ""
    return (
        f"The copy in publish_to, {folder}, is stale: it lacks the latest {behind[0]}{more}. Run: aguante run"
    )


def _folder(workspace: Workspace, settings_history: SettingsHistory) -> Path | None:
    """A relative folder is inside the workspace."""
    named = settings_history.latest.publish_to
    return workspace.root / os.path.expanduser(named) if named else None  # noqa: PTH111 (never raises)


def _why_withheld(workspace: Workspace, folder: Path) -> str | None:
    """Trying out a backup must not give analysts its older figures."""
    if workspace.origin is None or Path(os.path.realpath(folder)).is_relative_to(workspace.root.resolve()):
        return None
    return (
        f"This is a backup of {workspace.origin}, so nothing is copied to publish_to, {folder}. If it takes "
        f"that workspace's place, delete {workspace.origin_file}"
    )


def _behind(workspace: Workspace, folder: Path) -> list[Path]:
    """The published files that the folder lacks, or has otherwise."""
    names = [path.relative_to(workspace.root) for path in (workspace.marts_file, *workspace.report_files())]
    return [
        name
        for name in names
        if not ((folder / name).exists() and filecmp.cmp(workspace.root / name, folder / name))
    ]
