"""`query`: an answer from the published marts, to the terminal or a file."""

import os
import sys
from pathlib import Path

from schemas.errors import UsageError
from tasks.text.console import print_notice
from tasks.text.export import as_csv, as_json, as_parquet, as_table
from warehouse.drafts import write_file
from warehouse.query import Answer, ask, ask_arrow, meanings
from warehouse.workspace import Workspace, logs_of

_BY_SUFFIX = {".csv": "csv", ".json": "json", ".xlsx": "xlsx", ".parquet": "parquet"}


def query(workspace: Workspace, sql: str, form: str | None, output: Path | None) -> None:
    form = form or _BY_SUFFIX.get(output.suffix.lower() if output else "", "table")
    if output is None and form in ("xlsx", "parquet"):
        raise UsageError(f"--format {form} writes a file. Name it with --output FILE.{form}")
    if output is not None:
        check_output(output, workspace)
    if form == "parquet":
        content = as_parquet(ask_arrow(workspace.marts_file, sql))
    elif form == "xlsx":
        content = _workbook(workspace.marts_file, sql)
    else:
        answer = ask(workspace.marts_file, sql)
        is_terminal = output is None and sys.stdout.isatty()
        writers = {"csv": lambda rows: as_csv(rows, is_terminal), "json": as_json, "table": as_table}
        content = writers[form](answer).encode()
    if output is None:
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
    else:
        write_file(output, content)
        print_notice(f"Wrote {output}")


def _workbook(marts: Path, sql: str) -> bytes:
    from tasks.text.language import Language
    from tasks.text.spreadsheet import as_xlsx

    answer = ask(marts, sql)
    [(language, *facts)] = ask(marts, "SELECT language, unit, published_at, what_if FROM publication").rows
    say = Language(language)
    about = [
        (say(f"query.{key}"), fact)
        for key, fact in zip(("unit", "published", "what_if"), facts, strict=True)
        if fact
    ]
    columns = Answer(
        [say(f"query.{key}") for key in ("column", "table", "meaning")],
        list(meanings(marts, sql, answer.columns)),
    )
    return as_xlsx(
        {
            say("query.result"): [answer],
            say("query.about"): [Answer([say("query.query"), sql], about), columns],
        }
    )


def check_output(output: Path, workspace: Workspace) -> None:
    databases = (workspace.warehouse_file, *logs_of(workspace.warehouse_file), workspace.marts_file)
    reports = (*workspace.report_files(), *workspace.signed_files())
    own = (workspace.settings_file, *databases, *workspace.lock_files, *reports)
    target = Path(os.path.realpath(output))
    is_own = target in [path.resolve() for path in own]
    if is_own or target.is_relative_to(workspace.inbox.resolve()):
        raise UsageError(
            f"--output {output} would change the workspace. Choose a file outside its inbox and databases."
        )
    if output.is_dir() or not target.parent.is_dir():
        raise UsageError(f"--output {output} is not a file in a folder that exists. Check the path.")
