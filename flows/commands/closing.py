"""`close` and `reopen`: freezing a period's results and reports, and lifting that."""

import filecmp
from contextlib import nullcontext
from itertools import count
from pathlib import Path

from schemas.errors import DONE, DONE_IN_PART, AguanteError, UsageError
from schemas.settings.history import SettingsHistory, read_settings
from tasks.ingest.outcomes import has_news
from tasks.inputs.in_force import InForce, read_in_force
from tasks.models.catalogue import stored_tables
from tasks.publish.marts import publish_marts
from tasks.publish.share import shared
from tasks.report.outdated import is_outdated, signed_languages
from tasks.report.write import write_reports
from tasks.stress.plan import Planner
from tasks.text.console import print_notice, print_result
from warehouse.closures import closed_periods
from warehouse.connection import Connection
from warehouse.drafts import copy_file, drafting
from warehouse.migrate import open_warehouse
from warehouse.next_marts import next_marts
from warehouse.pending import pending_closure
from warehouse.query import ask
from warehouse.results import create_result_tables
from warehouse.workspace import Workspace


def close(workspace: Workspace, period: str) -> int:
    settings_history = read_settings(workspace.settings_file)
    with open_warehouse(workspace) as connection:
        planner = Planner.of(connection, read_in_force(connection, settings_history))
        if period not in planner.closed:
            _check_final(workspace, planner, period)
            if has_news(connection, settings_history, workspace):
                print_notice(
                    "warning: the inbox has files that are not yet read. They will not change this period."
                )
            _settle_reports(
                workspace, period, planner.last_run(period), settings_history.at(period).settings.language
            )
        action = None if period in planner.closed else "closed"
        is_done = _record_and_publish(connection, planner.in_force, workspace, period, action)
        drafts = workspace.report_languages(period) - signed_languages(workspace, period)
        is_done = is_done and _restamped(workspace, settings_history, period, drafts)
    was = "was already" if period in planner.closed else "is"
    print_result(f"{period} {was} closed. Its results and reports will not change until it is reopened.")
    return DONE if is_done else DONE_IN_PART


def _record_and_publish(
    connection: Connection,
    in_force: InForce,
    workspace: Workspace,
    period: str,
    action: str | None,
    reason: str | None = None,
) -> bool:
    """Whether the marts show it. It is recorded only once they are on the disk."""
    create_result_tables(connection, stored_tables())
    is_recorded = False
    try:
        with next_marts(connection, workspace) as draft:
            with pending_closure(connection, period, action, reason) if action else nullcontext():
                publish_marts(connection, in_force, draft, workspace)
            is_recorded = action is not None
    except OSError as error:
        if not is_recorded:
            raise
        print_notice(f"error: The marts do not show it yet ({error.strerror}). Run: aguante run")
        return False
    return True


def _restamped(
    workspace: Workspace, settings_history: SettingsHistory, period: str, languages: set[str]
) -> bool:
    """Whether the reports say what the period now is, and analysts have them."""
    is_written = write_reports(workspace, period, sorted(languages))
    return shared(workspace, settings_history) and is_written


def _keep_signed(workspace: Workspace, period: str) -> list[Path]:
    """Copies of the closed period's reports, each under the next free number unless it is kept already."""
    kept = []
    for language in sorted(signed_languages(workspace, period)):
        report = workspace.report_file(period, language)
        places = (workspace.signed_file(report, number) for number in count(1))
        kept.append(
            next(path for path in places if not path.exists() or filecmp.cmp(path, report, shallow=False))
        )
        with drafting(kept[-1].parent) as draft:
            copy_file(report, draft / kept[-1].name)
    return kept


def _check_final(workspace: Workspace, planner: Planner, period: str) -> None:
    cure = f"First run: aguante run --period {period}"
    published = (
        ask(workspace.marts_file, "SELECT period, run_id FROM periods").rows
        if workspace.marts_file.exists()
        else []
    )
    if period not in planner.stored or (period, planner.last_run(period)) not in published:
        raise AguanteError(f"{period} is not published, so it cannot be closed. {cure}")
    if stale := planner.stale(period):
        raise AguanteError(f"{period} is stale ({', '.join(stale)}), so it cannot be closed. {cure}")


def _settle_reports(workspace: Workspace, period: str, run_id: str, default_language: str) -> None:
    """What is frozen must show the figures that are."""
    paths = {
        language: workspace.report_file(period, language)
        for language in {default_language, *workspace.report_languages(period)}
    }
    due = [
        language for language, path in sorted(paths.items()) if not path.exists() or is_outdated(path, run_id)
    ]
    if not write_reports(workspace, period, due):
        raise AguanteError(f"{period} was not closed, since its report is not up to date.")


def reopen(workspace: Workspace, period: str, reason: str) -> int:
    reason = reason.strip().encode(errors="replace").decode()
    if not reason:
        raise UsageError('--reason is kept on record. Say why, as in --reason "ANDINO restated its loans".')
    settings_history = read_settings(workspace.settings_file)
    with open_warehouse(workspace) as connection:
        if period not in closed_periods(connection):
            raise AguanteError(f"{period} is not closed. aguante status lists the periods that are.")
        in_force = read_in_force(connection, settings_history)
        kept = _keep_signed(workspace, period)
        is_done = _record_and_publish(connection, in_force, workspace, period, "reopened", reason)
        is_done = is_done and _restamped(
            workspace, settings_history, period, workspace.report_languages(period)
        )
    for path in kept:
        print_result(f"The signed report is kept: {path}")
    print_result(f"{period} is open. To bring it up to date: aguante run --period {period}")
    return DONE if is_done else DONE_IN_PART
