"""Appending files' filings to the warehouse, in one transaction."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import asdict, astuple, dataclass, fields, replace
from datetime import datetime
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schemas.findings import Finding
from schemas.forms import Form
from warehouse.connection import Connection, append, literal, next_number, now, transaction, value
from warehouse.in_force import WarehouseVersion, retracted_sql, standing_loads_sql

_Numbers = NDArray[np.int64]
_STANDING = standing_loads_sql(WarehouseVersion())
_FILE_COLUMNS = ["file_id", "name", "checksum", "options", "replaces", "path", "modified_at", "is_patch"]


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
    is_retracted: bool = False
    is_stored: bool = False  # whether it has any filing that loaded
    has_later_version: bool = False


@dataclass(frozen=True)
class Load:
    """`forms` is None for a file that could not be read. `withdrawn` are filings of its earlier versions."""

    file: StoredFile
    attempt: Attempt
    forms: Sequence[str] | None
    findings: Sequence[Finding]
    withdrawn: Sequence[int] = ()


@dataclass(frozen=True)
class Filed:
    """One form's filings in a file.

    `rows` has the form's columns as filed, `sheet`, `row`, and `owner`: the bank or series that its subject
    means. A layout's also have `kind_of_bank`. `rejected` has `period`, `owner`, `subject` and `row_count`.
    Where several files load together, each row has the number of its `load`.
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

    @cached_property
    def checksums(self) -> list[str]:
        """Of each filing's rows, whatever their order."""
        content = self.rows[[name for name in self.form.table.column_names if name != self.form.subject]]
        sums = np.zeros(len(self.firsts), np.uint64)
        np.add.at(sums, self.numbers, pd.util.hash_pandas_object(content, index=False).to_numpy())
        return [f"{checksum:016x}" for checksum in sums.tolist()]

    def among(self, filings: pd.DataFrame) -> NDArray[np.bool_]:
        """Whether each row is of one of these filings."""
        own, wanted = (pd.MultiIndex.from_frame(rows[self.filing_key]) for rows in (self.firsts, filings))
        return own.isin(wanted)[self.numbers]

    def rejecting(self, filings: pd.DataFrame) -> "Filed":
        key = self.filing_key
        if filings.empty:
            return self
        is_rejected = self.among(filings)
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


def read_readings(connection: Connection, checksums: Collection[str] | None = None) -> list[StoredFile]:
    """The readings in force of the files with these bytes, or of all, oldest first."""
    chosen = "true" if checksums is None else f"checksum IN ({', '.join(map(literal, checksums))})"
    rows = connection.execute(
        f"""
        WITH chosen AS MATERIALIZED (FROM files WHERE {chosen}),
        of_loads AS (
            SELECT load_id, bool_or(status = 'rejected') AS rejects,
                   bool_or(status = 'loaded' AND NOT incidental) AS stores
            FROM filings SEMI JOIN chosen USING (file_id) GROUP BY load_id
        )
        SELECT file_id, name, checksum, options, replaces, path, modified_at, is_patch, settings_checksum,
               unreadable OR coalesce(rejects, false), unreadable, layouts_checksum,
               arg_max(layout, load_id) OVER file, arg_max(layout_checksum, load_id) OVER file,
               file_id IN ({retracted_sql(WarehouseVersion())}),
               bool_or(coalesce(stores, false) AND load_id IN (SELECT load_id FROM ({_STANDING}))) OVER file,
               EXISTS (
                   FROM files AS later
                   WHERE coalesce(later.path, later.name) = coalesce(chosen.path, chosen.name)
                   AND later.file_id > chosen.file_id AND later.checksum <> chosen.checksum
               )
        FROM chosen JOIN loads USING (file_id) LEFT JOIN of_loads USING (load_id)
        WHERE file_id NOT IN (SELECT replaces FROM files WHERE replaces IS NOT NULL)
        WINDOW file AS (PARTITION BY file_id) QUALIFY load_id = max(load_id) OVER file
        ORDER BY file_id
        """
    ).fetchall()
    return [StoredFile(*row) for row in rows]


def next_file_id(connection: Connection) -> int:
    return next_number(connection, "files", "file_id")


def filings_of(connection: Connection, file_id: int) -> pd.DataFrame:
    """Every filing that the file's standing loads have met: form, period, subject, status, incidental."""
    sql = f"""
        SELECT DISTINCT form, period, subject, status, incidental FROM filings
        SEMI JOIN ({_STANDING}) USING (load_id) WHERE file_id = ?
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


def store_loads(
    connection: Connection,
    loads: Sequence[Load],
    filed: Sequence[Filed],
    spellings: Iterable[str] | None = None,
) -> None:
    """By default, the banks' `spellings` arrive in the order of `filed`."""
    with transaction(connection):
        new_file_id = next_file_id(connection)
        files = [
            astuple(load.file)[: len(_FILE_COLUMNS)] for load in loads if load.file.file_id >= new_file_id
        ]
        append(connection, "files", pd.DataFrame(files, columns=_FILE_COLUMNS, dtype=object))
        load_ids = next_number(connection, "loads", "load_id") + np.arange(len(loads))
        append(connection, "loads", pd.DataFrame(map(_load_row, loads)).assign(load_id=load_ids))
        _store_spellings(connection, _spellings_in(filed) if spellings is None else spellings)
        file_ids = np.array([load.file.file_id for load in loads])
        for form_filed in filed:
            _store_accepted(connection, form_filed, load_ids, file_ids)
            _store_rejected(connection, form_filed, load_ids[0], file_ids[0])
        findings = findings_frame([finding for load in loads for finding in load.findings]).reset_index()
        append(
            connection,
            "findings",
            findings.assign(load_id=load_ids.repeat([len(load.findings) for load in loads])),
        )
        for load_id, load in zip(load_ids, loads, strict=True):
            if load.withdrawn:
                append(
                    connection, "withdrawals", pd.DataFrame({"load_id": load_id, "filing_id": load.withdrawn})
                )


def _load_row(load: Load) -> dict[str, object]:
    attempt = asdict(load.attempt)
    used = attempt.pop("used")
    about = {"file_id": load.file.file_id, "loaded_at": now(), "form": ",".join(load.forms or ()) or None}
    return about | attempt | used | {"unreadable": load.forms is None}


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


def _spellings_in(every: Sequence[Filed]) -> Iterator[str]:
    for filed in (filed for filed in every if filed.form.bank_columns):
        for column in (*(filed.rows[name] for name in filed.form.bank_columns), filed.rejected["subject"]):
            yield from column.dropna().unique().tolist()


def _store_spellings(connection: Connection, spellings: Iterable[str]) -> None:
    known = {spelling for (spelling,) in connection.execute("SELECT spelling FROM spellings").fetchall()}
    new = [spelling for spelling in dict.fromkeys(spellings) if spelling not in known]
    positions = range(len(known), len(known) + len(new))
    append(connection, "spellings", pd.DataFrame({"position": positions, "spelling": new}))


def _store_accepted(connection: Connection, filed: Filed, load_ids: _Numbers, file_ids: _Numbers) -> None:
    if filed.rows.empty:
        return
    form = filed.form
    first = next_number(connection, "filings", "filing_id")
    rows = filed.rows[[*form.table.column_names, "sheet", "row"]].assign(filing_id=first + filed.numbers)
    append(connection, f"filed_{form.name}", rows)
    load = filed.firsts["load"].to_numpy() if "load" in filed.rows else 0
    filings = {
        "filing_id": first + np.arange(len(filed.firsts)),
        "load_id": load_ids[load],
        "file_id": file_ids[load],
        "form": form.name,
        "period": filed.firsts["period"].array if form.has_periods else None,
        "subject": filed.firsts[form.subject].array,
        "row_count": np.bincount(filed.numbers),
        "checksum": filed.checksums,
        "status": "loaded",
        "incidental": filed.incidental,
        "kind": filed.firsts["kind_of_bank"].array if "kind_of_bank" in filed.rows else None,
    }
    append(connection, "filings", pd.DataFrame(filings))


def _store_rejected(connection: Connection, filed: Filed, load_id: int, file_id: int) -> None:
    if filed.rejected.empty:
        return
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
