"""The task `report`."""

from pathlib import Path

from prefect import State, task
from prefect.cache_policies import NO_CACHE
from prefect.states import Completed

from tasks.report.write import write_reports
from warehouse.workspace import Workspace


@task(name="report", task_run_name="report {period}", cache_policy=NO_CACHE, persist_result=False)
def report(workspace: Workspace, period: str, language: str, is_closed: bool) -> State[Path | None]:
    """Writes the period's report from the published marts. Its result is the file, unless that failed.

    It is written again in any other language that it has, so that no two reports disagree.
    """
    written = workspace.report_languages(period)
    if write_reports(workspace, period, sorted({language} - written if is_closed else {language} | written)):
        return Completed(data=workspace.report_file(period, language))
    return Completed(name="Partial", message="The report could not be written")
