"""Giving analysts their own copy of the marts and reports."""

import filecmp
from pathlib import Path

from schemas.errors import AguanteError
from schemas.settings.history import SettingsHistory
from tasks.text.console import print_notice
from warehouse.publish import copy_published
from warehouse.workspace import Workspace


def shared(workspace: Workspace, settings_history: SettingsHistory) -> bool:
    """To `publish_to` as it stands last. A failure is told, and undoes nothing."""
    try:
        if folder := settings_history.latest.publish_to:
            share_marts(workspace, folder)
    except AguanteError as error:
        print_notice(f"error: {error}")
        return False
    return True


def share_marts(workspace: Workspace, publish_to: str) -> None:
    """A relative folder is inside the workspace."""
    folder = workspace.root / Path(publish_to).expanduser()
    try:
        copy_published(workspace.marts_file, folder)
        for path in workspace.report_files():
            copy = Workspace(folder).reports / path.name
            if not (copy.exists() and filecmp.cmp(path, copy)):
                copy_published(path, copy.parent)
    except OSError as error:
        raise AguanteError(
            f"The marts are published in the workspace, but could not be copied to {folder} "
            f"({error.strerror}). Mend that folder, or publish_to in aguante.toml, and run again."
        ) from None
