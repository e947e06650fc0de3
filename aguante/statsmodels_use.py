"""Using statsmodels, which is slow to import, from models that run on threads."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

_LOCK = threading.Lock()


@contextmanager
def using_statsmodels() -> Iterator[None]:
    """Import it and call it in here, where its warnings are silenced.

    One thread enters at a time: its modules import each other, and the warnings' filters are shared.
    """
    with _LOCK:
        import_module("statsmodels.tools.sm_exceptions")  # which turns its own warnings on
        with warnings.catch_warnings(action="ignore"):
            yield
