"""`report`: a period's report, from the published marts. A closed period's is never written over."""

from schemas.errors import DONE, DONE_IN_PART, AguanteError
from schemas.names import listing
from schemas.settings.history import read_settings
from tasks.publish.share import shared
from tasks.report.write import write_report
from tasks.text.console import print_notice, print_result
from warehouse.query import read_marts
from warehouse.workspace import Workspace


def report(workspace: Workspace, period: str | None, language: str | None) -> int:
    marts = read_marts(workspace.marts_file, ["periods", "publication"])
    periods = marts["periods"].set_index("period")
    period = period or max(periods.index, default="YYYY-MM")
    if period not in periods.index:
        known = listing(sorted(periods.index, reverse=True), most=240) or "none"
        raise AguanteError(
            f"{period} is not published; the periods that are: {known}. Run: aguante run --period {period}"
        )
    settings_history = read_settings(workspace.settings_file) if workspace.settings_file.is_file() else None
    language = language or (
        settings_history.at(period).settings.language
        if settings_history
        else marts["publication"]["language"].iloc[0]
    )
    path = workspace.report_file(period, language)
    if periods.at[period, "closed"] and path.exists():
        print_notice(f"{period} is closed, so its report stands as it was written.")
    else:
        write_report(workspace, period, language)
    print_result(f"Report: {path}")
    return DONE if settings_history is None or shared(workspace, settings_history) else DONE_IN_PART
