"""Reading `aguante.toml` into the settings of each period, with errors that name the key."""

import hashlib
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import reduce
from itertools import accumulate
from operator import attrgetter
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import to_json

from aguante import __version__
from schemas.errors import UsageError
from schemas.names import suggestion
from schemas.periods import PERIOD_PATTERN
from schemas.settings.base import flattened, overlay
from schemas.settings.chart_of_accounts import in_full
from schemas.settings.packs import OWN_PACK, Pack, Registry, pack_files
from schemas.settings.problems import explained, not_toml
from schemas.settings.schedule import with_five_fields
from schemas.settings.sections import Settings
from schemas.vocabulary import term

Overlay = Path | dict[str, Any]  # a what-if's settings: a file, or the same from a notebook
# Tables whose keys are terms of a form, and are matched as the form's cells are.
_TERM_TABLES = {
    ("solvency", "crisis_pd"): "segment",
    ("solvency", "segments"): "segment",
    ("solvency", "lgd_increase"): "segment",
    ("solvency", "rate_shocks"): "rate_index",
    ("liquidity", "lines"): "line",
    ("cash_flow", "stress"): "line",
    ("accounts", "balance"): "item",
    ("accounts", "segments"): "segment",
}


@dataclass(frozen=True)
class DatedSettings:
    """The settings from `start` on ("" for the first).

    `set_by_user` has the dotted keys of aguante.toml and of the workspace's own pack; `in_file`, the former.
    """

    start: str
    settings: Settings
    set_by_user: frozenset[str]
    in_file: frozenset[str]
    _digests: dict[tuple[str, ...], str] = field(default_factory=dict, compare=False, repr=False)

    def digest(self, sections: tuple[str, ...], user_keys: tuple[str, ...] = ()) -> str:
        """Of these sections or dotted keys, and of which of `user_keys` the user has set."""
        if (key := (*sections, "", *user_keys)) not in self._digests:
            values = [to_json(attrgetter(section)(self.settings)) for section in sections]
            self._digests[key] = hashlib.sha256(
                repr([values, sorted(self.set_by_user & set(user_keys))]).encode()
            ).hexdigest()
        return self._digests[key]


@dataclass(frozen=True)
class SettingsHistory:
    """`document` is the file that it was read from, with the files of the workspace's pack under "pack"."""

    dated: tuple[DatedSettings, ...]
    document: dict[str, Any]
    pack: Pack

    def at(self, period: str) -> DatedSettings:
        return next(
            dated_settings for dated_settings in reversed(self.dated) if dated_settings.start <= period
        )

    @property
    def base(self) -> Settings:
        return self.dated[0].settings

    @property
    def latest(self) -> Settings:
        return self.dated[-1].settings

    @property
    def registry(self) -> Registry:
        return self.pack.registry

    @property
    def checksum(self) -> str:
        """Changes whenever a rejected file might be read otherwise: with any setting, or the product."""
        parts = [
            __version__,
            *self.pack.own.values(),
            *(
                dated_settings.start + dated_settings.settings.model_dump_json()
                for dated_settings in self.dated
            ),
        ]
        return hashlib.sha256("".join(parts).encode()).hexdigest()


def read_settings(path: Path) -> SettingsHistory:
    """With the pack that lies beside the file, whose mistakes are told first and under its own name."""
    folder = path.parent / OWN_PACK
    with _document(path) as document:
        jurisdiction = document.get("jurisdiction")
    if folder.is_dir() and (own := pack_files(folder)):
        jurisdiction = checked_pack(own, jurisdiction).base.jurisdiction
        document |= {"jurisdiction": jurisdiction, OWN_PACK: own}
    with _told_of(path):
        return with_five_fields(settings_history_of(document))


def checked_pack(own: dict[str, str], jurisdiction: str | None = None) -> SettingsHistory:
    """The settings that a workspace's own pack gives. By default, over the jurisdiction that it names."""
    named = Pack("basel", own).own_settings.get("jurisdiction", "basel")
    Pack(jurisdiction or named, own).check()
    with _told_of(Path(OWN_PACK)):
        return settings_history_of({"jurisdiction": jurisdiction or named, OWN_PACK: own})


def name_of(settings: Overlay) -> str:
    return settings.name if isinstance(settings, Path) else "settings"


def with_what_if(settings_history: SettingsHistory, settings: Overlay, period: str) -> SettingsHistory:
    with _document(settings) as document:
        return laid_over(settings_history, document, period)


def read_what_if(settings: Overlay) -> dict[str, Any]:
    with _document(settings) as document:
        return document


def laid_over(settings_history: SettingsHistory, document: dict[str, Any], period: str) -> SettingsHistory:
    """What a document sets for the period, over the workspace's settings and over each of its [[from]]."""
    top = _undated(document)
    for start, changes in _dated_changes(document.get("from", [])).items():
        top = overlay(top, changes) if start <= period else top
    if top.pop("jurisdiction", settings_history.base.jurisdiction) != settings_history.base.jurisdiction:
        raise UsageError("jurisdiction cannot change in a what-if. Remove it.")
    dated = _dated_changes(settings_history.document.get("from", []))
    entries = [{"period": start, **overlay(entry, top)} for start, entry in dated.items() if start <= period]
    laid = overlay(_undated(settings_history.document), top)
    return settings_history_of({**laid, "from": entries, OWN_PACK: dict(settings_history.pack.own)})


def _undated(document: dict[str, Any]) -> dict[str, Any]:
    return _with_terms({key: value for key, value in document.items() if key not in ("from", OWN_PACK)})


@contextmanager
def _document(settings: Overlay) -> Iterator[dict[str, Any]]:
    """Any error in its settings is told with the file's name."""
    document = _parsed(settings) if isinstance(settings, Path) else _as_toml_gives(settings)
    with _told_of(settings if isinstance(settings, Path) else Path(name_of(settings))):
        if OWN_PACK in document:
            raise UsageError(f"{OWN_PACK} is not a setting. A workspace's own pack is its folder {OWN_PACK}.")
        yield document


def _parsed(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (FileNotFoundError, IsADirectoryError):
        raise UsageError(f"{path} is not a file. Check the path.") from None
    except UnicodeDecodeError:
        raise UsageError(f"{path} is not UTF-8 text. Save it again with that encoding.") from None
    except tomllib.TOMLDecodeError as error:
        raise not_toml(path, error) from None


def _as_toml_gives(value: Any) -> Any:
    """A notebook's settings, with dotted keys as tables, and NumPy's and pandas' values as Python's."""
    if isinstance(value, Mapping):
        table: dict[str, Any] = {}
        for key, inner in value.items():
            nested = reduce(
                lambda rest, name: {name: rest}, reversed(str(key).split(".")), _as_toml_gives(inner)
            )
            table = overlay(table, nested)
        return table
    value = value.tolist() if hasattr(value, "tolist") else value
    return [_as_toml_gives(item) for item in value] if isinstance(value, list | tuple) else value


@contextmanager
def _told_of(path: Path) -> Iterator[None]:
    try:
        yield
    except UsageError as error:
        raise UsageError("\n".join(f"{path}: {line}" for line in str(error).splitlines())) from None


def settings_history_of(document: dict[str, Any]) -> SettingsHistory:
    """A pack may date its values too. In any period, the workspace's are laid over the pack's."""
    pack = Pack(document.get("jurisdiction", "basel"), document.get(OWN_PACK, {}))
    of_pack = {"": _undated(pack.settings)} | _dated_changes(pack.settings.get("from", []))
    of_user = {"": _undated(document)} | _dated_changes(document.get("from", []))
    of_own_pack = {"": _undated(pack.own_settings)} | _dated_changes(pack.own_settings.get("from", []))
    in_own_pack: set[str] = set()
    defaults: dict[str, Any] = {}
    laid: dict[str, Any] = {}
    dated = []
    for start in sorted(of_pack.keys() | of_user.keys()):
        defaults = overlay(defaults, of_pack.get(start, {}))
        laid = overlay(laid, of_user.get(start, {}))
        in_own_pack.update(_leading_to_values(of_own_pack.get(start, {})))
        in_file = frozenset(_dotted_keys(laid))
        settings = _settings(start, defaults, laid)
        for layout, accounts in pack.charts.items():
            for problem in settings.misfits(accounts):
                raise UsageError(f"layouts/{layout}.toml: {problem}")
        dated.append(DatedSettings(start, settings, in_file | in_own_pack, in_file))
    return SettingsHistory(tuple(dated), document, pack)


def _dated_changes(entries: object) -> dict[str, dict[str, Any]]:
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise UsageError("from must be written [[from]], with double brackets, once for each period.")
    changes: dict[str, dict[str, Any]] = {}
    for entry in entries:
        period = entry.get("period")
        if not isinstance(period, str) or not re.fullmatch(PERIOD_PATTERN, period):
            found = "has no period" if period is None else f'has the period "{period}"'
            raise UsageError(f'a [[from]] {found}. Give a year and a month, as in period = "2024-01".')
        if "jurisdiction" in entry:
            raise UsageError(f"[[from]] {period}: jurisdiction cannot change. Use another workspace.")
        dated = _with_terms({key: value for key, value in entry.items() if key != "period"})
        changes[period] = overlay(changes.get(period, {}), dated)
    return dict(sorted(changes.items()))


def _with_terms(table: dict[str, Any], path: tuple[str, ...] = ()) -> dict[str, Any]:
    vocabulary = _TERM_TABLES.get((path[0], path[-1])) if path else None
    if path and path[0] == "accounts" and path[-1] in ("balance", "ratios"):
        table = {name: in_full(formula) for name, formula in table.items()}
    written: dict[str, str] = {}
    for key in table:
        name = term(vocabulary, key) if vocabulary else key
        if written.setdefault(name, key) != key:
            raise UsageError(f'{".".join(path)}: "{written[name]}" and "{key}" both mean {name}. Keep one.')
    return {
        name: _with_terms(table[key], (*path, key)) if isinstance(table[key], dict) else table[key]
        for name, key in written.items()
    }


def _settings(start: str, pack: dict[str, Any], laid: dict[str, Any]) -> Settings:
    # A regression has the variables that its user lists, and no others of the pack's.
    if isinstance(fund := laid.get("fund"), dict) and isinstance(listed := fund.get("variables"), dict):
        kept = {
            name: variable for name, variable in pack["fund"].get("variables", {}).items() if name in listed
        }
        pack = pack | {"fund": pack["fund"] | {"variables": kept}}
    if isinstance(projection := laid.get("projection"), dict) and "drivers" in projection:
        pack = pack | {"projection": pack["projection"] | {"drivers": {}}}
    try:
        return Settings.model_validate(overlay(pack, laid))
    except ValidationError as error:
        prefix = f"[[from]] {start}: " if start else ""
        raise UsageError(
            "\n".join(prefix + _explained(problem, pack) for problem in error.errors())
        ) from None


def _dotted_keys(table: dict[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        yield key
        if isinstance(value, dict):
            yield from (f"{key}.{inner}" for inner in _dotted_keys(value))


def _leading_to_values(table: dict[str, Any]) -> Iterator[str]:
    """As `_dotted_keys`, without the empty tables that every pack has."""
    for key in flattened(table):
        yield from accumulate(key.split("."), "{}.{}".format)


def _explained(problem: Any, pack: dict[str, Any]) -> str:
    if problem["type"] == "missing" and problem["loc"][:2] == ("liquidity", "lines"):
        line = problem["loc"][2]
        cure = suggestion(line, pack["liquidity"]["lines"])
        return f'liquidity.lines: "{line}" is not a line. {cure} To add a line, give its kind.'
    return explained(problem, Settings)
