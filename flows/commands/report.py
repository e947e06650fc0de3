"""`report`: a period's report, from the published marts. A closed period's is never written over."""

from schemas.errors import DONE, DONE_IN_PART, AguanteError
from schemas.names import listing
from schemas.settings.history import read_settings
from tasks.publish.share import shared
from tasks.report.outdated import signed_languages
from tasks.report.write import write_report
from tasks.text.console import print_notice, print_result
from warehouse.query import read_marts
from warehouse.workspace import Workspace


def published_period(workspace: Workspace, period: str | None) -> str:
    """By default, the latest."""
    periods = read_marts(workspace.marts_file, ["periods"])["periods"]["period"].tolist()
    period = period or max(periods, default="YYYY-MM")
    if period not in periods:
        known = listing(sorted(periods, reverse=True), most=240) or "none"
        raise AguanteError(
            f"{period} is not published; the periods that are: {known}. Run: aguante run --period {period}"
        )
    return period


def language_of(workspace: Workspace, period: str) -> str:
    """A what-if's folder, or an analysts' copy, has no settings."""
    if workspace.settings_file.is_file():
        return read_settings(workspace.settings_file).at(period).settings.language
    return read_marts(workspace.marts_file, ["publication"])["publication"]["language"].iloc[0]


def report(workspace: Workspace, period: str | None, language: str | None) -> int:
    period = published_period(workspace, period)
    settings_history = read_settings(workspace.settings_file) if workspace.settings_file.is_file() else None
    language = language or language_of(workspace, period)
    is_closed = read_marts(workspace.marts_file, ["periods"], period)["periods"]["closed"].all()
    path = workspace.report_file(period, language)
    if is_closed and language in signed_languages(workspace, period):
        print_notice(f"{period} is closed, so its report stands as it was written.")
    else:
        write_report(workspace, period, language)
    print_result(f"Report: {path}")
    return DONE if settings_history is None or shared(workspace, settings_history) else DONE_IN_PART
