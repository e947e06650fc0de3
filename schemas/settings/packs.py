"""Jurisdiction packs: folders of TOML and CSV inside the package. Every pack is laid over `basel`."""

import csv
import tomllib
from fnmatch import fnmatchcase
from functools import cache
from importlib.resources import files
from typing import Any

from pydantic import Field

from schemas.errors import UsageError
from schemas.names import suggestion
from schemas.settings.base import Section, overlay

_PACKS = files("schemas") / "packs"
_TEXT_COLUMNS = ("kind", "level", "collateral", "meaning")


class KnownBank(Section):
    name: str
    aliases: list[str] = Field(default_factory=list)


class Registry(Section):
    """The banks that a pack knows. A spelling matches one if they differ only by `filler_words`."""

    filler_words: list[str] = Field(default_factory=list)
    banks: dict[str, KnownBank] = Field(default_factory=dict)


def jurisdictions() -> list[str]:
    return sorted(pack.name for pack in _PACKS.iterdir() if (pack / "settings.toml").is_file())


def checked_jurisdiction(name: object) -> str:
    if not isinstance(name, str) or name not in jurisdictions():
        raise UsageError(f'"{name}" is not a jurisdiction. {suggestion(str(name), jurisdictions())}')
    return name


@cache
def pack_settings(jurisdiction: str) -> dict[str, Any]:
    pack: dict[str, Any] = {"liquidity": {"lines": _liquidity_lines(jurisdiction)}}
    for name in ("settings.toml", "accounts.toml", "liquidity.toml"):
        pack = overlay(pack, _toml(jurisdiction, name))
    return pack if jurisdiction == "basel" else overlay(pack_settings("basel"), pack)


@cache
def pack_registry(jurisdiction: str) -> Registry:
    return Registry.model_validate(_toml(jurisdiction, "banks.toml"))


def source_of(jurisdiction: str, key: str) -> str:
    """Where the pack's value of a dotted key comes from."""
    return next(source for pattern, source in _sources(jurisdiction) if fnmatchcase(key, pattern))


@cache
def _sources(jurisdiction: str) -> list[tuple[str, str]]:
    return [entry for pack in (jurisdiction, "basel") for entry in _toml(pack, "sources.toml").items()]


def _text(jurisdiction: str, name: str) -> str:
    file = _PACKS / jurisdiction / name
    return file.read_text(encoding="utf-8") if file.is_file() else ""


def _toml(jurisdiction: str, name: str) -> dict[str, Any]:
    return tomllib.loads(_text(jurisdiction, name))


def _liquidity_lines(jurisdiction: str) -> dict[str, dict[str, Any]]:
    lines = {}
    for row in csv.DictReader(_text(jurisdiction, "liquidity-lines.csv").splitlines()):
        name = row.pop("line")
        lines[name] = {
            key: text if key in _TEXT_COLUMNS else float(text) for key, text in row.items() if text
        }
    return lines
