"""`run` and `backfill`: their flows, on a server, which starts while everything else loads."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flows.runtime.connect import orchestrator
from flows.runtime.own_settings import load_prefect
from flows.runtime.start_up import load_charts, load_garch
from schemas.errors import DONE, DONE_IN_PART, UsageError
from tasks.text.console import print_result, working
from warehouse.temporary import clear_abandoned
from warehouse.workspace import Workspace

if TYPE_CHECKING:
    from flows.outcome import RunOutcome


def outcome_of(flow: Any, *arguments: object) -> "RunOutcome":
    return flow(*arguments, return_state=True).result()


def _soon_needed(models: set[str], report: bool) -> Iterator[Callable[[], None]]:
    if report:
        yield load_charts
    if models & {"cca", "macro", "market_var"}:
        yield load_garch


def run(
    workspace: Workspace,
    period: str | None,
    only: str | None,
    force: bool,
    report: bool,
    history: tuple[str, str, int] | None = None,
) -> int:
    """`history` is the first and last of some periods to backtest beforehand, and the horizon."""
    with orchestrator() as wait_for_server:
        from schemas.settings.history import read_settings
        from tasks.models.catalogue import chosen_models

        models = chosen_models(only)
        settings_history = read_settings(workspace.settings_file)
        with working("Starting Prefect"):
            load_prefect()
            from flows.backtest import backtest
            from flows.commands.summary import show_headlines
            from flows.monthly import monthly

            wait_for_server(*_soon_needed(models, report))
        if history:
            backtest(str(workspace.root), *history, report=False)
        outcome = outcome_of(monthly, str(workspace.root), period, only, force, report)
    show_headlines(
        workspace,
        outcome.periods[0],
        models,
        settings_history.at(outcome.periods[0]).settings.unit,
        outcome.reports,
    )
    return outcome.exit_status


def run_what_if(
    workspace: Workspace, settings: Path, output: Path, period: str | None, only: str | None, report: bool
) -> int:
    check_what_if_output(Workspace(output), workspace)
    with orchestrator() as wait_for_server:
        from schemas.settings.history import read_settings, with_what_if
        from tasks.models.catalogue import chosen_models

        models = chosen_models(only)
        settings_history = read_settings(workspace.settings_file)
        settings_history = with_what_if(settings_history, settings, period or "9999-12")
        with working("Starting Prefect"):
            load_prefect()
            from flows.commands.summary import show_differences, show_headlines, show_what_was_tried
            from flows.what_if import what_if

            wait_for_server(*_soon_needed(models, report))
        outcome = outcome_of(what_if, str(workspace.root), str(settings), str(output), period, only, report)
    print_result(f"What-if {settings.name}: these are not the official figures.")
    show_what_was_tried(Workspace(output))
    show_headlines(
        Workspace(output),
        outcome.periods[0],
        models,
        settings_history.at(outcome.periods[0]).settings.unit,
        outcome.reports,
    )
    show_differences(Workspace(output))
    return outcome.exit_status


def check_what_if_output(output: Workspace, workspace: Workspace) -> None:
    """An earlier what-if may be replaced, and nothing else."""
    from warehouse.query import is_what_if

    folder = output.root.resolve()
    cure = "Name a new or empty folder."
    inside = (workspace.inbox.resolve(), workspace.reports.resolve())
    if folder == workspace.root.resolve() or any(map(folder.is_relative_to, inside)):
        raise UsageError(f"--output {output.root} is the workspace, its inbox or its reports. {cure}")
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"--output {output.root} is a file. {cure}")
    clear_abandoned(output.root)
    held = {path for path in output.root.rglob("*") if path != output.reports}
    if held and not (is_what_if(output.marts_file) and held <= {output.marts_file, *output.report_files()}):
        raise UsageError(f"--output {output.root} holds other files. {cure}")


def run_backfill(
    workspace: Workspace, first: str, last: str, only: str | None, force: bool, dask: str | None
) -> int:
    with orchestrator() as wait_for_server:
        from schemas.settings.history import read_settings
        from tasks.models.catalogue import chosen_models
        from tasks.publish.freshness import is_up_to_date
        from tasks.publish.share import shared

        models = chosen_models(only)
        settings_history = read_settings(workspace.settings_file)
        if not force and is_up_to_date(workspace, settings_history, first, last, models):
            print_result(f"{first} to {last}: 0 periods computed; all are up to date or closed.")
            return DONE if shared(workspace, settings_history) else DONE_IN_PART
        with working("Starting Prefect"):
            load_prefect()
            from flows.backfill import backfill
            from flows.runtime.workers import prepare_processes

            if not dask and first != last:
                prepare_processes()
            wait_for_server()
        return outcome_of(backfill, str(workspace.root), first, last, only, force, dask).exit_status
