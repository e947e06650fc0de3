"""Packs: folders of TOML and CSV. A workspace's own lies over its jurisdiction's, and that over `basel`."""

import csv
import hashlib
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache, cached_property
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any

from pydantic import Field

from schemas.errors import UsageError
from schemas.names import suggestion
from schemas.settings.base import Section, flattened, overlay
from schemas.settings.chart_of_accounts import Accounts
from schemas.settings.layout import Layout
from schemas.settings.problems import not_toml, validated

OWN_PACK = "pack"  # the folder in a workspace
_PACKS = files("schemas") / "packs"
_SETTINGS = ("settings.toml", "accounts.toml", "liquidity.toml")
_LINES = "liquidity-lines.csv"
_FILES = (*_SETTINGS, _LINES, "sources.toml", "banks.toml")
_TEXT_COLUMNS = ("kind", "level", "collateral", "meaning")
_LARGEST_FILE = 1 << 20


class KnownBank(Section):
    """`kind` is its kind of institution, and `group` its group until a file gives another."""

    name: str
    aliases: list[str] = Field(default_factory=list)
    kind: str | None = None
    group: str | None = None


class Registry(Section):
    """The banks that a pack knows. A spelling matches one if they differ only by `filler_words`."""

    filler_words: list[str] = Field(default_factory=list)
    kind: str | None = None  # of those that do not give their own
    banks: dict[str, KnownBank] = Field(default_factory=dict)


@dataclass(frozen=True)
class _Folder:
    """One pack's files, by name."""

    name: str
    texts: Mapping[str, str]

    def toml(self, name: str) -> dict[str, Any]:
        try:
            return tomllib.loads(self.texts.get(name, ""))
        except tomllib.TOMLDecodeError as error:
            raise not_toml(f"{self.name}/{name}", error) from None

    @cached_property
    def settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = {"liquidity": {"lines": dict(self._liquidity_lines())}}
        for name in _SETTINGS:
            settings = overlay(settings, self.toml(name))
        return settings

    @cached_property
    def keys(self) -> set[str]:
        return set(flattened(self.settings))

    @cached_property
    def sources(self) -> dict[str, Any]:
        return flattened(self.toml("sources.toml"))

    def _liquidity_lines(self) -> Iterator[tuple[str, dict[str, Any]]]:
        for number, row in enumerate(csv.DictReader(self.texts.get(_LINES, "").splitlines()), start=2):
            try:
                name = row.pop("line")
                factors = {
                    key: text if key in _TEXT_COLUMNS else float(text) for key, text in row.items() if text
                }
            except (KeyError, TypeError, ValueError):
                cure = "Give the column line, commas between cells, and factors as in 0.85."
                raise UsageError(f"{self.name}/{_LINES}, row {number} cannot be read. {cure}") from None
            yield name, factors


@dataclass(frozen=True)
class Pack:
    """All that a workspace takes from packs. `own` has the files of its own pack, by name."""

    jurisdiction: str
    own: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def _folders(self) -> list[_Folder]:
        """From the bottom up. The workspace's own pack may give a name to a new jurisdiction."""
        own = _Folder(OWN_PACK, self.own)
        is_new = self.jurisdiction not in jurisdictions() and self.jurisdiction == own.settings.get(
            "jurisdiction"
        )
        names = ["basel"] if is_new else ["basel", checked_jurisdiction(self.jurisdiction)]
        return [*map(_built_in, dict.fromkeys(names)), own]

    @cached_property
    def settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = {}
        for folder in self._folders:
            settings = overlay(settings, folder.settings)
        return settings

    @property
    def own_settings(self) -> dict[str, Any]:
        return self._folders[-1].settings

    @cached_property
    def built_in_chart(self) -> Accounts | None:
        accounts = self._folders[-2].settings.get("accounts")
        return Accounts.model_validate(accounts) if accounts else None

    @cached_property
    def registry(self) -> Registry:
        banks: dict[str, Any] = {}
        for folder in self._folders:
            banks = overlay(banks, folder.toml("banks.toml"))
        return validated(Registry, banks, f"{OWN_PACK}/banks.toml")

    @cached_property
    def _layout_files(self) -> dict[str, tuple[str, dict[str, Any]]]:
        """By the layout's name, its file and contents, the workspace's own first.

        One of the same name replaces the jurisdiction's or, if it has no tables, is laid over it.
        """
        layouts: dict[str, tuple[str, dict[str, Any]]] = {}
        for folder in self._folders:
            own = {}
            for file in filter(lambda file: file.startswith("layouts/"), folder.texts):
                name = file.removeprefix("layouts/").removesuffix(".toml")
                document = folder.toml(file)
                under = layouts.pop(name, ("", {}))[1]
                own[name] = (
                    f"{folder.name}/{file}",
                    document if "tables" in document else overlay(under, document),
                )
            layouts = own | layouts
        return layouts

    @cached_property
    def layouts(self) -> dict[str, Layout]:
        """In the order in which they are tried."""
        return {
            name: validated(Layout, document, file) for name, (file, document) in self._layout_files.items()
        }

    @property
    def charts(self) -> dict[str, Accounts]:
        """The mappings of the layouts that have their own, by the layout's name."""
        return {name: layout.accounts for name, layout in self.layouts.items() if layout.accounts}

    def layouts_checksum(self, *names: str) -> str | None:
        """Of these layouts or, by default, of all. Comments do not count."""
        chosen = [(name, self._layout_files[name][1]) for name in names or self._layout_files]
        return hashlib.sha256(repr(chosen).encode()).hexdigest() if chosen else None

    def check(self) -> None:
        """Reads every file now, so that a mistake in one stops a command before it starts."""
        _ = self.registry, self.layouts, self._folders[-1].sources

    def source_of(self, key: str) -> str:
        """Where the pack's value of a dotted key comes from."""
        for folder in reversed(self._folders):
            for pattern, source in folder.sources.items():
                if fnmatchcase(key, pattern):
                    return str(source)
            if folder.name == OWN_PACK and key in folder.keys:
                return f"{OWN_PACK}/"
        raise KeyError(key)


def jurisdictions() -> list[str]:
    return sorted(pack.name for pack in _PACKS.iterdir() if (pack / "settings.toml").is_file())


def checked_jurisdiction(name: object) -> str:
    if not isinstance(name, str) or name not in jurisdictions():
        raise UsageError(f'"{name}" is not a jurisdiction. {suggestion(str(name), jurisdictions())}')
    return name


def pack_files(folder: Traversable) -> dict[str, str]:
    """A pack's texts by name. A misnamed file would be passed over in silence, so it is an error."""
    layouts = (folder / "layouts").iterdir() if (folder / "layouts").is_dir() else ()
    found = {file.name: file for file in folder.iterdir()} | {
        f"layouts/{file.name}": file for file in layouts
    }
    texts = {}
    for name, file in sorted(found.items()):
        if name.endswith((".toml", ".csv")) and file.is_file() and not file.name.startswith((".", "~$")):
            if name not in _FILES and not fnmatchcase(name, "layouts/*.toml"):
                cure = f"{suggestion(name, _FILES)} A layout goes in the folder layouts."
                raise UsageError(f"{folder.name}/{name} is not one of a pack's files. {cure}")
            texts[name] = _text(file, f"{folder.name}/{name}")
    return texts


def _text(file: Traversable, name: str) -> str:
    with file.open("rb") as stream:
        content = stream.read(_LARGEST_FILE + 1)
    if len(content) > _LARGEST_FILE:
        raise UsageError(f"{name} is over 1 MB. A pack holds settings and layouts; data goes in the inbox.")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise UsageError(f"{name} is not UTF-8 text. Save it again with that encoding.") from None


@cache
def _built_in(jurisdiction: str) -> _Folder:
    return _Folder(jurisdiction, pack_files(_PACKS / jurisdiction))
