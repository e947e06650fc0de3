"""Handing freed memory back to the system, so that one stage's peak is not added to the next one's."""

import ctypes
import os
import sys
from contextlib import suppress

_ARENA_MAX = -8  # as malloc.h numbers it


def share_memory() -> None:
    """Call it before importing Arrow. Arrow, and each thread, would otherwise keep freed memory to itself."""
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    with suppress(AttributeError):  # only the GNU C library needs asking, or can be asked
        ctypes.CDLL(None).mallopt(_ARENA_MAX, 2)


def release_memory() -> None:
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)
