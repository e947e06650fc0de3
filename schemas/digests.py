"""Hashes that stand for what a result rests on."""

import hashlib
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from pathlib import Path

_PACKAGES = ("aguante", "schemas", "warehouse", "tasks")
_LIBRARIES = ("duckdb", "numpy", "pandas", "pyarrow")


def digest(parts: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()


@cache
def edition() -> str:
    """Of the product's code, words and packs, and of the versions of the libraries that shape its rows."""
    root = Path(__file__).parents[1]
    every = hashlib.sha256(repr([import_module(name).__version__ for name in _LIBRARIES]).encode())
    for path in sorted(path for package in _PACKAGES for path in (root / package).rglob("*.*")):
        if path.suffix in (".py", ".toml", ".csv"):
            every.update(path.read_bytes())
    return every.hexdigest()
