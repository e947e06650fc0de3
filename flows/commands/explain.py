"""`explain`: a result in sentences, and then the way from its input rows to the published figure."""

import difflib
import json
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from flows.commands.options import check_since
from flows.commands.query import check_output
from flows.commands.report import language_of
from schemas.errors import AguanteError, UsageError
from schemas.marts.base import ModelStatus
from schemas.names import listing, name_key, suggestion
from schemas.settings.history import read_settings
from schemas.tables import table_of
from tasks.explain.account_names import account_names
from tasks.explain.comparison import compared
from tasks.explain.evidence import Evidence, Question, evidence_of, rows_for
from tasks.explain.layout import Sections, sections_of
from tasks.models.base.declaration import Model
from tasks.models.catalogue import BY_NAME, result_tables
from tasks.report.trial import what_it_changes
from tasks.text.bank_labels import BankLabels
from tasks.text.console import print_answer, print_notice, print_result
from tasks.text.language import Language
from tasks.text.spreadsheet import as_xlsx
from warehouse.drafts import write_file
from warehouse.in_force import resolve_names
from warehouse.query import Answer, read_marts, reading_marts
from warehouse.reading import reading_warehouse
from warehouse.records import read_records
from warehouse.results import read_results, read_stored
from warehouse.workspace import Workspace

_LONGEST, _LAST_ROWS = 400, 15


@dataclass(frozen=True)
class Asked:
    """As typed."""

    model: str
    bank: str | None
    group: str | None
    period: str | None
    since: str | None
    what_if: Path | None


def explain(workspace: Workspace, asked: Asked, language: str | None, output: Path | None) -> None:
    if (model := BY_NAME.get(asked.model.strip().lower())) is None:
        raise UsageError(f'"{asked.model}" is not a model. {suggestion(asked.model, BY_NAME)}')
    if output:
        check_output(output, workspace)
        if output.suffix.lower() != ".xlsx":
            raise UsageError(f"--output {output} is a workbook. End its name in .xlsx")
    say = Language(language or language_of(workspace, "9999-12"))
    if workspace.settings_file.is_file():
        sections = _from_the_warehouse(workspace, model, asked, say)
    else:
        sections = _from_the_marts(workspace, model, asked, say)
    if output:
        write_file(output, as_xlsx(sections))
        print_notice(f"Wrote {output}")
    else:
        _show(sections, say)


def _from_the_warehouse(workspace: Workspace, model: Model[Any], asked: Asked, say: Language) -> Sections:
    """Each run is read through a connection of its own, since that holds the filings as the run saw them."""
    settings_history = read_settings(workspace.settings_file)
    with reading_warehouse(workspace, results=result_tables()) as connection:
        runs = {
            period: by_model[model.name].run_id
            for period, by_model in read_stored(connection).items()
            if model.name in by_model
        }
        period = _period_among(runs, model, asked.period)
        status = read_results(connection, table_of(ModelStatus), None, [period])
        status = status[status["model"] == model.name]
        names = resolve_names(connection, settings_history.registry)
        banks = _banks_of(workspace)
        question = Question(model, period, *_entity(status, asked, names.resolve), BankLabels(banks))
        if asked.since:
            check_since(asked.since, period)
            _period_among(runs, model, asked.since)
        files = read_records(connection)["files"]
        evidence = evidence_of(connection, question, runs[period], asked.what_if)
    if len(accounts := evidence.accounts):
        known = [*status["entity"], *banks["bank"], *banks["name"].dropna()]
        accounts.insert(5, "account_name", account_names(accounts, files, workspace.inbox, known))
    if not (asked.since or asked.what_if):
        return sections_of(evidence, say, [], [])
    other = replace(question, period=asked.since or period)
    with reading_warehouse(workspace, results=result_tables()) as connection:
        before = evidence_of(connection, other, runs[other.period], with_steps=False)
    if asked.what_if:
        lead, columns = (
            say("explain.tried", name=asked.what_if.name),
            [say("column.official"), say("column.what_if")],
        )
    else:
        lead, columns = say("explain.since", month=say.month(other.period)), [other.period, period]
    sentences, tables = compared(before, evidence, columns, say)
    return sections_of(evidence, say, [lead, *sentences, ""], tables)


def _from_the_marts(workspace: Workspace, model: Model[Any], asked: Asked, say: Language) -> Sections:
    """For a what-if's folder, or the analysts' copy."""
    if asked.since or asked.what_if:
        raise UsageError(
            f"--since and --what-if need the workspace itself, and {workspace.root} has only marts."
        )
    with reading_marts(workspace.marts_file) as read:
        period = _period_among(set(read("periods")["period"]), model, asked.period)
        status = read("model_status", period)
        status = status[status["model"] == model.name]
        _period_among(set(status["period"]), model, period)
        question = Question(model, period, *_entity(status, asked, name_key), BankLabels(read("banks")))
        run = read("runs", period).set_index("run_id").loc[status["run_id"].iloc[0]]
        settings = json.loads(run["settings"])
        rows = rows_for(
            question, lambda table: read(table.name, period).reindex(columns=table.column_names), settings
        )
        indicators = read("indicators", period)
        marts = {name: read(name) for name in ("publication", "differences")}
    evidence = Evidence(
        **vars(question),
        run_id=run.name,
        version=run["version"],
        settings=settings,
        rows=rows,
        indicators=indicators,
    )
    lead = []
    if isinstance(name := marts["publication"]["what_if"].iloc[0], str):
        marts["differences"] = marts["differences"][marts["differences"]["mart"].isin(list(rows))]
        lead = [
            say("explain.tried_alone", name=name),
            *what_it_changes(marts, say, question.level, question.entity),
            "",
        ]
    return sections_of(evidence, say, lead, []) | {say("explain.steps"): [say("explain.no_steps")]}


def _banks_of(workspace: Workspace) -> pd.DataFrame:
    """For their names. With no marts, they go by their identifiers."""
    try:
        return read_marts(workspace.marts_file, ["banks"])["banks"]
    except AguanteError:
        return pd.DataFrame(columns=["bank", "name"])


def _period_among(periods: Collection[str], model: Model[Any], period: str | None) -> str:
    period = period or max(periods, default="YYYY-MM")
    if period not in periods:
        known = listing(sorted(periods, reverse=True), 12) or "none"
        raise AguanteError(
            f"{model.name} has not been run for {period}; the periods that it has are: {known}. Run: "
            f"aguante run --period {period}"
        )
    return period


def _entity(status: pd.DataFrame, asked: Asked, resolve: Callable[[str], str]) -> tuple[str, str]:
    """Its level and name. Where no bank has the name, --bank finds a group or the system too."""
    typed = next((name for name in (asked.bank, asked.group) if name is not None), "system")
    levels = (
        ["bank", "group", "system"]
        if asked.bank is not None
        else ["system" if asked.group is None else "group"]
    )
    period = status["period"].iloc[0]
    for level in levels:
        rows = status[status["level"] == level].set_index("entity")
        by_key = {name_key(name): name for name in rows.index}
        by_name = {resolve(name): name for name in rows.index} if level == "bank" else {}
        if (entity := by_key.get(name_key(typed)) or by_name.get(resolve(typed))) is not None:
            row = rows.loc[entity]
            if row["status"] != "ok":
                raise AguanteError(
                    f"{entity} has no {row['model']} result for {period} ({row['status']}). {row['reason']}"
                )
            return level, entity
    by_key = {name_key(name): name for name in status.loc[status["level"] == levels[0], "entity"]}
    if not by_key:
        raise UsageError(f"{period} has no {levels[0]} in this model. Give another --bank or --group.")
    nearest = map(by_key.__getitem__, difflib.get_close_matches(name_key(typed)[:100], by_key, 3, 0))
    raise UsageError(f'"{typed}" is not a {levels[0]} of {period}. The nearest are: {listing(nearest)}.')


def _show(sections: Sections, say: Language) -> None:
    for title, parts in sections.items():
        print_result(f"== {title} ==")
        print_result()
        for part in parts:
            if isinstance(part, str):
                print_result(part)
                continue
            rows = part.rows if len(part.rows) <= _LONGEST else part.rows[-_LAST_ROWS:]
            print_answer(Answer(part.columns, rows), null="")
            if len(rows) < len(part.rows):
                print_result(say("explain.cut", shown=len(rows), rows=len(part.rows)))
            print_result()
