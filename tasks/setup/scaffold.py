"""A new workspace: its folders, a commented `aguante.toml`, and a blank template of each form."""

import json
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from string import Template

from schemas.errors import UsageError
from schemas.forms import FORMS
from schemas.settings.history import checked_pack, settings_history_of
from schemas.settings.packs import OWN_PACK, pack_files
from schemas.settings.sections import Settings
from warehouse.drafts import drafting
from warehouse.temporary import clear_abandoned
from warehouse.workspace import SETTINGS_NAME, Workspace

_EXAMPLE = "templates/example-scenario.csv"


def create_workspace(root: Path, jurisdiction: str | None, pack: Path | None = None) -> Workspace:
    """With no jurisdiction, it is the one that the user's own `pack` names, or `basel`."""
    if pack and not (pack.is_dir() and pack_files(pack)):
        raise UsageError(f"{pack} is not a pack: a folder with settings.toml, or with layouts/*.toml.")
    own = pack_files(pack) if pack else {}
    settings = (
        checked_pack(own, jurisdiction).latest
        if own
        else settings_history_of({"jurisdiction": jurisdiction or "basel"}).latest
    )
    workspace = Workspace(root)
    if workspace.settings_file.exists():
        raise UsageError(f"{root} is already a workspace, and was left as it is. Choose another folder.")
    if root.exists() and not root.is_dir():
        raise UsageError(f"{root} is a file. Choose a folder, or a name that is free.")
    clear_abandoned(root)
    # A folder that is already in use for something else keeps its permissions.
    is_ours = not root.exists() or all(path.name == "inbox" for path in root.iterdir())
    texts = {
        SETTINGS_NAME: _commented(settings),
        **{f"{OWN_PACK}/{name}": text for name, text in own.items()},
    }
    for name, form in FORMS.items():
        if not (root / (template := f"templates/{name}.csv")).exists():
            texts[template] = ",".join(form.table.column_names) + "\n"
    if not (root / _EXAMPLE).exists():
        texts[_EXAMPLE] = (files("tasks.setup") / "example-scenario.csv").read_text(encoding="utf-8")
    with drafting(root) as draft:
        for folder in (Workspace(draft).inbox, Workspace(draft).reports):
            folder.mkdir()
        for name, text in texts.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_text(text, encoding="utf-8", newline="")
    if is_ours:
        with suppress(PermissionError):  # another's folder, whose new contents are private anyway
            root.chmod(0o700)
    return workspace


def _commented(settings: Settings) -> str:
    def toml(value: object) -> str:
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
        return json.dumps(value)

    values = {
        **settings.model_dump(include={"jurisdiction", "language", "unit", "outside_system"}),
        **settings.solvency.model_dump(exclude={"scenarios"}),
        **settings.solvency.scenarios["stressed"].model_dump(),
        **settings.resistance.model_dump(),
    }
    template = Template((files("tasks.setup") / "aguante.toml.template").read_text(encoding="utf-8"))
    return template.substitute({name: toml(value) for name, value in values.items()})
