"""A workspace's files, and the lock that lets one writer in at a time."""

import fcntl
import getpass
import os
import platform
import shlex
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from schemas.errors import AguanteError, TransientError, UsageError

WAIT_SECONDS = 10.0
SETTINGS_NAME = "aguante.toml"


class WorkspaceBusy(TransientError):
    """Another process holds the warehouse."""


def user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return f"user {os.getuid()}"


def logs_of(database: Path) -> list[Path]:
    """Where DuckDB keeps what is stored and not yet in the file itself."""
    return [Path(f"{database}.wal{stage}") for stage in ("", ".checkpoint", ".recovery")]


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
        return self.root / SETTINGS_NAME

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

    def signed_file(self, report: Path, number: int) -> Path:
        """Where a closed period's report is kept once the period has been reopened."""
        return self.reports / f"{report.stem}-signed-{number}.html"

    def signed_files(self) -> list[Path]:
        return sorted(self.reports.glob("????-??-e[ns]-signed-*.html"))

    def brief_file(self, period: str, language: str, is_anonymous: bool) -> Path:
        return self.reports / f"{period}-{language}-brief{'-anonymous' if is_anonymous else ''}.docx"

    def notes_file(self, period: str) -> Path:
        return self.root / "notes" / f"{period}.md"

    @property
    def as_option(self) -> str:
        return f"--workspace {shlex.quote(str(self.root))}"

    @property
    def origin_file(self) -> Path:
        return self.root / "backup-of.txt"

    @property
    def origin(self) -> Path | None:
        """The workspace that this is a backup of, unless it has been put back in that one's place."""
        if not self.origin_file.is_file():
            return None
        origin = Path(os.fsdecode(self.origin_file.read_bytes().removesuffix(b"\n")))
        return None if os.path.realpath(origin) == os.path.realpath(self.root) else origin

    @property
    def lock_files(self) -> tuple[Path, Path]:
        """The lock, and the note of who holds it."""
        return self.root / ".lock", self.root / ".lock-holder"

    @contextmanager
    def locked(self, wait: float = WAIT_SECONDS, shared: bool = False) -> Iterator[None]:
        """For one writer or, `shared`, for readers. The operating system ends the lock with its process."""
        lock, holder = self.lock_files
        try:
            descriptor = os.open(lock, os.O_CREAT | (os.O_RDONLY if shared else os.O_RDWR), 0o600)
        except OSError as error:
            if not shared:
                raise AguanteError(
                    f"{self.root} cannot be written to ({error.strerror}). Check its permissions and the "
                    "disk's free space."
                ) from None
            descriptor = None
        if descriptor is None:  # a reader who cannot make the lock still has DuckDB's own
            yield
            return
        with ExitStack() as stack:
            stack.callback(os.close, descriptor)
            self._acquire(descriptor, fcntl.LOCK_SH if shared else fcntl.LOCK_EX, wait)
            if not shared:
                who = f"process {os.getpid()} of {user_name()} on {platform.node()}"
                with suppress(OSError):  # a full disk
                    holder.touch(mode=0o600)
                    stack.callback(holder.unlink, missing_ok=True)
                    holder.write_text(f"{who}, since {datetime.now():%Y-%m-%d %H:%M:%S}", encoding="utf-8")
            yield

    def _acquire(self, descriptor: int, kind: int, wait: float) -> None:
        deadline = time.monotonic() + wait
        while True:
            with suppress(BlockingIOError):
                return fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
            if time.monotonic() >= deadline:
                break
            time.sleep(0.05)
        who = ""
        with suppress(OSError):
            who = self.lock_files[1].read_text(encoding="utf-8")
        raise WorkspaceBusy(
            f"{self.root} is in use by {who or 'another process'}. Try again when it has finished."
        )
