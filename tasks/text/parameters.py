"""Which settings a reader is shown, and how their source is worded."""

from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any

from schemas.settings.base import flattened
from schemas.settings.packs import Pack
from tasks.text.language import Language

_BASE = Pack("basel")
_UNCHECKED = " (not checked against its text)"


def in_use(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The values that are set, by dotted key. A removed scenario shows only that it is removed.

    A fund variable's declared direction is left out unless the fund's scenarios follow it.
    """
    flat = flattened(settings)
    if flat.get("fund.direction") == "harmful":
        flat = {key: value for key, value in flat.items() if not fnmatchcase(key, "fund.variables.*.adverse")}
    removed = tuple(key.removesuffix("enabled") for key in flat if key.endswith(".enabled") and not flat[key])
    return {
        key: value
        for key, value in flat.items()
        if value is not None and (not value if key.endswith(".enabled") else not key.startswith(removed))
    }


def source_in_words(say: Language, pack: Pack, key: str) -> str:
    """A default that another country's pack leaves as it is was calibrated elsewhere, and says so."""
    source = pack.source_of(key)
    at_home = (_BASE.jurisdiction, _BASE.settings["solvency"]["defaults_from"]["jurisdiction"])
    is_borrowed = pack.jurisdiction not in at_home and "." in key and source == _BASE.source_of(key)
    if is_borrowed and source != "assumption":
        return say("source.borrowed", source=source)
    if source.endswith(_UNCHECKED):
        return say("source.unchecked", source=source.removesuffix(_UNCHECKED))
    return say.name("source", source)
