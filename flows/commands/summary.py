"""The short table shown after a run, read back from the published marts."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import pandas as pd

from schemas.marts.ranking import TIERS
from schemas.names import counted, listing
from schemas.tables import table_of
from tasks.models.base.headlines import Headline
from tasks.models.catalogue import MODELS
from tasks.models.ranking.reasons import most_urgent_first
from tasks.publish.absences import coverage_gap, filers_among, notices_among
from tasks.report.trial import changed_first, settings_tried, what_it_changes
from tasks.store.differences import largest_first
from tasks.text.bank_labels import BankLabels
from tasks.text.console import print_answer, print_notice, print_result, print_table
from tasks.text.grouping import findings_in, grouped
from tasks.text.language import Language
from warehouse.query import Answer, read_marts
from warehouse.workspace import Workspace

_MOST_GROUPS = 4
_MOST_GAPS = 30
_MOST_WARNINGS = 5
_MOST_WATCHED = 10
_MOST_DIFFERENCES = 15
_WIDTH = 100
_ENGLISH = Language("en")


def show_headlines(
    workspace: Workspace, period: str, models: set[str], unit: str, reports: Sequence[Path]
) -> None:
    headlines = [headline for model in MODELS if model.name in models for headline in model.headlines]
    names = {table_of(headline.mart).name for headline in headlines} | {
        "model_status",
        "findings",
        "ranking",
        "watchlist",
    }
    marts = read_marts(workspace.marts_file, sorted(names), period)
    status = marts["model_status"][marts["model_status"]["model"].isin(models)]
    labels = BankLabels(read_marts(workspace.marts_file, ["banks"])["banks"])
    tell_gaps_and_warnings(status, marts["findings"], labels)

    covered = status[status["status"] == "ok"]
    groups = sorted(covered.loc[covered["level"] == "group", "entity"].unique())
    aggregates = [
        ("system", "system"),
        *(("group", group) for group in groups if len(groups) <= _MOST_GROUPS),
    ]
    rows = [
        row
        for headline in headlines
        for row in _rows(headline, marts[table_of(headline.mart).name], aggregates, labels)
    ]
    banks = covered.loc[covered["level"] == "bank", "entity"].nunique()
    print_result()
    print_result(f"{period}: {counted(banks, 'bank')}" + (f", amounts in {unit}" if unit else ""))
    if lacking := coverage_gap(status[status["level"] == "system"]):
        print_result(
            f"The system's figures cover at most {lacking[0]:,} of the {lacking[1]:,} banks expected."
        )
    for notice in notices_among(marts["findings"])["message"]:
        print_result(notice)
    if "ranking" in models:
        _show_ranking(marts["ranking"], labels)
    if rows:
        header = ["", *(f"{name} " for _, name in aggregates), "weakest ", "bank"]
        print_table(header, rows, right=range(1, len(header) - 1))
        if any(cell.endswith("*") for row in rows for cell in row[1:-1]):
            print_result("* Estimated: it rests on an assumption, and is not a regulatory figure.")
    _show_watchlist(marts["watchlist"], labels)
    print_result(f"Published: {workspace.marts_file}")
    for path in reports:
        print_result(f"Report: {path}")


def show_what_was_tried(what_if: Workspace) -> None:
    for sentence in what_it_changes(read_marts(what_if.marts_file, ["publication", "differences"]), _ENGLISH):
        print_result(sentence)


def show_differences(what_if: Workspace) -> None:
    marts = read_marts(what_if.marts_file, ["publication", "differences"])
    rows = marts["differences"]
    print_result()
    if rows.empty:
        print_result("No headline figure differs from the official one.")
        return
    shown = changed_first(largest_first(rows), settings_tried(marts)).head(_MOST_DIFFERENCES)[
        ["entity", "mart", "measure", "detail", "official", "what_if"]
    ]
    print_result(f"The largest of {counted(len(rows), 'difference')}, those of a changed scenario first:")
    labels = BankLabels(read_marts(what_if.marts_file, ["banks"])["banks"])
    print_answer(Answer.of(shown.assign(entity=labels.of(shown["entity"]))))
    print_result(f'All of them: aguante query {what_if.as_option} "SELECT * FROM differences"')


def _show_ranking(ranking: pd.DataFrame, labels: BankLabels) -> None:
    if ranking.empty:
        return
    tiers = ranking["tier"].value_counts()
    urgent = most_urgent_first(ranking[ranking["tier"] != "clear"])
    print_result()
    print_result("Ranking: " + ", ".join(f"{tiers.get(tier, 0):,} {tier}" for tier in TIERS))
    for row in urgent.head(_MOST_WATCHED).itertuples():
        place = "no rank" if pd.isna(row.rank) else f"rank {row.rank:,.0f}"
        place += "*" if row.basis == "estimated" else ""
        place += "" if pd.isna(row.previous_rank) else f", was {row.previous_rank:,.0f}"
        print_result(f"  {labels(row.entity)}: {row.tier}, {place}")
        for line in textwrap.wrap(row.reasons, _WIDTH):
            print_result(f"    {line}")
    if (more := len(urgent) - _MOST_WATCHED) > 0:
        print_result(f'  and {more:,} more: aguante query "SELECT entity, tier, rank, reasons FROM ranking"')
    print_result()


def _show_watchlist(signals: pd.DataFrame, labels: BankLabels) -> None:
    """The banks with the most kinds of signal come first."""
    marked = signals["signal"] + signals["basis"].map({"estimated": "*", "filed": ""}).astype("str")
    by_bank = sorted(marked.groupby(signals["entity"]).unique().items(), key=lambda item: -len(item[1]))
    print_result()
    print_result(
        f"Watchlist: {counted(len(by_bank), 'bank')}"
        + (" (* rests on an estimate)" if marked.str.endswith("*").any() else "")
    )
    for bank, names in by_bank[:_MOST_WATCHED]:
        print_result(f"  {labels(bank)}: {', '.join(names)}")
    if len(by_bank) > _MOST_WATCHED:
        print_result(f'  and {len(by_bank) - _MOST_WATCHED} more: aguante query "SELECT * FROM watchlist"')
    print_result()


def _rows(
    headline: Headline, mart: pd.DataFrame, aggregates: list[tuple[str, str]], labels: BankLabels
) -> Iterator[list[str]]:
    for _, rows in headline.cases(mart):
        pooled = [
            _cell(headline, rows[(rows["level"] == level) & (rows["entity"] == name)])
            for level, name in aggregates
        ]
        label = _ENGLISH.headline(headline.name, rows.iloc[0][list(headline.by)].to_dict())
        yield [label, *pooled, *_weakest(headline, rows, labels)]


def _cell(headline: Headline, rows: pd.DataFrame) -> str:
    if rows.empty or pd.isna(value := rows["value"].iloc[0]):
        return "- "
    return _ENGLISH.number(value, headline.style, limit=1) + (
        "*" if rows["basis"].iloc[0] == "estimated" else " "
    )


def _weakest(headline: Headline, rows: pd.DataFrame, labels: BankLabels) -> list[str]:
    banks = rows[rows["level"] == "bank"].dropna(subset="value")
    if headline.worst is None or (values := banks["value"]).nunique() < 2:
        return ["", ""]
    worst = banks[values == (values.min() if headline.worst == "lowest" else values.max())]
    return [_cell(headline, worst), listing(labels.of(worst["entity"]), most=1)]


def tell_gaps_and_warnings(status: pd.DataFrame, findings: pd.DataFrame, labels: BankLabels) -> None:
    _tell_gaps(status, labels)
    for error in findings.loc[(findings["severity"] == "error") & findings["model"].notna(), "message"]:
        print_notice(f"error: {error}")
    _tell_warnings(findings, labels)


def _tell_gaps(status: pd.DataFrame, labels: BankLabels) -> None:
    """Failures come first."""
    banks = status[status["level"] == "bank"]
    wholes = {"every bank": set(banks["entity"].unique()), "every bank that filed": filers_among(banks)}
    gaps = banks[banks["status"] != "ok"].groupby(["status", "reason", "model"])["entity"].agg(tuple)
    alike = gaps.reset_index().groupby(["status", "reason", "entity"])
    for (outcome, reason, entities), rows in islice(alike, _MOST_GAPS):
        whole = (name for name, those in wholes.items() if len(those) > 1 and those == set(entities))
        whom = next(whole, None) or listing(labels.of(entities))
        print_notice(f"{outcome}: {', '.join(rows['model'])} for {whom}. {reason}")
    if (more := len(alike) - _MOST_GAPS) > 0:
        print_notice(f'{counted(more, "more reason")}: aguante query "SELECT * FROM model_status"')


def _tell_warnings(findings: pd.DataFrame, labels: BankLabels) -> None:
    """Those of loading a file were told then."""
    warnings = findings[(findings["severity"] == "warning") & findings["file_id"].isna()]
    told = grouped(findings_in(warnings.drop_duplicates("message").assign(file=None)), few=3, first=1)
    for warning in told[:_MOST_WARNINGS]:
        print_notice(f"warning: {labels.in_message(warning.message.text, warning.bank)}")
    if (more := len(told) - _MOST_WARNINGS) > 0:
        print_notice(f'{counted(more, "more warning")}: aguante query "SELECT * FROM findings"')
