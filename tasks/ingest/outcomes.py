"""Loading a batch of files, and telling what became of each."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from schemas.errors import DONE, DONE_IN_PART
from schemas.names import counted, listing
from schemas.settings.history import SettingsHistory
from tasks.ingest.arrivals import Arrival, find_arrivals
from tasks.ingest.checking import FileOutcome
from tasks.ingest.events import unknown_events
from tasks.ingest.load import Ingestion
from tasks.ingest.lots import load_all
from tasks.text.console import print_notice, print_result, progress
from tasks.text.grouping import grouped
from tasks.validate.files import ReadFile, read_file
from tasks.validate.rates import missing_rates
from warehouse.checksums import store_checksums
from warehouse.connection import Connection
from warehouse.currencies import read_unconverted, remember_unconverted, resolve_currencies
from warehouse.in_force import resolve_names
from warehouse.workspace import Workspace

_MOST_NOTES = 20  # of a file's warnings; every kind of error is shown


def ingest_inbox(
    connection: Connection,
    settings_history: SettingsHistory,
    workspace: Workspace,
    read: ReadFile = read_file,
) -> list[FileOutcome]:
    ingestion = Ingestion(connection, settings_history, read=read)
    return load_files(ingestion, files_named([], workspace), on_output=False, is_whole_inbox=True)


def has_news(connection: Connection, settings_history: SettingsHistory, workspace: Workspace) -> bool:
    files = find_arrivals([workspace.inbox] if workspace.inbox.exists() else [], workspace.inbox).files
    return not all(map(Ingestion(connection, settings_history).has_seen, files))


def exit_status(outcomes: Sequence[FileOutcome]) -> int:
    return DONE_IN_PART if any(outcome.new_rejections for outcome in outcomes) else DONE


def files_named(paths: Sequence[Path], workspace: Workspace | None) -> list[Arrival]:
    inbox = workspace.inbox if workspace else None
    arrivals = find_arrivals(paths or ([inbox] if inbox and inbox.exists() else []), inbox)
    if arrivals.passed_over:
        print_notice(f"Passed over, as not tables: {listing(arrivals.passed_over)}.")
    return arrivals.files


def load_files(
    ingestion: Ingestion, files: Sequence[Arrival], on_output: bool, is_whole_inbox: bool = False
) -> list[FileOutcome]:
    """The whole inbox shows which of the checksums are of no more use."""
    loaded = zip(progress(files, "Loading"), load_all(ingestion, files), strict=True)
    outcomes = printed_outcomes((outcome for _, outcome in loaded), "loaded", on_output)
    checksums = ingestion.checksums
    if checksums.met.keys() - checksums.known.keys():
        others = {} if is_whole_inbox else checksums.known
        store_checksums(ingestion.connection, {**others, **checksums.met})
    outcomes = _with_unconverted(ingestion, outcomes, on_output)
    if any("events" in (outcome.forms or ()) for outcome in outcomes):
        _tell_findings(FileOutcome("", findings=unknown_events(ingestion.connection)))
    return outcomes


def _with_unconverted(
    ingestion: Ingestion, outcomes: list[FileOutcome], on_output: bool
) -> list[FileOutcome]:
    """A rate may follow its filings, so those that lack one are known only when the whole batch is in."""
    connection = ingestion.connection
    resolve_names(connection, ingestion.settings_history.registry)
    resolve_currencies(connection, ingestion.settings_history)
    unconverted = read_unconverted(connection).query("is_new")
    remember_unconverted(connection, unconverted["filing_id"])
    say = print_result if on_output else print_notice
    for name, rows in unconverted.groupby("file", sort=False):
        rejected = rows["filing_id"].nunique()
        _tell_findings(FileOutcome(name, findings=missing_rates(rows)))
        say(f"{name}: {counted(rejected, 'filing')} rejected after all, for want of an exchange rate")
        at = next((at for at, outcome in enumerate(outcomes) if outcome.name == name), None)
        outcome = FileOutcome(name, is_stored=True) if at is None else outcomes.pop(at)
        outcomes.append(replace(outcome, new_rejections=outcome.new_rejections + rejected))
    return outcomes


def printed_outcomes(outcomes: Iterable[FileOutcome], accepted: str, on_output: bool) -> list[FileOutcome]:
    say = print_result if on_output else print_notice
    told = []
    for outcome in outcomes:
        told.append(outcome if outcome.unchanged else replace(outcome, filed=[], bulletin=None))
        if outcome.stray:
            print_notice(f"Passed over, as not a table: {outcome.name}.")
        elif outcome.reinstated:
            say(f"{outcome.name}: reinstated")
        elif outcome.unchanged:
            _tell_findings(outcome)
        else:
            _tell_findings(
                replace(outcome, findings=outcome.findings + outcome.doubts()) if on_output else outcome
            )
            say(f"{outcome.name}: {_summary(outcome, accepted)}")
    if unchanged := sum(outcome.unchanged for outcome in told):
        say(f"{counted(unchanged, 'file')} had been read before, and changed nothing.")
    return told


def _tell_findings(outcome: FileOutcome) -> None:
    findings = grouped(outcome.findings)
    notes = [finding for finding in findings if finding.severity != "error"]
    notes.sort(key=lambda finding: finding.severity != "warning")
    errors = [finding for finding in findings if finding.severity == "error"]
    for finding in errors + notes[:_MOST_NOTES]:
        print_notice(f"{finding.severity}: {finding.located}")
    if len(notes) > _MOST_NOTES:
        print_notice(
            f"{outcome.name} has {counted(len(notes) - _MOST_NOTES, 'more note')}; a run publishes all in "
            "findings."
        )


def _summary(outcome: FileOutcome, accepted: str) -> str:
    if not outcome.forms:
        return "rejected" if outcome.rejected else "nothing to load"
    rejected = f", {outcome.rejected:,} rejected" if outcome.rejected else ""
    return f"{', '.join(outcome.forms)}; {counted(outcome.accepted, 'filing')} {accepted}{rejected}"
