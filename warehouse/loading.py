"""Appending a file's filings to the warehouse, in one transaction."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields, replace
from datetime import datetime
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schemas.findings import Finding
from schemas.forms import Form
from warehouse.connection import Connection, append, next_number, now, transaction, value
from warehouse.in_force import WarehouseVersion, standing_loads_sql


@dataclass(frozen=True)
class LayoutUsed:
    """The layout that read a file, if one did, and what it says of all the file's filings."""

    layout: str | None = None
    layout_checksum: str | None = None
    chart: str | None = None
    in_currency: str | None = None


@dataclass(frozen=True)
class Attempt:
    """What a load was read with. One that `rereads` its file supersedes the file's earlier loads."""

    settings_checksum: str
    layouts_checksum: str | None = None
    used: LayoutUsed = LayoutUsed()
    rereads: bool = False


@dataclass(frozen=True)
class StoredFile:
    """The fields from `settings_checksum` on are those of its last load, or the last that had a layout."""

    file_id: int
    name: str
    checksum: str
    options: str
    replaces: int | None = None
    path: str | None = None
    modified_at: datetime | None = None
    is_patch: bool = False
    settings_checksum: str | None = None
    has_rejections: bool = False
    is_unreadable: bool = False
    layouts_checksum: str | None = None
    layout: str | None = None
    layout_checksum: str | None = None


@dataclass(frozen=True)
class Filed:
    """One form's filings in a file.

    `rows` has the form's columns as filed, `sheet`, `row`, and `owner`: the bank or series that its subject
    means. A layout's also have `kind_of_bank`. `rejected` has `period`, `owner`, `subject` and `row_count`.
    """

    form: Form
    rows: pd.DataFrame
    rejected: pd.DataFrame
    incidental: bool = False

    @property
    def filing_key(self) -> list[str]:
        return ["period", "owner"] if self.form.has_periods else ["owner"]

    @cached_property
    def numbers(self) -> NDArray[np.intp]:
        """Each row's filing, counted from 0 in their order."""
        return self.rows.groupby(self.filing_key, sort=False, dropna=False).ngroup().to_numpy()

    @cached_property
    def firsts(self) -> pd.DataFrame:
        """Each filing's first row."""
        return self.rows[np.diff(np.maximum.accumulate(self.numbers), prepend=-1) > 0]

    def rejecting(self, filings: pd.DataFrame) -> "Filed":
        key = self.filing_key
        is_rejected = pd.MultiIndex.from_frame(self.rows[key]).isin(pd.MultiIndex.from_frame(filings[key]))
        rejected = (
            self.rows[is_rejected]
            .groupby(key, as_index=False)[self.form.subject]
            .agg(subject="first", row_count="size")
        )
        return replace(
            self,
            rows=self.rows[~is_rejected],
            rejected=pd.concat([self.rejected, rejected], ignore_index=True),
        )


def readings_of(connection: Connection, checksum: str) -> list[StoredFile]:
    """The readings in force of these bytes, oldest first."""
    rows = connection.execute(
        """
        SELECT file_id, name, checksum, options, replaces, path, modified_at, is_patch, settings_checksum,
               unreadable OR load_id IN (SELECT load_id FROM filings WHERE status = 'rejected'), unreadable,
               layouts_checksum,
               arg_max(layout, load_id) OVER file, arg_max(layout_checksum, load_id) OVER file
        FROM files JOIN loads USING (file_id)
        WHERE checksum = ? AND file_id NOT IN (SELECT replaces FROM files WHERE replaces IS NOT NULL)
        WINDOW file AS (PARTITION BY file_id) QUALIFY load_id = max(load_id) OVER file
        ORDER BY file_id
        """,
        [checksum],
    ).fetchall()
    return [StoredFile(*row) for row in rows]


def next_file_id(connection: Connection) -> int:
    return next_number(connection, "files", "file_id")


def filings_of(connection: Connection, file_id: int) -> pd.DataFrame:
    """Every filing that the file's standing loads have met: form, period, subject, status, incidental."""
    sql = f"""
        SELECT DISTINCT form, period, subject, status, incidental FROM filings
        SEMI JOIN ({standing_loads_sql(WarehouseVersion())}) USING (load_id) WHERE file_id = ?
    """
    return connection.execute(sql, [file_id]).df()


def later_filings(connection: Connection, form: Form, file_id: int) -> pd.DataFrame:
    """The form's filings in the files that arrived after this one: period, owner, and the last file."""
    sql = """
        SELECT period, owner, arg_max(file, file_id) AS file FROM live_filings
        WHERE form = ? AND file_id > ? AND status = 'loaded' AND NOT incidental GROUP BY ALL ORDER BY ALL
    """
    return connection.execute(sql, [form.name, file_id]).df().astype("str")


def filers_by_file(
    connection: Connection, form: Form, periods: Sequence[str], before: int, without: Sequence[int]
) -> pd.DataFrame:
    """Who had filed the form for these periods, each with its latest file: period, owner, file."""
    sql = """
        SELECT period, owner, arg_max(file, file_id) AS file FROM live_filings
        WHERE form = ? AND period IN (SELECT unnest(?::VARCHAR[])) AND file_id < ? AND status = 'loaded'
        AND filing_id NOT IN (SELECT unnest(?::BIGINT[])) GROUP BY ALL ORDER BY ALL
    """
    return connection.execute(sql, [form.name, list(periods), before, without]).df().astype("str")


def earlier_filers(connection: Connection, form: Form, before: int) -> list[str]:
    sql = "SELECT DISTINCT owner FROM live_filings WHERE form = ? AND file_id < ? AND status = 'loaded'"
    return [owner for (owner,) in connection.execute(sql, [form.name, before]).fetchall()]


def store_load(
    connection: Connection,
    file: StoredFile,
    filed: Sequence[Filed] | None,
    findings: Sequence[Finding],
    attempt: Attempt,
    withdrawn: Sequence[int] = (),
) -> None:
    """`filed` is None for a file that could not be read. `withdrawn` are filings of its earlier versions."""
    with transaction(connection):
        if file.file_id == next_file_id(connection):
            row: list[object] = [file.file_id, file.name, file.checksum, file.options, file.replaces]
            row += [file.path, file.modified_at, file.is_patch]
            connection.execute("INSERT INTO files VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)
        load_id = next_number(connection, "loads", "load_id")
        forms = (
            ",".join(form_filed.form.name for form_filed in filed or () if not form_filed.incidental) or None
        )
        row = [load_id, file.file_id, now(), attempt.settings_checksum, forms, filed is None]
        row += [attempt.layouts_checksum, attempt.rereads, *astuple(attempt.used)]
        connection.execute(f"INSERT INTO loads VALUES ({', '.join('?' * len(row))})", row)
        for form_filed in filed or ():
            _store_spellings(connection, form_filed)
            _store_accepted(connection, form_filed, load_id, file.file_id)
            _store_rejected(connection, form_filed, load_id, file.file_id)
        append(connection, "findings", findings_frame(findings).reset_index().assign(load_id=load_id))
        append(connection, "withdrawals", pd.DataFrame({"load_id": load_id, "filing_id": withdrawn}))


def add_findings(connection: Connection, file_id: int, findings: Sequence[Finding]) -> None:
    """To the file's last load, unless it has them."""
    load_id = value(connection, "SELECT max(load_id) FROM loads WHERE file_id = ?", [file_id])
    known = connection.execute("SELECT message FROM findings WHERE load_id = ?", [load_id]).fetchall()
    new = [finding for finding in findings if (finding.message.text,) not in known]
    rows = findings_frame(new).reset_index()
    append(connection, "findings", rows.assign(load_id=load_id, position=rows["position"] + len(known)))


def findings_frame(findings: Sequence[Finding]) -> pd.DataFrame:
    places = [field.name for field in fields(Finding) if field.name != "message"]
    rows = [(*finding.message.columns, *(getattr(finding, name) for name in places)) for finding in findings]
    frame = pd.DataFrame(rows, columns=["message", "message_key", "message_values", *places])
    return frame.astype(dict.fromkeys(frame, "str") | {"row": "Int64"}).rename_axis("position")


def _store_spellings(connection: Connection, filed: Filed) -> None:
    if not filed.form.bank_columns:
        return
    columns = [filed.rows[name] for name in filed.form.bank_columns] + [filed.rejected["subject"]]
    spellings = pd.concat([column.dropna().drop_duplicates() for column in columns]).drop_duplicates()
    known = {spelling for (spelling,) in connection.execute("SELECT spelling FROM spellings").fetchall()}
    new = [spelling for spelling in spellings if spelling not in known]
    positions = range(len(known), len(known) + len(new))
    append(connection, "spellings", pd.DataFrame({"position": positions, "spelling": new}))


def _store_accepted(connection: Connection, filed: Filed, load_id: int, file_id: int) -> None:
    if filed.rows.empty:
        return
    form = filed.form
    first = next_number(connection, "filings", "filing_id")
    rows = filed.rows[[*form.table.column_names, "sheet", "row"]].assign(filing_id=first + filed.numbers)
    append(connection, f"filed_{form.name}", rows)
    content = rows[[name for name in form.table.column_names if name != form.subject]]
    checksums = np.zeros(len(filed.firsts), np.uint64)
    np.add.at(checksums, filed.numbers, pd.util.hash_pandas_object(content, index=False).to_numpy())
    filings = {
        "filing_id": first + np.arange(len(checksums)),
        "load_id": load_id,
        "file_id": file_id,
        "form": form.name,
        "period": filed.firsts["period"].array if form.has_periods else None,
        "subject": filed.firsts[form.subject].array,
        "row_count": np.bincount(filed.numbers),
        "checksum": [f"{checksum:016x}" for checksum in checksums.tolist()],
        "status": "loaded",
        "incidental": filed.incidental,
        "kind": filed.firsts["kind_of_bank"].array if "kind_of_bank" in filed.rows else None,
    }
    append(connection, "filings", pd.DataFrame(filings))


def _store_rejected(connection: Connection, filed: Filed, load_id: int, file_id: int) -> None:
    first = next_number(connection, "filings", "filing_id")
    rejected = filed.rejected[["period", "subject", "row_count"]].assign(
        filing_id=range(first, first + len(filed.rejected)),
        load_id=load_id,
        file_id=file_id,
        form=filed.form.name,
        status="rejected",
        incidental=filed.incidental,
    )
    append(connection, "filings", rejected)
