"""Writing a period's reports, so that a failure undoes nothing."""

import logging
from collections.abc import Iterable

from schemas.errors import AguanteError
from tasks.text.console import print_notice, working
from warehouse.workspace import Workspace


def write_reports(workspace: Workspace, period: str, languages: Iterable[str]) -> bool:
    """Whether all were written. A failure is told, and undoes nothing."""
    try:
        for language in languages:
            write_report(workspace, period, language)
    except AguanteError as error:
        print_notice(f"error: {error}")
        return False
    return True


def write_report(workspace: Workspace, period: str, language: str) -> None:
    logging.getLogger("matplotlib").setLevel(logging.ERROR)  # it would announce its first search for fonts
    try:
        with working(f"Writing the report of {period}"):
            from tasks.report.page import write_page

            write_page(workspace, period, language)
    except Exception as error:
        raise AguanteError(
            f"The marts are published, but the report of {period} could not be written "
            f"({type(error).__name__}: {error}). Check {workspace.reports}, then: aguante report --period "
            f"{period}"
        ) from error
