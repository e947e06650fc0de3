"""`status`: who has filed and who has not, what was rejected, what is published and what is stale."""

from collections.abc import Mapping

import pandas as pd

from flows.commands.filers import show_filers
from schemas.names import counted, listing
from schemas.settings.history import SettingsHistory, read_settings
from tasks.ingest.arrivals import find_arrivals
from tasks.ingest.contents import Checksums
from tasks.inputs.in_force import InForce, read_in_force
from tasks.publish.record_marts import records_of
from tasks.publish.share import sharing_problem
from tasks.report.outdated import is_outdated
from tasks.text.bank_labels import BankLabels
from tasks.text.console import print_notice, print_result
from tasks.text.grouping import findings_in, grouped
from warehouse.checksums import read_checksums
from warehouse.loading import findings_frame
from warehouse.query import read_marts
from warehouse.reading import reading_warehouse
from warehouse.records import read_filings_around, read_findings
from warehouse.workspace import Workspace, WorkspaceBusy

Records = Mapping[str, pd.DataFrame]
_EVERY = 1_000_000


def show_status(workspace: Workspace, period: str | None) -> None:
    settings_history = read_settings(workspace.settings_file)
    checksums: dict[str, str] = {}
    records, in_force = _records(workspace, settings_history, period, checksums)
    if records is None or records["files"].empty:
        print_result(f"Nothing is loaded yet. Put the forms in {workspace.inbox}, then: aguante run")
    else:
        show_filers(records, in_force, period)
        _show_rejections(records)
        _show_published(records, workspace, in_force)
    if problem := sharing_problem(workspace, settings_history):
        print_result(problem)
    _show_waiting(
        workspace, set() if records is None else set(records["files"]["checksum"]), Checksums(checksums)
    )


def _records(
    workspace: Workspace, settings_history: SettingsHistory, period: str | None, checksums: dict[str, str]
) -> tuple[Records | None, InForce | None]:
    """While another command writes, there are only the published records. Else it fills in `checksums`."""
    if not workspace.warehouse_file.exists():
        return None, None
    try:
        with reading_warehouse(workspace, wait=0) as connection:
            checksums |= read_checksums(connection)
            in_force = read_in_force(connection, settings_history)
            records = records_of(connection, in_force)
            records["filings"] = read_filings_around(connection, period or in_force.register.latest_period())
            errors = [read_findings(connection, "error"), findings_frame(in_force.unconverted)]
            return records | {"findings": pd.concat(errors)}, in_force
    except WorkspaceBusy:
        if not workspace.marts_file.exists():
            raise
        print_notice("The workspace is being written to, so this is how it stood when last published.")
        return read_marts(
            workspace.marts_file, ["files", "filings", "findings", "periods", "banks", "watchlist"]
        ), None


def _show_rejections(records: Records) -> None:
    files, filings, findings = records["files"], records["filings"], records["findings"]
    names = BankLabels(records["banks"])
    outstanding = files[files["outstanding"]]
    print_result()
    if outstanding.empty:
        print_result(f"{counted(len(files), 'file')} read; no rejection is outstanding.")
    if len(retracted := files.loc[files["status"] == "retracted", "name"]):
        print_result(f"Retracted: {listing(retracted, 20)}")
    for file in outstanding.itertuples():
        rejected = filings[(filings["file_id"] == file.file_id) & (filings["status"] == "rejected")]
        # A filing that lacks its exchange rate is judged when read, so that error has only its file's name.
        is_of_file = (findings["file_id"].astype("Int64") == file.file_id).fillna(
            findings["file"] == file.name
        )
        errors = findings[is_of_file & (findings["severity"] == "error")]
        mended = rejected[rejected["superseded"]]
        standing = rejected[~rejected["superseded"]]
        errors = errors[~_labels(errors).isin(set(_labels(mended)) - set(_labels(standing)))]
        whose = _labels(standing.assign(bank=names.of(standing["bank"]))).unique()
        print_result(f"Rejected in {file.name}: {listing(whose, 50) or 'the whole file'}")
        for error in grouped(findings_in(errors.assign(file=None))):
            print_result(f"  {error.located}")


def _labels(rows: pd.DataFrame) -> pd.Series:
    period = (" " + rows["period"].astype("str")).fillna("")
    return rows["bank"].astype("str").fillna("rows with no bank") + period


def _show_published(records: Records, workspace: Workspace, in_force: InForce | None) -> None:
    periods = records["periods"]
    print_result()
    if periods.empty or not workspace.marts_file.exists():
        print_result("Nothing is published. Run: aguante run")
        return
    published = read_marts(workspace.marts_file, ["periods"])["periods"]
    is_withdrawn = ~periods["closed"] & ~periods["period"].isin(
        in_force.register.periods() if in_force else periods["period"]
    )
    withdrawn = set(periods.loc[is_withdrawn, "period"])
    if standing := sorted(set(published["period"]) - withdrawn, reverse=True):
        print_result(f"Published: {listing(standing, most=12)}")
    if withdrawn:
        print_result(f"Withdrawn, but in the marts until the next run: {listing(sorted(withdrawn), most=12)}")
    closed, stale = periods[periods["closed"]], periods[periods["stale"] & ~periods["closed"]]
    if len(closed):
        print_result(f"Closed: {listing(sorted(closed['period'], reverse=True), most=12)}")
    for models, rows in closed[closed["stale"]].groupby("stale_models", sort=False):
        print_result(
            f"Closed and stale, so it would change if reopened: {listing(rows['period'], _EVERY)} "
            f"({models.replace(',', ', ')})."
        )
    for models, rows in stale.groupby("stale_models", sort=False):
        print_result(f"Stale: {listing(rows['period'], _EVERY)} ({models.replace(',', ', ')}).")
    if len(stale):
        first = stale["period"].min()
        last = stale["period"].max()
        print_result(
            f"Run: aguante run --period {first}"
            if first == last
            else f"Run: aguante backfill --from {first} --to {last}"
        )
    runs = published.itertuples()
    if old := [
        run.period
        for run in runs
        if any(is_outdated(path, run.run_id) for path in workspace.report_files(run.period))
    ]:
        print_result(
            f"A report is older than its figures: {listing(old, 12)}. Run: aguante report --period {old[-1]}"
        )
    was_closed = published.loc[published["closed"], "period"]
    if changed := sorted(set(closed["period"]) ^ set(was_closed)):
        print_result(f"Closed or reopened, and not yet in the marts: {listing(changed)}. Run: aguante run")
    if len(waiting := periods.loc[~periods["run_id"].isin(published["run_id"]), "period"]):
        print_result(
            f"Computed but not published: {listing(waiting)}. Run: aguante run --period {waiting.max()}"
        )


def _show_waiting(workspace: Workspace, known: set[str], checksums: Checksums) -> None:
    waiting = []
    for file in find_arrivals([workspace.inbox] if workspace.inbox.exists() else [], workspace.inbox).files:
        if file.path.suffix.lower() != ".txt" and checksums.of(file) not in known:
            waiting.append(file.name)
    if waiting:
        print_result(f"In the inbox, not yet read: {listing(waiting, most=20)}")
