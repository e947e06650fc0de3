"""The options that several commands share."""

import os
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from schemas.errors import UsageError
from schemas.periods import checked_period

if TYPE_CHECKING:
    from tasks.read.sheet import Options
    from warehouse.workspace import Workspace


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    xlsx = "xlsx"
    parquet = "parquet"


class Lang(StrEnum):
    es = "es"
    en = "en"


class DecimalMark(StrEnum):
    comma = ","
    point = "."


class DateOrder(StrEnum):
    dmy = "dmy"
    mdy = "mdy"


class WideForm(StrEnum):
    prices = "prices"
    series = "series"
    scenarios = "scenarios"


Root = Annotated[
    Path | None,
    typer.Option(
        "--workspace", "-w", metavar="DIR", help="The workspace; else AGUANTE_WORKSPACE, else this folder."
    ),
]
Period = Annotated[str | None, typer.Option(metavar="YYYY-MM", help="By default, the latest with bank data.")]
Since = Annotated[str | None, typer.Option(metavar="YYYY-MM", help="The earlier period to compare with.")]
InLanguage = Annotated[Lang | None, typer.Option(help="By default, the workspace's language.")]
Month = Annotated[str, typer.Argument(metavar="YYYY-MM", help="The period.")]
Only = Annotated[str | None, typer.Option(metavar="MODEL,...", help="Run only these models.")]
First = Annotated[str, typer.Option("--from", metavar="YYYY-MM", help="The first period.")]
Last = Annotated[str, typer.Option("--to", metavar="YYYY-MM", help="The last period.")]
Force = Annotated[bool, typer.Option("--force", help="Also run the models that are up to date.")]
Bank = Annotated[
    str | None,
    typer.Option(metavar="ID", help="Whose a download is, if it does not say; else the file's name."),
]
Series = Annotated[str | None, typer.Option(metavar="NAME", help="The same, for a download of one series.")]
Decimal = Annotated[
    DecimalMark | None, typer.Option(help="The decimal mark, if the file leaves it in doubt.")
]
Dates = Annotated[
    DateOrder | None, typer.Option(help="The order of day and month, if the file leaves it in doubt.")
]
OnlySheet = Annotated[str | None, typer.Option(metavar="NAME", help="Read only this sheet of a workbook.")]
ReadAs = Annotated[
    WideForm | None, typer.Option("--as", help="What a table holds, where its header does not say.")
]


def named_root(context: typer.Context, root: Path | None) -> Path | None:
    named = root or context.obj or os.environ.get("AGUANTE_WORKSPACE")
    return Path(named).expanduser() if named else None


def workspace_of(context: typer.Context, root: Path | None) -> "Workspace":
    from warehouse.workspace import Workspace

    return Workspace.existing(named_root(context, root) or Path())


def workspace_if_any(context: typer.Context, root: Path | None) -> "Workspace | None":
    has_workspace = named_root(context, root) or Path("aguante.toml").is_file()
    return workspace_of(context, root) if has_workspace else None


def marts_of(context: typer.Context, root: Path | None) -> "Workspace":
    from warehouse.workspace import Workspace

    return Workspace.published(named_root(context, root) or Path())


def reading_options(
    bank: str | None,
    series: str | None,
    decimal: DecimalMark | None,
    dates: DateOrder | None,
    sheet: str | None = None,
    form: WideForm | None = None,
    patch: bool = False,
) -> "Options":
    from tasks.read.sheet import Options

    if bank is not None and series is not None:
        raise UsageError("Give --bank for a bank's file or --series for a series, not both.")
    if any(name is not None and not (name.strip() and name.isprintable()) for name in (bank, series)):
        raise UsageError("--bank and --series need a name, in printable characters.")
    if (form == WideForm.series and bank) or (form == WideForm.prices and series):
        raise UsageError("--bank goes with --as prices, and --series with --as series.")
    return Options(
        bank and bank.strip(),
        series and series.strip(),
        decimal and decimal.value,
        dates and dates.value,
        sheet,
        form and form.value,
        patch or None,
    )


def check_span(first: str, last: str) -> None:
    if checked_period(first) > checked_period(last):
        raise UsageError(f"--from {first} is after --to {last}. Swap them.")


def check_since(since: str, period: str) -> None:
    if since >= period:
        raise UsageError(f"--since {since} is not before {period}. Name an earlier period.")
