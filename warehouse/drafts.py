"""Writing files whole or not at all: each is drafted beside its place, and then renamed into it."""

import errno
import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from schemas.errors import AguanteError
from warehouse.temporary import temporary_folder
from warehouse.workspace import SETTINGS_NAME, logs_of


@contextmanager
def drafting(folder: Path, for_all: bool = False) -> Iterator[Path]:
    """Yields an empty folder, whose files go into `folder` once all are on the disk. An error discards them.

    They are private or, `for_all`, readable by whoever can enter `folder`. If that is new, it is private.
    """
    folder = Path(os.path.realpath(folder))
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    with temporary_folder(missing[-1].parent if missing else folder) as temporary:
        (draft := temporary / "draft").mkdir(mode=0o700)
        try:
            yield draft
            for path in draft.rglob("*"):
                _finish(path, for_all)
            for parent in reversed(missing[1:]):
                parent.mkdir(mode=0o700, exist_ok=True)
            _move(draft, folder, for_all)
        except OSError as error:
            failed = Path(error.filename2 or error.filename or draft)
            if failed.is_relative_to(draft):
                raise OSError(error.errno, error.strerror, str(folder / failed.relative_to(draft))) from None
            raise


def write_file(target: Path, content: bytes) -> None:
    """A new file is private, and one that is replaced keeps its permissions. A link is followed."""
    if _is_stream(target):
        with target.open("ab") as stream:
            stream.write(content)
        return
    real = Path(os.path.realpath(target))
    earlier = real.stat() if real.exists() else None
    try:
        if earlier and not os.access(real, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        with drafting(real.parent) as draft:
            (draft / real.name).write_bytes(content)
    except OSError as error:
        raise AguanteError(
            f"{target} could not be written ({error.strerror}){', and is as it was' if earlier else ''}. "
            "Check the disk's free space, and the permissions of the file and its folder."
        ) from None
    if earlier:
        with suppress(OSError):  # it stays private, rather than open to another group
            os.chown(real, earlier.st_uid if os.geteuid() == 0 else -1, earlier.st_gid)
            real.chmod(stat.S_IMODE(earlier.st_mode))


def copy_file(source: Path, target: Path) -> None:
    """With its modification time, which orders the inbox, and tells at a glance that a copy is current."""
    target.parent.mkdir(parents=True, exist_ok=True)
    before = source.stat()
    shutil.copyfile(source, target)
    with suppress(PermissionError):  # some network drives keep neither
        os.utime(target, ns=(before.st_atime_ns, before.st_mtime_ns))
        target.chmod(0o400 if source.name == "marts.duckdb" else 0o600)


def flush(path: Path) -> None:
    """Some disks, and network drives most of all, say only now that they are full."""
    with path.open("rb") as written:
        os.fsync(written.fileno())


def _is_stream(path: Path) -> bool:
    """A pipe, a device, or a name such as /dev/stdout for a file that is open already."""
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            return True
    except FileNotFoundError:
        return False
    descriptors = Path("/dev/fd").resolve()
    while path.parent.resolve() != descriptors:
        if not path.is_symlink():
            return False
        path = path.parent / path.readlink()
    return True


def _finish(path: Path, for_all: bool) -> None:
    if path.is_symlink():
        return
    mode = stat.S_IMODE(path.stat().st_mode)
    if path.is_dir():
        mode = mode & stat.S_ISGID | (0o755 if for_all else 0o700)
    else:
        mode = 0o444 if for_all else mode & 0o600
        flush(path)
    with suppress(PermissionError):  # a drive that has no permissions
        path.chmod(mode)


def _move(source: Path, target: Path, for_all: bool) -> None:
    if source.is_dir() and target.is_dir():
        # A folder is a workspace once it has its settings, so they go last.
        for path in sorted(source.iterdir(), key=lambda path: (path.name == SETTINGS_NAME, path.name)):
            _move(path, target / path.name, for_all)
        return
    if target.suffix == ".duckdb":
        for log in logs_of(target):  # DuckDB would replay the old file's into the new one
            log.unlink(missing_ok=True)
    try:
        source.replace(target)
    except OSError as error:
        if error.errno != errno.EXDEV or source.is_dir():
            raise
        with drafting(target.parent, for_all) as nearer:  # a subfolder that is on another disk
            copy_file(source, nearer / target.name)
