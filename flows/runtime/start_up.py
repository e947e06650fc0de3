"""What makes a process start sooner."""

import gc
import importlib
import logging
import sys
from contextlib import suppress
from types import ModuleType

from tasks.stress.memory import share_memory


def prepare_process() -> None:
    """Call it before importing the libraries."""
    gc.set_threshold(50_000)  # at the usual 700, a fifth of start-up goes on searching modules for garbage
    share_memory()
    # Where Dask is installed, pandera would take half a second to import its frames, which we never validate.
    no_dask = ModuleType("pandera.typing.dask")
    vars(no_dask)["DASK_INSTALLED"] = False
    sys.modules.setdefault(no_dask.__name__, no_dask)


def load_garch() -> None:
    """numba, and its compiled code."""
    importlib.import_module("aguante.market").ewma_variance([0.0, 1.0])


def load_charts() -> None:
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    with suppress(ImportError, OSError):  # the report will tell of it
        importlib.import_module("tasks.report.page")
