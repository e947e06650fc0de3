"""The marts that say where the results came from."""

from dataclasses import replace

import pandas as pd
import pandera.pandas as pa

from schemas.forms import Form
from schemas.tables import Table, column, table_of


class Runs(pa.DataFrameModel):
    """One row a run of one period. A backfill has one for each period that it computes."""

    run_id: str = column("The run's identifier")
    period: str = column("The period that it ran; NULL for a backtest's own run", nullable=True)
    started_at: pd.Timestamp = column("When it started, UTC", sql_type="TIMESTAMP")
    finished_at: pd.Timestamp = column("When it finished, UTC", nullable=True, sql_type="TIMESTAMP")
    status: str = column("done; partial if a filing was rejected or a model failed; failed; interrupted")
    version: str = column("The product's version")
    settings: str = column("Every setting in force for the period, as JSON", nullable=True)
    own_pack: str = column("The files of the workspace's own pack, as JSON", nullable=True)

    class Config:
        name = "runs"
        unique = ("run_id",)


class RunFiles(pa.DataFrameModel):
    """One row a run and a file that its models read."""

    run_id: str = column("The run")
    file_id: int = column("The file; see files")
    name: str = column("The file's name")
    checksum: str = column("The SHA-256 of its bytes")

    class Config:
        name = "run_files"
        unique = ("run_id", "file_id")


class Periods(pa.DataFrameModel):
    """One row a period that has been run."""

    period: str = column("The month, YYYY-MM")
    run_id: str = column("The last run that stored results for it")
    status: str = column("open, or closed if its results and reports are frozen; see closures")
    closed: bool = column("Whether it is closed")
    stale: bool = column("Whether inputs, settings or the product have changed since a model ran")
    stale_models: str = column("Those models, separated by commas; else empty")

    class Config:
        name = "periods"
        unique = ("period",)


class Closures(pa.DataFrameModel):
    """One row each time that a period was closed or reopened."""

    period: str = column("The month, YYYY-MM")
    action: str = column("closed or reopened")
    made_by: str = column("The operating system's user who did it")
    made_at: pd.Timestamp = column("When, UTC", sql_type="TIMESTAMP")
    reason: str = column("Why it was reopened; NULL for a closing", nullable=True)

    class Config:
        name = "closures"


class _Change(pa.DataFrameModel):
    period: str = column("The month, YYYY-MM")
    level: str = column("bank, group or system")
    entity: str = column("The bank, the group, or system")
    mart: str = column("The table that has the figure")
    measure: str = column("Its column")
    detail: str = column("The rest of the row's key, such as the scenario, separated by commas; else empty")


class Revisions(_Change):
    """One row a headline figure that changed after it was published."""

    old_value: float = column("The figure before", nullable=True)
    new_value: float = column("The figure after; NULL if it no longer exists", nullable=True)
    cause: str = column("The files, settings or product version that changed between the two runs")
    run_id: str = column("The run that changed it")

    class Config:
        name = "revisions"


class Differences(_Change):
    """Only in a what-if's marts. One row a headline figure that differs from the official one."""

    official: float = column("The official figure; NULL if there is none", nullable=True)
    what_if: float = column("The figure under the what-if's settings; NULL if there is none", nullable=True)

    class Config:
        name = "differences"


class Files(pa.DataFrameModel):
    """One row a file that has arrived."""

    file_id: int = column("Its place in the order of arrival; a later file corrects an earlier one")
    name: str = column("Its name, with its folders inside the inbox")
    checksum: str = column("The SHA-256 of its bytes")
    form: str = column("The forms that it holds, separated by commas; NULL if unreadable", nullable=True)
    status: str = column(
        "loaded; partial if some filings were rejected; rejected; retracted; replaced if mended, or read "
        "again with other options"
    )
    loaded_at: pd.Timestamp = column("When it was first read, UTC", sql_type="TIMESTAMP")
    outstanding: bool = column("Whether it has a rejection that no good filing has superseded")

    class Config:
        name = "files"
        unique = ("file_id",)


class Filings(pa.DataFrameModel):
    """One row a bank's rows for one form and period in one file; in prices and series, for all its dates."""

    file_id: int = column("The file; see files")
    file: str = column("The file's name")
    form: str = column("The form")
    period: str = column("The month; NULL in forms without one, or if it was unreadable", nullable=True)
    bank: str = column("The bank, or the series; NULL if it was blank", nullable=True)
    row_count: int = column("How many rows it has")
    checksum: str = column("A hash of those rows, whatever their order; NULL if rejected", nullable=True)
    status: str = column("loaded or rejected")
    superseded: bool = column("Whether a later filing of the same bank, form and period has loaded")

    class Config:
        name = "filings"


class Findings(pa.DataFrameModel):
    """One row something that a person should know about a file, an estimate or a published result."""

    severity: str = column("error (something was rejected), warning or info")
    message: str = column("What was found, and the cure, in English")
    file: str = column("The file", nullable=True)
    sheet: str = column("The sheet", nullable=True)
    row: pd.Int64Dtype = column("The row, counted from 1 as a spreadsheet does", nullable=True)
    column_name: str = column("The column", nullable=True)
    bank: str = column("The bank", nullable=True)
    period: str = column("The period", nullable=True)
    model: str = column("The model that found it, if any", nullable=True)
    run_id: str = column("The run that found it, if any", nullable=True)
    file_id: pd.Int64Dtype = column(
        "The file in whose loading it was found, if any; see files", nullable=True
    )
    message_key: str = column(
        "Which message it is, whatever its wording; NULL if stored in format 1", nullable=True
    )
    message_values: str = column("The names and figures that fill it in, as JSON", nullable=True)

    class Config:
        name = "findings"


class BankList(pa.DataFrameModel):
    """One row a bank that has filed or is listed."""

    bank: str = column("The bank's identifier: the entity of its results")
    name: str = column("Its full name", nullable=True)
    bank_group: str = column("Its latest group; results carry the group of their own period", nullable=True)
    until: str = column(
        "Its last period, if it has ended or its regulator's bulletin has dropped it", nullable=True
    )
    aliases: str = column("The other spellings that mean it, separated by |", nullable=True)
    frequency: str = column("How often it files now: monthly or quarterly")

    class Config:
        name = "banks"
        unique = ("bank",)


class Publication(pa.DataFrameModel):
    """One row: when these marts were built."""

    published_at: pd.Timestamp = column("When, UTC", sql_type="TIMESTAMP")
    version: str = column("The product's version")
    state: str = column("A hash of what the warehouse and the settings held")
    unit: str = column("The unit of the amounts")
    language: str = column("The workspace's language")
    what_if: str = column("The name of a what-if's file; NULL in the official marts", nullable=True)
    what_if_settings: str = column(
        "The settings that it changes, each with the official value and its own, as JSON", nullable=True
    )

    class Config:
        name = "publication"


class Provenance(pa.DataFrameModel):
    """Where a form's row came from."""

    basis: str = column("estimated if the row rests on an assumption, else filed")
    derived: bool = column("Whether the jurisdiction pack derived the row from the accounts")
    file_id: int = column("The file that it came from; see files")
    file: str = column("That file's name")
    sheet: str = column("The sheet, in a workbook", nullable=True)
    row: pd.Int64Dtype = column("The row in the file; NULL if derived from several", nullable=True)


RECORDS = (Runs, RunFiles, Periods, Closures, Revisions, Files, Filings, Findings, BankList, Publication)


def form_mart(form: Form) -> Table:
    """A form as in force, with where each row came from."""
    return replace(
        form.table,
        name=f"form_{form.name}",
        description=f"The {form.name} form as in force, after corrections. {form.table.description}",
        columns=form.columns + table_of(Provenance).columns,
    )
