"""`project`: a file's scenarios beside the baseline, with who fails when, the lowest ratio, and the bill."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from flows.commands.run import check_what_if_output, outcome_of
from flows.runtime.connect import orchestrator
from flows.runtime.own_settings import load_prefect
from flows.runtime.start_up import load_charts
from schemas.errors import DONE_IN_PART, AguanteError
from schemas.names import counted
from schemas.scenarios import BASELINE
from schemas.settings.history import read_settings
from schemas.tables import Style
from tasks.ingest.scenario_file import ScenarioFile
from tasks.models.projection.wording import in_order_of_failure, scenarios_in_words
from tasks.text.bank_labels import BankLabels
from tasks.text.console import print_notice, print_result, print_table, working
from tasks.text.language import Language
from warehouse.query import read_marts
from warehouse.workspace import Workspace

_SAY = Language("en")
_MOST_FAILURES = 25
_FIGURES: tuple[tuple[str, str, Style], ...] = (
    ("Capital ratio today", "first_ratio", "percent"),
    ("Lowest ratio", "lowest_ratio", "percent"),
    ("  in quarter", "worst_quarter", "days"),
    ("Banks that fail", "failures", "days"),
    ("Capital shortfall", "shortfall", "amount"),
    ("Liquidity fund lends", "fund_drawn", "amount"),
    ("  and loses", "fund_loss", "amount"),
    ("Insurer pays out", "payout", "amount"),
    ("  and loses", "insurer_loss", "amount"),
)


def project(workspace: Workspace, file: Path, output: Path, period: str | None, quarters: int | None) -> int:
    check_what_if_output(Workspace(output), workspace)
    settings_history = read_settings(workspace.settings_file)
    ScenarioFile.read(file, settings_history, period)  # a bad one is refused before anything starts
    with orchestrator() as wait_for_server:
        with working("Starting Prefect"):
            load_prefect()
            from flows.commands.summary import tell_gaps_and_warnings
            from flows.what_if import project as flow

            wait_for_server(load_charts)
        outcome = outcome_of(flow, str(workspace.root), str(file), str(output), period, quarters)
    trial = Workspace(output)
    [period] = outcome.periods
    names = ["projection_summary", "projection_scenarios", "model_status", "findings"]
    marts = read_marts(trial.marts_file, names, period)
    labels = BankLabels(read_marts(trial.marts_file, ["banks"])["banks"])
    findings = marts["findings"][marts["findings"]["model"] == "projection"]
    tell_gaps_and_warnings(marts["model_status"], findings, labels)
    if (summary := marts["projection_summary"]).empty:
        raise AguanteError(f"No bank of {period} could be projected, for the reasons above.")
    if (summary["scenario"] == BASELINE).all():
        raise AguanteError(f"No scenario of {file.name} could be run, for the reasons above.")
    for note in findings.loc[findings["severity"] == "info", "message"]:
        print_notice(f"info: {note}")
    print_result(f"{file.name}, from {period}: these are not the official figures.")
    for sentence in scenarios_in_words(marts, _SAY):
        print_result(sentence)
    _show_whole(summary, settings_history.at(period).settings.unit)
    _show_failures(summary, labels)
    print_result(_SAY("gap.projection"))
    print_result(f"Published: {trial.marts_file}")
    for path in outcome.reports:
        print_result(f"Report: {path}")
    return DONE_IN_PART if (findings["severity"] == "error").any() else outcome.exit_status


def _show_whole(summary: pd.DataFrame, unit: str) -> None:
    """The system or, if that has no bank, the largest group."""
    pools = summary[summary["level"] != "bank"].sort_values(["level", "banks"])
    rows = pools[(pools[["level", "entity"]] == pools.iloc[-1][["level", "entity"]]).all(axis=1)]
    rows = rows[rows["feedback"] | (rows["scenario"] != BASELINE)]
    rows = rows.assign(is_first=rows["scenario"] == BASELINE)
    rows = rows.sort_values(["is_first", "scenario", "feedback"], ascending=[False, True, False])
    first = rows.iloc[0]
    whole = "The system" if first["level"] == "system" else f"The group {first['entity']}"
    share = _SAY.number(first["asset_share"], "percent")
    covered = f"{counted(first['banks'], 'bank')}, with {share} of the assets on file"
    print_result()
    print_result(f"{whole}: {covered}." + (f" Amounts in {unit}." if unit else ""))
    header = ["", *(row.scenario if row.feedback else "without feedback" for row in rows.itertuples())]
    table = [[label, *(_SAY.number(value, style) for value in rows[name])] for label, name, style in _FIGURES]
    print_table(header, table, right=range(1, len(header)))
    if resources := ", ".join(_resources(first)):
        print_result(f"Resources: {resources}.")
    if first["omitted"]:
        print_result(_SAY("remark.omitted", inputs=first["omitted"].replace(",", ", ")))


def _resources(row: pd.Series) -> Iterator[str]:
    for name, holder in (("fund_resources", "the liquidity fund"), ("insurer_resources", "the insurer")):
        if pd.notna(row[name]):
            yield f"{holder} has {_SAY.number(row[name], 'amount')}"


def _show_failures(summary: pd.DataFrame, labels: BankLabels) -> None:
    banks = summary[(summary["level"] == "bank") & summary["feedback"] & (summary["scenario"] != BASELINE)]
    for scenario, rows in banks.groupby("scenario"):
        print_result()
        failed = in_order_of_failure(rows)
        if failed.empty:
            weakest = rows.loc[rows["lowest_ratio"].idxmin()]
            ratio = _SAY.number(weakest["lowest_ratio"], "percent")
            print_result(
                f"No bank fails in {scenario}. The weakest is {labels(weakest['entity'])}, at {ratio}."
            )
            continue
        print_result(f"Who fails in {scenario}:")
        table = [
            [
                labels(row.entity),
                row.failure_cause,
                _SAY.number(row.failed_quarter, "days"),
                *(_SAY.number(ratio, "percent") for ratio in (row.first_ratio, row.lowest_ratio)),
                *(_SAY.number(amount, "amount") for amount in (row.payout, row.insurer_loss)),
            ]
            for row in failed.head(_MOST_FAILURES).itertuples()
        ]
        header = ["bank", "for want of", "quarter", "today", "lowest", "payout", "insurer's loss"]
        print_table(header, table, right=range(2, len(header)))
        if len(failed) > _MOST_FAILURES:
            print_result(f"and {len(failed) - _MOST_FAILURES:,} more, in the mart projection_summary.")
    print_result()
