"""`brief`: two pages in Word, from the published marts."""

from itertools import count
from pathlib import Path

from flows.commands.options import check_since
from flows.commands.query import check_output
from flows.commands.report import language_of, published_period
from flows.runtime.start_up import load_charts
from schemas.errors import UsageError
from tasks.report.commentary import read_commentary
from tasks.text.console import print_result
from tasks.text.language import Language
from warehouse.drafts import write_file
from warehouse.workspace import Workspace


def brief(
    workspace: Workspace,
    period: str | None,
    since: str | None,
    language: str | None,
    is_anonymous: bool,
    output: Path | None,
) -> None:
    if output:
        check_output(output, workspace)
        if output.suffix.lower() != ".docx":
            raise UsageError(f"--output {output} is a Word document. End its name in .docx")
    period = published_period(workspace, period)
    if since:
        check_since(since, period)
        published_period(workspace, since)
    language = language or language_of(workspace, period)
    commentary = [] if is_anonymous else read_commentary(workspace.notes_file(period))
    load_charts()
    from tasks.report.brief import brief_of
    from tasks.report.model_parts import read_published

    report = read_published(workspace.marts_file, period, Language(language), since)
    output = output or _unused(workspace.brief_file(period, language, is_anonymous))
    write_file(output, brief_of(report, commentary, is_anonymous))
    print_result(f"Brief: {output}")


def _unused(path: Path) -> Path:
    """An earlier brief may have been edited by hand, so a new one goes beside it."""
    names = (path.with_stem(f"{path.stem}-{number}") if number > 1 else path for number in count(1))
    return next(name for name in names if not name.exists())
