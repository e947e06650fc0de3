"""`explain`: one bank's result, from its input rows to the published figure."""

import difflib
from pathlib import Path

from flows.commands.query import check_output
from schemas.errors import AguanteError, UsageError
from schemas.marts.base import ModelStatus
from schemas.names import listing, name_key, suggestion
from schemas.settings.history import SettingsHistory, read_settings
from schemas.tables import table_of
from tasks.explain.evidence import evidence_of
from tasks.explain.layout import Sections, sections_of
from tasks.models.catalogue import BY_NAME, result_tables
from tasks.text.console import print_answer, print_notice, print_result
from tasks.text.language import Language
from tasks.text.spreadsheet import as_xlsx
from warehouse.connection import Connection
from warehouse.drafts import write_file
from warehouse.in_force import resolve_names
from warehouse.query import Answer
from warehouse.reading import reading_warehouse
from warehouse.results import read_results, read_stored
from warehouse.workspace import Workspace

_LONGEST, _LAST_ROWS = 400, 15


def explain(workspace: Workspace, name: str, bank: str, period: str | None, output: Path | None) -> None:
    if (model := BY_NAME.get(name.strip().lower())) is None:
        raise UsageError(f'"{name}" is not a model. {suggestion(name, BY_NAME)}')
    if output:
        check_output(output, workspace)
        if output.suffix.lower() != ".xlsx":
            raise UsageError(f"--output {output} is a workbook. End its name in .xlsx")
    settings_history = read_settings(workspace.settings_file)
    with reading_warehouse(workspace, results=result_tables()) as connection:
        runs = {
            stored_period: by_model[model.name].run_id
            for stored_period, by_model in read_stored(connection).items()
            if model.name in by_model
        }
        period = period or max(runs, default="YYYY-MM")
        if period not in runs:
            known = listing(sorted(runs, reverse=True), 12) or "none"
            raise AguanteError(
                f"{model.name} has not been run for {period}; the periods that it has are: {known}. Run: "
                f"aguante run --period {period}"
            )
        bank = _covered_bank(connection, settings_history, model.name, period, bank)
        evidence = evidence_of(connection, model, period, bank, runs[period])
    say = Language(settings_history.latest.language)
    sections = sections_of(evidence, model.name, bank, period, say)
    if output:
        write_file(output, as_xlsx(sections))
        print_notice(f"Wrote {output}")
    else:
        _show(sections, say)


def _covered_bank(
    connection: Connection, settings_history: SettingsHistory, model: str, period: str, typed: str
) -> str:
    rows = read_results(connection, table_of(ModelStatus), None, [period], level="bank")
    rows = rows[rows["model"] == model].set_index("entity")
    names = resolve_names(connection, settings_history.registry)
    by_key = {name_key(bank): bank for bank in rows.index}
    by_name = {names.resolve(bank): bank for bank in rows.index}
    if (bank := by_key.get(name_key(typed)) or by_name.get(names.resolve(typed))) is None:
        nearest = difflib.get_close_matches(name_key(typed)[:100], by_key, n=3, cutoff=0)
        raise UsageError(
            f'"{typed}" is not a bank of {period}. The nearest are: '
            f"{listing(map(by_key.__getitem__, nearest))}."
        )
    if rows.at[bank, "status"] != "ok":
        raise AguanteError(
            f"{bank} has no {model} result for {period} ({rows.at[bank, 'status']}). "
            f"{rows.at[bank, 'reason']}"
        )
    return bank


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
