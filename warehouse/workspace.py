"""A workspace's files, and the lock that lets one writer in at a time."""

import getpass
import os
import platform
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from schemas.errors import TransientError, UsageError

WAIT_SECONDS = 10.0


class WorkspaceBusy(TransientError):
    """Another process holds the warehouse."""


def user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return f"user {os.getuid()}"


@dataclass(frozen=True)
class Workspace:
    root: Path

    @classmethod
    def existing(cls, root: Path) -> "Workspace":
        workspace = cls(root)
        if not workspace.settings_file.is_file():
            raise UsageError(
                f"{root.absolute()} is not a workspace: it has no aguante.toml. Name one with --workspace, "
                f"or create it with: aguante init {shlex.quote(str(root))}"
            )
        return workspace

    @classmethod
    def published(cls, root: Path) -> "Workspace":
        """For reading marts: a what-if's folder, or an analysts' copy, will also do."""
        return cls(root) if cls(root).marts_file.is_file() else cls.existing(root)

    @property
    def settings_file(self) -> Path:
        return self.root / "aguante.toml"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def warehouse_file(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def marts_file(self) -> Path:
        return self.root / "marts.duckdb"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    def report_file(self, period: str, language: str) -> Path:
        return self.reports / f"{period}-{language}.html"

    def report_files(self, period: str = "????-??") -> list[Path]:
        return sorted(self.reports.glob(f"{period}-e[ns].html"))

    def report_languages(self, period: str) -> set[str]:
        return {path.stem[-2:] for path in self.report_files(period)}

    @property
    def as_option(self) -> str:
        return f"--workspace {shlex.quote(str(self.root))}"

    @contextmanager
    def locked(self, wait: float = WAIT_SECONDS, sign: bool = True) -> Iterator[None]:
        """The operating system holds the lock, so that it ends with its process."""
        lock = FileLock(self.root / ".lock", mode=0o600)
        holder = self.root / ".lock-holder"
        try:
            lock.acquire(timeout=wait)
        except Timeout:
            who = holder.read_text(encoding="utf-8") if holder.is_file() else "another process"
            raise WorkspaceBusy(f"{self.root} is in use by {who}. Try again when it has finished.") from None
        try:
            since = f"{datetime.now():%Y-%m-%d %H:%M:%S}"
            if sign:
                who = f"process {os.getpid()} of {user_name()} on {platform.node()}, since {since}"
                holder.write_text(who, encoding="utf-8")
            yield
        finally:
            lock.release()
