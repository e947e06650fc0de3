"""The task `report`."""

from pathlib import Path

from prefect import State, task
from prefect.cache_policies import NO_CACHE
from prefect.states import Completed

from tasks.report.outdated import signed_languages
from tasks.report.write import write_reports
from warehouse.workspace import Workspace


@task(name="report", task_run_name="report {period}", cache_policy=NO_CACHE, persist_result=False)
def report(workspace: Workspace, period: str, language: str, is_closed: bool) -> State[Path | None]:
    """Writes the period's report from the published marts. Its result is the file, unless that failed.

    It is written again in any other language that it has, so that no two reports disagree.
    """
    due = {language} | workspace.report_languages(period)
    if write_reports(
        workspace, period, sorted(due - signed_languages(workspace, period) if is_closed else due)
    ):
        return Completed(data=workspace.report_file(period, language))
    return Completed(name="Partial", message="The report could not be written")
