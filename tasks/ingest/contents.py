"""A file's bytes and its checksum. One that the disk shows to be untouched is known without being read."""

import hashlib
import os
import time
from collections.abc import Mapping
from dataclasses import dataclass, field

from tasks.ingest.arrivals import Arrival
from tasks.read.formats.sheets import file_bytes
from tasks.read.sheet import Unreadable

_SETTLED_NS = 3 * 10**9  # longer than the tick of any disk's clock


@dataclass(frozen=True)
class Content:
    """A file's bytes, or why they could not be had. A file with none is known by its name instead."""

    checksum: str
    data: bytes | Unreadable


def content_of(file: Arrival) -> Content:
    try:
        data = file_bytes(file.path)
    except Unreadable as error:
        return Content(hashlib.sha256(f"{file.name}: {error}".encode()).hexdigest(), error)
    return Content(hashlib.sha256(data or file.name.encode()).hexdigest(), data)


def _signature(status: os.stat_result) -> str:
    """A program can put back a file's size and modification time, but not its time of last change."""
    return f"{status.st_dev} {status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


@dataclass
class Checksums:
    """By signature: those that were `known`, and those of the files `met` since."""

    known: Mapping[str, str]
    met: dict[str, str] = field(default_factory=dict)

    def recalled(self, file: Arrival) -> str | None:
        """A file that the user names is always read."""
        signature = _signature(file.status)
        if signature in self.known:
            self.met.setdefault(signature, self.known[signature])
        return None if file.named else self.met.get(signature)

    def of(self, file: Arrival) -> str:
        return self.recalled(file) or self.read(file).checksum

    def read(self, file: Arrival) -> Content:
        """One that has only just changed could change again within the same tick, so it is not remembered."""
        started = time.time_ns()
        content = content_of(file)
        if (
            isinstance(content.data, bytes)
            and content.data
            and started - file.status.st_ctime_ns > _SETTLED_NS
        ):
            self.met[_signature(file.status)] = content.checksum
        return content
