"""The command line. Each command imports what it needs when it runs, so that the others start quickly."""

import atexit
import gc
import io
import os
import signal
import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer

import schemas
from aguante import __version__
from flows.commands.options import (
    Bank,
    Dates,
    Decimal,
    First,
    Force,
    Format,
    InLanguage,
    Last,
    Month,
    Only,
    OnlySheet,
    Period,
    ReadAs,
    Root,
    Series,
    Since,
    check_span,
    marts_of,
    reading_options,
    workspace_if_any,
    workspace_of,
)
from flows.runtime.start_up import prepare_process
from schemas.errors import NOTHING_DONE, AguanteError, UsageError
from schemas.periods import checked_period
from tasks.text.console import print_notice, print_notices, print_result

_PACKS = ", ".join(
    sorted(file.parent.name for file in Path(schemas.__file__).parent.glob("packs/*/settings.toml"))
)

app = typer.Typer(
    help="Monthly stress tests of a banking system, from regulatory forms to published marts.",
    epilog="Exit status: 0 done, 1 nothing could be done, 2 wrong usage or settings, 3 done in part.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print_result(f"aguante {__version__}")
        raise typer.Exit


@app.callback()
def _common(
    context: typer.Context,
    root: Root = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    context.obj = root


@app.command()
def demo(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="Where to build it.")] = Path(
        "aguante-demo"
    ),
) -> None:
    """Simulate a banking system, and run every model on it."""
    from flows.commands.demo import run_demo

    raise typer.Exit(run_demo(directory))


@app.command()
def init(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="The new workspace.")],
    jurisdiction: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help=f"The pack of defaults and layouts: {_PACKS}. By default, basel.",
        ),
    ] = None,
    pack: Annotated[Path | None, typer.Option(metavar="DIR", help="Your own pack, to copy in.")] = None,
) -> None:
    """Create a workspace, with settings and blank forms."""
    from tasks.setup.scaffold import create_workspace

    workspace = create_workspace(directory, jurisdiction and jurisdiction.strip().lower(), pack)
    print_result(f"Created {workspace.root}. Its settings are in aguante.toml, and blank forms in templates.")
    print_result(f"Put the filings in {workspace.inbox}, then: aguante run {workspace.as_option}")


@app.command()
def check(
    context: typer.Context,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH", help="Files or folders.")],
    root: Root = None,
    bank: Bank = None,
    series: Series = None,
    decimal: Decimal = None,
    dates: Dates = None,
    sheet: OnlySheet = None,
    form: ReadAs = None,
    mapping: Annotated[
        bool, typer.Option("--mapping", help="Show what was taken from where, and what was left unmapped.")
    ] = False,
) -> None:
    """Read and validate files, and store nothing. It needs no workspace, but uses one's settings."""
    from flows.commands import ingest as loading

    options = reading_options(bank, series, decimal, dates, sheet, form)
    raise typer.Exit(loading.check(paths, options, workspace_if_any(context, root), mapping))


@app.command()
def layout(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="One of the regulator's files.")],
    root: Root = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE.toml", help="Write to this new file.")
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheet to draft from; by default, the likeliest.")
    ] = None,
    bank: Bank = None,
    decimal: Decimal = None,
    dates: Dates = None,
) -> None:
    """Draft a layout for a file that nothing reads yet. It needs no workspace, but uses one's settings."""
    from flows.commands.layout import layout as draft_layout

    options = reading_options(bank, None, decimal, dates)
    draft_layout(file, output, sheet, options, workspace_if_any(context, root))


@app.command()
def ingest(
    context: typer.Context,
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="PATH", help="Files or folders; by default, the inbox."),
    ] = None,
    root: Root = None,
    bank: Bank = None,
    series: Series = None,
    decimal: Decimal = None,
    dates: Dates = None,
    sheet: OnlySheet = None,
    form: ReadAs = None,
    replace: Annotated[
        bool,
        typer.Option("--replace", help="Accept a correction that drops most rows, or restores earlier ones."),
    ] = False,
    patch: Annotated[bool, typer.Option("--patch", help="Correct only the rows given.")] = False,
) -> None:
    """Load files into the warehouse. The next run publishes them."""
    from flows.commands import ingest as loading

    options = reading_options(bank, series, decimal, dates, sheet, form, patch)
    if not paths and any((bank, series, decimal, dates, sheet, form, patch)):
        raise UsageError("Options such as --bank and --decimal describe particular files. Name them.")
    raise typer.Exit(loading.ingest(paths or [], options, replace, workspace_of(context, root)))


@app.command()
def run(
    context: typer.Context,
    root: Root = None,
    period: Period = None,
    only: Only = None,
    force: Force = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Publish the marts only.")] = False,
    what_if: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Try these settings on top, and store nothing.")
    ] = None,
    output: Annotated[Path | None, typer.Option(metavar="DIR", help="Where the what-if goes.")] = None,
) -> None:
    """Load the inbox, run one period, publish and report."""
    from flows.commands.run import run as run_period
    from flows.commands.run import run_what_if

    period = None if period is None else checked_period(period)
    if what_if and output:
        raise typer.Exit(
            run_what_if(workspace_of(context, root), what_if, output, period, only, not no_report)
        )
    if what_if or output:
        raise UsageError("--what-if FILE.toml and --output DIR go together. Give both.")
    raise typer.Exit(run_period(workspace_of(context, root), period, only, force, not no_report))


@app.command()
def project(
    context: typer.Context,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table of scenarios, or settings with some.")
    ],
    output: Annotated[Path, typer.Option(metavar="DIR", help="Where its marts and report go.")],
    root: Root = None,
    period: Period = None,
    quarters: Annotated[
        int | None, typer.Option(min=1, max=20, help="How far to project; by default, to the scenario's end.")
    ] = None,
) -> None:
    """Run a scenario beside the baseline: who fails when, and the bill."""
    from flows.commands.project import project as project_file

    period = None if period is None else checked_period(period)
    raise typer.Exit(project_file(workspace_of(context, root), file, output, period, quarters))


@app.command()
def backfill(
    context: typer.Context,
    first: First,
    last: Last,
    address: Annotated[
        str | None, typer.Argument(metavar="[ADDRESS]", help="After --dask, a scheduler's address.")
    ] = None,
    root: Root = None,
    only: Only = None,
    force: Force = False,
    dask: Annotated[
        bool, typer.Option("--dask", help="Use Dask: a local cluster, or the one at ADDRESS.")
    ] = False,
) -> None:
    """Run many periods on all cores, and publish."""
    from flows.commands.run import run_backfill

    if address and not dask:
        raise UsageError(f'"{address}" is not an option. A Dask scheduler goes after --dask.')
    check_span(first, last)
    cluster = (address or "local") if dask else None
    raise typer.Exit(run_backfill(workspace_of(context, root), first, last, only, force, cluster))


@app.command()
def backtest(
    context: typer.Context,
    first: First,
    last: Last,
    root: Root = None,
    horizon: Annotated[
        int, typer.Option(metavar="MONTHS", min=1, max=120, help="How long after a period an event counts.")
    ] = 24,
) -> None:
    """Set each period's results beside what followed, and publish the record."""
    from flows.commands.backtest import backtest as run_backtest

    check_span(first, last)
    raise typer.Exit(run_backtest(workspace_of(context, root), first, last, horizon))


@app.command()
def serve(context: typer.Context, root: Root = None) -> None:
    """Run the monthly schedule until stopped."""
    from flows.commands.serve import serve as serve_schedule

    serve_schedule(workspace_of(context, root))


@app.command()
def retract(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Its path, or its name as loaded.")],
    root: Root = None,
) -> None:
    """Withdraw a loaded file."""
    from flows.commands import ingest as loading

    loading.retract(file, workspace_of(context, root))


@app.command()
def query(
    context: typer.Context,
    sql: Annotated[
        str, typer.Argument(metavar="SQL", help='As in "SELECT * FROM solvency", or "SHOW TABLES".')
    ],
    root: Root = None,
    form: Annotated[
        Format | None, typer.Option("--format", help="By default, as --output ends, or else a table.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write to this file.")
    ] = None,
) -> None:
    """Read the published marts with SQL."""
    from flows.commands.query import query as answer

    answer(marts_of(context, root), sql, form, output)


@app.command()
def report(
    context: typer.Context,
    root: Root = None,
    period: Period = None,
    lang: InLanguage = None,
) -> None:
    """Write the report from the published marts."""
    from flows.commands import report as reporting

    raise typer.Exit(
        reporting.report(marts_of(context, root), period and checked_period(period), lang and lang.value)
    )


@app.command()
def brief(
    context: typer.Context,
    root: Root = None,
    period: Period = None,
    since: Since = None,
    lang: InLanguage = None,
    anonymous: Annotated[
        bool, typer.Option("--anonymous", help="Name no bank, and leave out the commentary.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE.docx", help="By default, in reports.")
    ] = None,
) -> None:
    """Write two pages for a board, in Word."""
    from flows.commands.brief import brief as write_brief

    period = period and checked_period(period)
    write_brief(
        marts_of(context, root),
        period,
        since and checked_period(since),
        lang and lang.value,
        anonymous,
        output,
    )


@app.command()
def explain(
    context: typer.Context,
    model: Annotated[str, typer.Argument(metavar="MODEL", help="As in solvency.")],
    bank: Annotated[str | None, typer.Option(metavar="ID", help="A bank.")] = None,
    group: Annotated[str | None, typer.Option(metavar="NAME", help="A group.")] = None,
    system: Annotated[bool, typer.Option("--system", help="The system, which is the default.")] = False,
    root: Root = None,
    period: Period = None,
    since: Since = None,
    what_if: Annotated[
        Path | None,
        typer.Option(metavar="FILE.toml", help="Under these settings, beside the official result."),
    ] = None,
    lang: InLanguage = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE.xlsx", help="Write a workbook.")
    ] = None,
) -> None:
    """Say what a result is, and show how it came about."""
    from flows.commands.explain import Asked
    from flows.commands.explain import explain as explain_result

    if (bank is not None) + (group is not None) + system > 1:
        raise UsageError("Give only one of --bank, --group and --system.")
    if since and what_if:
        raise UsageError("Give --since or --what-if, not both: each is one comparison.")
    asked = Asked(
        model, bank, group, period and checked_period(period), since and checked_period(since), what_if
    )
    explain_result(marts_of(context, root), asked, lang and lang.value, output)


@app.command()
def close(context: typer.Context, period: Month, root: Root = None) -> None:
    """Freeze a period's results and reports."""
    from flows.commands import closing

    raise typer.Exit(closing.close(workspace_of(context, root), checked_period(period)))


@app.command()
def reopen(
    context: typer.Context,
    period: Month,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why; it is kept on record.")],
    root: Root = None,
) -> None:
    """Let a closed period change again."""
    from flows.commands import closing

    raise typer.Exit(closing.reopen(workspace_of(context, root), checked_period(period), reason))


@app.command()
def status(context: typer.Context, root: Root = None, period: Period = None) -> None:
    """Show who has filed, and what is rejected or stale."""
    from flows.commands.status import show_status

    show_status(workspace_of(context, root), None if period is None else checked_period(period))


@app.command()
def backup(
    context: typer.Context,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="A new or empty folder.")],
    root: Root = None,
) -> None:
    """Write a whole copy of the workspace, which is itself one."""
    from flows.commands.backup import backup as write_backup

    write_backup(workspace_of(context, root), output)


def main() -> None:
    os.umask(0o077)  # for what libraries create too, such as the warehouse's log
    # The matrices are small, and with one thread their sums come out the same on every machine.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    prepare_process()
    atexit.register(gc.freeze)  # a last search for garbage would delay the end
    if not os.environ.get("AGUANTE_DEBUG"):
        warnings.simplefilter("ignore")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        arguments = [
            part
            for argument in sys.argv[1:]
            for part in (argument.split("=", 1) if argument.startswith("--dask=") else [argument])
        ]
        app(arguments, prog_name="aguante")
    except AguanteError as error:
        print_notices(f"error: {error}")
        sys.exit(error.exit_status)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print_notice(
            f"error: {where}{error.strerror or error}. Check the path, its permissions and the disk's free "
            "space."
        )
        sys.exit(NOTHING_DONE)
    except Exception as error:
        if "Query interrupted" in str(error):  # what DuckDB makes of Ctrl-C
            sys.exit(128 + signal.SIGINT)
        if os.environ.get("AGUANTE_DEBUG"):
            raise
        print_notice(f"error: aguante stopped on a fault of its own ({type(error).__name__}: {error}).")
        print_notice(
            "What was stored and published before is whole. To report it, run again with AGUANTE_DEBUG=1."
        )
        sys.exit(NOTHING_DONE)
