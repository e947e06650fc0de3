"""The order of a run's stages, written once. Each flow chooses its periods, and calls `run_stages`."""

import itertools
from collections.abc import Callable
from typing import Any

from flows.fan_out import fan_out, span_of
from flows.outcome import RunOutcome
from flows.runtime.calls import name_flow_run, run_task
from schemas.settings.history import SettingsHistory, read_settings
from tasks.backtest.task import compare
from tasks.ingest.task import ingest
from tasks.inputs.task import read_inputs
from tasks.publish.marts import WhatIf
from tasks.publish.share import remove_reports
from tasks.publish.task import publish, share
from tasks.report.task import report
from tasks.store.results import record_start
from tasks.store.task import store
from tasks.stress.plan import Agenda, Planner
from tasks.stress.task import plan
from tasks.validate.files import FileReading, ReadFile, read_file
from tasks.validate.task import validate
from warehouse.connection import now
from warehouse.head_start import head_start
from warehouse.migrate import open_warehouse
from warehouse.runs import ending_open_runs
from warehouse.workspace import Workspace

# For the picture in the docs.
BEFORE_MODELS = (ingest, read_inputs, plan)
AFTER_MODELS = (store, publish, report, share)
NESTED = {ingest.name: [validate]}

_MOST_VALIDATIONS = 50  # as tasks; hundreds of task runs stall Prefect's server


def run_stages(
    workspace: Workspace,
    choose: Callable[[Planner], Agenda],
    settings_history: SettingsHistory | None = None,
    *,
    dask: str | None = None,
    what_if: WhatIf | None = None,
    on_rejection: Callable[[], None] = lambda: None,
) -> RunOutcome:
    """From the inbox to the analysts' copy. A what-if has its own settings, and is never shared."""
    started_at = now()
    settings_history = settings_history or read_settings(workspace.settings_file)
    with open_warehouse(workspace) as connection:
        with ending_open_runs(connection), head_start(workspace) as take_copy:
            ingested = run_task(ingest, connection, settings_history, workspace, _validating_as_tasks())
            if ingested.result():
                on_rejection()
            in_force = run_task(read_inputs, connection, settings_history, after=[ingested])
            planned = run_task(plan, connection, in_force, choose, started_at)
            planner, agenda = planned.result()

            name_flow_run(span_of(agenda.periods))
            closed = len(planner.closed.intersection(agenda.periods))
            outcome = RunOutcome(agenda.periods, len(agenda.plans), closed, ingested.result())
            record_start(
                connection, {due.run_id: due.period for due in agenda.plans}, settings_history, started_at
            )
            stored = []
            with fan_out(connection, planner.in_force.indexes, agenda.plans, planned, dask) as computed:
                for plans, results, models in computed:
                    arguments = (connection, planner.in_force, plans, results, outcome.has_rejections)
                    stored.append(
                        run_task(store, span_of([done.period for done in plans]), *arguments, after=models)
                    )
                    outcome.failures += [f"{rows.model} in {rows.period}" for rows in results if rows.failed]

            if agenda.horizon:
                compared = (connection, planner.in_force, agenda.periods, agenda.horizon)
                stored = [run_task(compare, *compared, after=stored or [planned])]
                outcome.backtest_run = stored[0].result()

            published = run_task(
                publish,
                connection,
                planner.in_force,
                workspace,
                what_if,
                take_copy,
                after=stored or [planned],
            )
        connection.close()  # the reports can use its memory; the lock stays
        if not what_if:
            remove_reports(
                workspace, settings_history, planner.withdrawn() & {due.period for due in agenda.plans}
            )
        reported = []
        for period in agenda.reported:
            language = settings_history.at(period).settings.language
            reported.append(
                run_task(report, workspace, period, language, period in planner.closed, after=[published])
            )
            if path := reported[-1].result():
                outcome.reports.append(path)
            else:
                outcome.failures.append("the report")
        if (
            not what_if
            and not run_task(share, workspace, settings_history, after=reported or [published]).result()
        ):
            outcome.failures.append("the copy to publish_to")
    return outcome


def _validating_as_tasks() -> ReadFile:
    """As `read_file`. The first files that it is given are each a task, and the rest plain calls."""
    numbers = itertools.count(1)

    def read(*arguments: Any) -> FileReading:
        if (number := next(numbers)) > _MOST_VALIDATIONS:
            return read_file(*arguments)
        readings: list[FileReading] = []  # Prefect would hold on to a task's result, and to its arguments
        given = [arguments]

        def read_once() -> FileReading:
            readings.append(read_file(*given.pop()))
            return readings[0]

        run_task(validate, number, read_once)
        return readings.pop()

    return read
