"""Keeping freed memory for the next model while there is little, and handing it back once there is much."""

import ctypes
import os
import resource
import sys
from contextlib import suppress

# As malloc.h numbers them: how much is kept, the size that goes straight to the system, and the heaps.
_MALLOC_OPTIONS = {-1: 2**26, -3: 2**24, -8: 2}
_MUCH = 800_000  # kilobytes


def share_memory() -> None:
    """Call it before importing Arrow. Arrow, and each thread, would otherwise keep freed memory to itself."""
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    with suppress(AttributeError):  # only the GNU C library can be asked
        for option, value in _MALLOC_OPTIONS.items():
            ctypes.CDLL(None).mallopt(option, value)


def release_memory(always: bool = False) -> None:
    """So that one stage's peak is not added to the next one's."""
    if not always and resource.getrusage(resource.RUSAGE_SELF).ru_maxrss < _MUCH:
        return
    if arrow := sys.modules.get("pyarrow"):
        arrow.default_memory_pool().release_unused()
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)
