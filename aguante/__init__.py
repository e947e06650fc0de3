"""Stress-testing methods as pure functions of arrays and frames, and `open`, for a workspace's results."""

from importlib import import_module
from typing import Any

__version__ = "0.8.0"


def open(directory: Any = ".") -> Any:
    """The workspace in this folder, with `query`, `mart`, `what_if` and `project`, which give DataFrames.

    It starts no server and stores nothing. The rest of the product is loaded only when this is called.
    """
    return import_module("flows.notebook").OpenWorkspace(directory)
