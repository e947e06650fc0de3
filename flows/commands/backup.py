"""`backup`: a whole copy of the workspace, in a new folder."""

import os
from pathlib import Path

from schemas.errors import AguanteError, UsageError
from tasks.text.console import print_notice, print_result, working
from warehouse.backup import back_up
from warehouse.temporary import clear_abandoned
from warehouse.workspace import Workspace


def backup(workspace: Workspace, output: Path) -> None:
    _check_output(output, workspace)
    try:
        with working("Copying the workspace"):
            left_out = back_up(workspace, output)
    except OSError as error:
        raise AguanteError(
            f"No backup was made: {error.filename or output}: {error.strerror}. Check its permissions and "
            "the disk's free space."
        ) from None
    for path in left_out:
        print_notice(f"warning: {path} is not a file or a folder, or leads to none. It was left out.")
    print_result(f"Backed up to {output}. It is a workspace: aguante status {Workspace(output).as_option}")


def _check_output(output: Path, workspace: Workspace) -> None:
    folder = Path(os.path.realpath(output))
    if any(folder.is_relative_to(own.resolve()) for own in (workspace.root, workspace.inbox)):
        raise UsageError(f"--output {output} is inside the workspace. Name a folder outside it.")
    cure = "Name a new or empty folder."
    if folder.is_dir():
        clear_abandoned(folder)
        if any(path.name != "lost+found" for path in folder.iterdir()):
            raise UsageError(f"--output {output} is not empty, and was left as it is. {cure}")
    elif folder.exists():
        raise UsageError(f"--output {output} is a file. {cure}")
