"""`check`, `ingest` and `retract`: reading files, and saying what became of each."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import pandas as pd

from schemas.errors import NOTHING_DONE, AguanteError, UsageError
from schemas.identity import BankNames
from schemas.names import listing, suggestion
from schemas.settings.history import SettingsHistory, read_settings, settings_history_of
from tasks.ingest.arrivals import find_arrivals
from tasks.ingest.checking import FileOutcome, check_files
from tasks.ingest.contents import content_of
from tasks.ingest.load import Ingestion
from tasks.ingest.outcomes import exit_status, files_named, load_files, printed_outcomes
from tasks.read.formats.sheets import SUFFIXES
from tasks.read.sheet import Options
from tasks.text.console import print_notice, print_result, progress
from warehouse.in_force import resolve_names
from warehouse.migrate import open_warehouse
from warehouse.reading import reading_warehouse
from warehouse.retractions import loaded_files, set_retracted
from warehouse.workspace import Workspace


def check(paths: Sequence[Path], options: Options, workspace: Workspace | None, mapping: bool = False) -> int:
    settings_history = read_settings(workspace.settings_file) if workspace else settings_history_of({})
    files = files_named(paths, workspace)
    if not files:
        raise _no_files(paths)
    names = _known_names(workspace, settings_history)
    checked = check_files(progress(files, "Checking"), options, names, settings_history)
    outcomes = printed_outcomes(
        _with_mappings(checked, settings_history) if mapping else checked, "valid", on_output=True
    )
    return exit_status(outcomes) if any(outcome.is_stored for outcome in outcomes) else NOTHING_DONE


def _with_mappings(
    outcomes: Iterable[FileOutcome], settings_history: SettingsHistory
) -> Iterator[FileOutcome]:
    """Each file's mapping is printed once its outcome has been."""
    from tasks.explain.mapping import mapping_report

    for outcome in outcomes:
        yield outcome
        if lines := mapping_report(outcome, settings_history):
            for line in (*lines, ""):
                print_result(line)


def ingest(paths: Sequence[Path], options: Options, may_shrink: bool, workspace: Workspace) -> int:
    settings_history = read_settings(workspace.settings_file)
    files = files_named(paths, workspace)
    if paths and not files:
        raise _no_files(paths)
    with open_warehouse(workspace) as connection:
        outcomes = load_files(
            Ingestion(connection, settings_history, options, may_shrink), files, on_output=True
        )
    if not outcomes:
        print_result(f"{workspace.inbox} has no files to load.")
    was_asked = bool(paths) or any(outcome.new_rejections for outcome in outcomes)
    return (
        NOTHING_DONE
        if was_asked and not any(outcome.is_stored for outcome in outcomes)
        else exit_status(outcomes)
    )


def retract(path: Path, workspace: Workspace) -> None:
    """The file with these bytes or, if that is retracted or there is none, the latest with this name."""
    found = next((candidate for candidate in (path, workspace.inbox / path) if candidate.is_file()), None)
    arrival = find_arrivals([found], workspace.inbox).files[0] if found else None
    name = arrival.name if arrival else path.as_posix()
    with open_warehouse(workspace) as connection:
        files = loaded_files(connection)
        readings = files[files["checksum"] == (content_of(arrival).checksum if arrival else None)]
        if (readings["name"] == name).any():
            readings = readings[readings["name"] == name]
        if readings.empty:
            readings = files[files["checksum"] == _checksum_by_name(files, name)]
        versions = files[(files["path"] == readings["path"].iloc[-1]) & ~files["retracted"]]
        if readings["retracted"].all() and len(versions):
            readings = versions[versions["checksum"] == versions["checksum"].iloc[-1]]
        set_retracted(connection, readings.loc[~readings["retracted"], "file_id"].tolist(), True)
    name = readings["name"].iloc[-1]
    if readings["retracted"].all():
        print_result(f"{name} had been retracted already.")
        return
    print_result(f"{name}: retracted. What it had replaced is in force again.")
    if not versions["file_id"].isin(readings["file_id"]).all():
        print_result(
            "It has an earlier version, which is not retracted. The same command withdraws that next."
        )
    print_result("The marts change with the next run or backfill; aguante status lists what is stale.")


def _checksum_by_name(files: pd.DataFrame, name: str) -> str:
    named = files[files["name"] == name]
    if named.empty:
        named = files[files["name"].map(lambda loaded: Path(loaded).name == Path(name).name).astype(bool)]
    if named.empty:
        cure = suggestion(name, files["name"].unique()) if len(files) else "Nothing is loaded."
        raise AguanteError(f'No loaded file is called "{name}", or has its contents. {cure}')
    if named["name"].nunique() > 1:
        raise UsageError(f'"{name}" could be {listing(named["name"].unique())}. Give its folder too.')
    return named.sort_values(["retracted", "file_id"], ascending=[False, True])["checksum"].iloc[-1]


def _known_names(workspace: Workspace | None, settings_history: SettingsHistory) -> BankNames:
    """With the workspace's aliases, so that `check` finds the duplicates that `ingest` would."""
    if workspace and workspace.warehouse_file.exists():
        try:
            with reading_warehouse(workspace, wait=0) as connection:
                return resolve_names(connection, settings_history.registry)
        except (AguanteError, PermissionError):
            print_notice(
                "The warehouse is in use or cannot be opened, so its banks' aliases were not applied."
            )
    return BankNames(settings_history.registry)


def _no_files(paths: Sequence[Path]) -> AguanteError:
    return AguanteError(
        f"No file in {listing(map(str, paths))} ends in {', '.join(SUFFIXES)}. Check the path."
    )
