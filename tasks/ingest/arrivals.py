"""Which files a command means, and in what order they count as having arrived."""

import os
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
    """`named` is whether the user named the file itself, and not a folder that has it."""

    path: Path
    name: str
    named: bool
    in_inbox: bool = False

    @property
    def place(self) -> str:
        """What makes two files versions of one. In the inbox, it survives a move of the workspace."""
        return self.name if self.in_inbox else os.fsencode(self.path.resolve()).decode(errors="replace")

    @property
    def modified_at(self) -> datetime | None:
        try:
            return datetime.fromtimestamp(self.path.stat().st_mtime, UTC).replace(tzinfo=None)
        except (OSError, ValueError, OverflowError):
            return None


@dataclass(frozen=True)
class Arrivals:
    files: list[Arrival]
    passed_over: list[str]


def find_arrivals(paths: Sequence[Path], inbox: Path | None = None) -> Arrivals:
    """By modification time, then name. A file's name has its folders below the inbox or named folder."""
    files: dict[Path, Arrival] = {}
    passed_over = []
    for path in paths:
        if path.is_file():
            files[path.resolve()] = Arrival(path, _name(path, path.parent, inbox), True, _is_in(path, inbox))
            continue
        if not path.is_dir():
            raise UsageError(f"{path} is not a file or a folder. Check the path.")
        for file in _walk(path):
            if not file.name.lower().endswith(_NEVER_TABLES) and file.is_file():
                files.setdefault(
                    file.resolve(), Arrival(file, _name(file, path, inbox), False, _is_in(file, inbox))
                )
            else:
                passed_over.append(_name(file, path, inbox))
    ordered = sorted(files.values(), key=lambda file: (file.path.stat().st_mtime_ns, file.name))
    return Arrivals(ordered, sorted(passed_over))


def _walk(folder: Path) -> Iterator[Path]:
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
        yield from (Path(parent, name) for name in names if not name.startswith((".", "~$")))


def _is_in(file: Path, inbox: Path | None) -> bool:
    return inbox is not None and _whole(file).is_relative_to(_whole(inbox))


def _whole(path: Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100 (links are not followed)


def _name(file: Path, folder: Path, inbox: Path | None) -> str:
    relative = _whole(file).relative_to(_whole(inbox if inbox and _is_in(file, inbox) else folder))
    return os.fsencode(relative.as_posix()).decode(errors="replace")
