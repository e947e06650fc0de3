"""Letting a model read only the settings that it declares, since its staleness rests on those."""

from collections.abc import Collection
from typing import Any, cast

from schemas.settings.sections import Settings


class UndeclaredSetting(Exception):
    """A model read a setting whose change would have left its results looking up to date."""


class _Declared:
    def __init__(self, section: object, keys: Collection[str], prefix: str) -> None:
        self._section = section
        self._keys = keys
        self._prefix = prefix

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        value = getattr(self._section, name)
        key = self._prefix + name
        if key in self._keys:
            return value
        if any(declared.startswith(f"{key}.") for declared in self._keys):
            return _Declared(value, self._keys, f"{key}.")
        raise UndeclaredSetting(f"it reads {key}, which is not among its settings")


def only(settings: Settings, keys: Collection[str]) -> Settings:
    """The same settings, which raise on anything outside these sections and dotted keys."""
    return cast(Settings, _Declared(settings, keys, ""))
