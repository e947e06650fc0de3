"""Private temporary folders. Each is locked while its command lives, so a killed one's can be cleared."""

import fcntl
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

IN_USE = "in-use"
HIDDEN = ".aguante-"
_IN_SYSTEM_FOLDER = "aguante-"
_TOKEN = "[0-9a-f]" * 16


@contextmanager
def temporary_folder(parent: Path | None = None, prefix: str = HIDDEN) -> Iterator[Path]:
    """By default, in the system's temporary folder. Those that were abandoned beside it go first."""
    clear_abandoned(parent)
    stem = parent / prefix if parent else Path(tempfile.gettempdir(), _IN_SYSTEM_FOLDER)
    while True:  # until it is locked, another command may take it for abandoned
        folder = Path(f"{stem}{secrets.token_hex(8)}")
        try:
            folder.mkdir(mode=0o700)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(folder.parent)) from None
        try:
            mark = _mark_of(folder)
        except FileNotFoundError:
            continue
        with mark:
            with suppress(OSError):  # where there are no locks, nothing is cleared either
                fcntl.flock(mark, fcntl.LOCK_EX)
            try:
                if os.fstat(mark.fileno()).st_nlink:
                    yield folder
                    return
            finally:
                shutil.rmtree(folder, ignore_errors=True)


def clear_abandoned(parent: Path | None = None) -> None:
    prefix = HIDDEN if parent else _IN_SYSTEM_FOLDER
    for folder in (parent or Path(tempfile.gettempdir())).glob(prefix + _TOKEN):
        remove_if_abandoned(folder)


def remove_if_abandoned(folder: Path) -> None:
    """Never another user's, or one that a link leads to."""
    with suppress(OSError):
        if not folder.is_symlink() and folder.stat().st_uid == os.geteuid():
            with _mark_of(folder) as mark:
                fcntl.flock(mark, fcntl.LOCK_EX | fcntl.LOCK_NB)
                shutil.rmtree(folder, ignore_errors=True)


def is_temporary(path: Path) -> bool:
    return path.match(HIDDEN + _TOKEN)


def _mark_of(folder: Path) -> BinaryIO:
    return (folder / IN_USE).open("ab")
