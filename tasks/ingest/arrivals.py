"""Which files a command means, and in what order they count as having arrived."""

import os
import stat
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from schemas.errors import UsageError

# Documents, and copies that are stale or unfinished. A file of any other type may be a regulator's.
_NEVER_TABLES = (
    *(".pdf", ".doc", ".docx", ".odt", ".rtf", ".ppt", ".pptx", ".md", ".html", ".htm", ".eml", ".msg"),
    *(".png", ".jpg", ".jpeg", ".gif", ".json", ".toml", ".py", ".sql", ".log", ".ini", ".db", ".duckdb"),
    *(".bak", ".old", ".orig", ".tmp", ".part", ".partial", ".crdownload", ".download", ".filepart", "~"),
)


@dataclass(frozen=True)
class Arrival:
    """`named` is whether the user named the file itself, and not a folder that has it.

    Its `status` is as it was when found.
    """

    path: Path
    name: str
    status: os.stat_result
    named: bool
    in_inbox: bool = False

    @property
    def place(self) -> str:
        """What makes two files versions of one. In the inbox, it survives a move of the workspace."""
        return self.name if self.in_inbox else os.fsencode(self.path.resolve()).decode(errors="replace")

    @property
    def modified_at(self) -> datetime | None:
        try:
            return datetime.fromtimestamp(self.status.st_mtime, UTC).replace(tzinfo=None)
        except (OSError, ValueError, OverflowError):
            return None


@dataclass(frozen=True)
class Arrivals:
    files: list[Arrival]
    passed_over: list[str]


def find_arrivals(paths: Sequence[Path], inbox: Path | None = None) -> Arrivals:
    """By modification time, then name. A file's name has its folders below the inbox or named folder."""
    files: dict[str, Arrival] = {}  # by their real paths
    passed_over = []
    for path in paths:
        if path.is_file():
            name = _name(path, path.parent, inbox)
            files[os.path.realpath(path)] = Arrival(path, name, path.stat(), True, _is_in(path, inbox))
            continue
        if not path.is_dir():
            raise UsageError(f"{path} is not a file or a folder. Check the path.")
        for folder, names in _walk(path):
            real = os.path.realpath(folder)
            below = _name(folder / "_", path, inbox).removesuffix("_")
            in_inbox = _is_in(folder, inbox)
            for name in names:
                shown = below + os.fsencode(name).decode(errors="replace")
                if name.lower().endswith(_NEVER_TABLES) or not (found := _real_file(f"{real}/{name}")):
                    passed_over.append(shown)
                else:
                    files.setdefault(found[0], Arrival(folder / name, shown, found[1], False, in_inbox))
    ordered = sorted(files.values(), key=lambda file: (file.status.st_mtime_ns, file.name))
    return Arrivals(ordered, sorted(passed_over))


def _real_file(path: str) -> tuple[str, os.stat_result] | None:
    """Where it leads, and how that stands, if that is a file. Paths are text here, since they are many."""
    try:
        status = os.lstat(path)
        if stat.S_ISLNK(status.st_mode):
            path = os.path.realpath(path)
            status = os.lstat(path)
    except (FileNotFoundError, NotADirectoryError):
        return None
    return (path, status) if stat.S_ISREG(status.st_mode) else None


def _walk(folder: Path) -> Iterator[tuple[Path, list[str]]]:
    """Without hidden files, or the lock files that spreadsheets leave. A linked folder is entered once."""

    def refuse(error: OSError) -> None:
        raise error

    seen = set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        seen.add(Path(parent).resolve())
        folders[:] = [
            name
            for name in sorted(folders)
            if not name.startswith((".", "__MACOSX")) and Path(parent, name).resolve() not in seen
        ]
        yield Path(parent), [name for name in names if not name.startswith((".", "~$"))]


def _is_in(file: Path, inbox: Path | None) -> bool:
    return inbox is not None and _whole(file).is_relative_to(_whole(inbox))


def _whole(path: Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100 (links are not followed)


def _name(file: Path, folder: Path, inbox: Path | None) -> str:
    relative = _whole(file).relative_to(_whole(inbox if inbox and _is_in(file, inbox) else folder))
    return os.fsencode(relative.as_posix()).decode(errors="replace")
