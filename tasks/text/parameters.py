"""Which settings a reader is shown, and how their source is worded."""

from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any

from schemas.settings.base import flattened
from schemas.settings.packs import Pack
from tasks.text.language import Language

_BASE = Pack("basel")
_CITING = {  # the words of the packs' own sources that are not names
    "Basel Committee on Banking Supervision": "committee",
    "Basel III": "basel",
    "table 1": "table",
    "tables 1 and 2": "tables",
}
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


def is_borrowed(pack: Pack, key: str) -> bool:
    """A default that another country's pack leaves as it is was calibrated elsewhere."""
    source = pack.source_of(key)
    at_home = (_BASE.jurisdiction, _BASE.settings["solvency"]["defaults_from"]["jurisdiction"])
    is_the_bases = "." in key and source == _BASE.source_of(key) and source != "assumption"
    return is_the_bases and pack.jurisdiction not in at_home


def changed_settings(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, tuple[Any, Any]]:
    """By dotted key, each with its two values. One that is not set is None, and a removal is one change."""
    old, new = in_use(before), in_use(after)
    changes = {key: (old.get(key), new.get(key)) for key in old | new if old.get(key) != new.get(key)}
    switched = {key: (key not in old, key not in new) for key in changes if key.endswith(".enabled")}
    scenarios = tuple(key.removesuffix("enabled") for key in switched)
    return switched | {key: values for key, values in changes.items() if not key.startswith(scenarios)}


def value_in_words(say: Language, value: Any) -> str:
    if isinstance(value, list):
        return " / ".join(value_in_words(say, item) for item in value)
    if isinstance(value, bool):
        return str(value).lower()
    if value is None:
        return "–"
    return say.formatted(value, "{:.10g}") if isinstance(value, float) else str(value)


def source_in_words(say: Language, pack: Pack, key: str) -> str:
    source = pack.source_of(key)
    for words, own in _CITING.items():
        source = source.replace(words, say(f"cited.{own}"))
    if is_borrowed(pack, key):
        return say("source.borrowed", source=source)
    if source.endswith(_UNCHECKED):
        return say("source.unchecked", source=source.removesuffix(_UNCHECKED))
    return say.name("source", source)
