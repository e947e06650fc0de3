"""Telling whether a report shows the results that are published. It needs none of the drawing libraries."""

from pathlib import Path

from warehouse.workspace import Workspace


def is_outdated(report: Path, run_id: str) -> bool:
    """`run_id` is its period's last run, which the report names in its head."""
    with report.open("rb") as file:
        return f'<meta name="run" content="{run_id}">'.encode() not in file.read(1000)


def is_draft(report: Path) -> bool:
    """One from a release that stamped none is not."""
    with report.open("rb") as file:
        return b'<meta name="signed" content="no">' in file.read(1000)


def signed_languages(workspace: Workspace, period: str) -> set[str]:
    """Those in which a closed period's report must stand as it is."""
    written = workspace.report_languages(period)
    return {language for language in written if not is_draft(workspace.report_file(period, language))}
