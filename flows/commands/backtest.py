"""`backtest`: its flow, and the records in short."""

from flows.commands.run import outcome_of
from flows.runtime.connect import orchestrator
from flows.runtime.own_settings import load_prefect
from flows.runtime.start_up import load_charts
from tasks.text.console import print_result, working
from warehouse.workspace import Workspace


def backtest(workspace: Workspace, first: str, last: str, horizon: int) -> int:
    with orchestrator() as wait_for_server:
        from schemas.settings.history import read_settings

        read_settings(workspace.settings_file)
        with working("Starting Prefect"):
            load_prefect()
            from flows.backtest import backtest as backtest_flow
            from flows.commands.records import show_records
            from flows.runtime.workers import prepare_processes

            if first != last:
                prepare_processes()
            wait_for_server(load_charts)
        outcome = outcome_of(backtest_flow, str(workspace.root), first, last, horizon)
    outcome.print_failures()
    show_records(workspace, outcome.backtest_run, horizon)
    print_result(f"Published: {workspace.marts_file}")
    for path in outcome.reports:
        print_result(f"Report: {path}")
    return outcome.exit_status
