"""Loading many small files at once.

Each is parsed alone, as always. They are then validated and compared with the warehouse together, and those
about which there is nothing to say are stored in one transaction. The others load alone, each in its turn.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import groupby
from pathlib import PurePath

import numpy as np
import pandas as pd

from schemas.findings import Finding
from schemas.forms import FORMS, MONTHLY_FORMS, Form
from schemas.identity import BankNames
from tasks.ingest.arrivals import Arrival
from tasks.ingest.checking import FileOutcome, is_stray
from tasks.ingest.load import Ingestion, new_file
from tasks.ingest.twins import twins
from tasks.read.files import parse_file
from tasks.read.sheet import Parsed, Unreadable, UnreadableSheets
from tasks.text.grouping import bounded
from tasks.validate.files import FileReading, heed_tables
from tasks.validate.filings import validate
from tasks.validate.plausibility import future_periods, implausible, near_names, percentages, shared_names
from warehouse.in_force import read_earlier, resolve_names
from warehouse.loading import Filed, Load, earlier_filers, filers_by_file, next_file_id, store_loads

_FEWEST = 12  # files; fewer are as quick alone
_LARGEST_FILE = 200_000  # bytes
_LARGEST_LOT = 4_000_000
_MOST_FILES = 2000
_MOST_SIFTINGS = 3
_PATIENCE = 5


@dataclass(frozen=True)
class _Small:
    """A new file of monthly forms, with what its parsing found."""

    arrival: Arrival
    checksum: str
    parts: list[Parsed]
    findings: list[Finding]


def load_all(ingestion: Ingestion, files: Sequence[Arrival]) -> Iterator[FileOutcome]:
    """As if one by one, in their order."""
    for lot in _lots(files, ingestion.is_new_ground):
        if len(lot) < _FEWEST:
            yield from map(ingestion.load, lot)
            continue
        for _, run in groupby(list(_each_parsed(ingestion, lot)), type):
            alike = list(run)
            yield from _sifted(ingestion, [file for file in alike if isinstance(file, _Small)])
            yield from (ingestion.load(file) for file in alike if isinstance(file, Arrival))


def _lots(files: Sequence[Arrival], is_new: Callable[[Arrival], bool]) -> Iterator[list[Arrival]]:
    """Runs of small new files. Any other file is a lot of one."""
    lot: list[Arrival] = []
    size = 0
    for file in files:
        fits = file.status.st_size <= _LARGEST_FILE and is_new(file)
        if not fits or size > _LARGEST_LOT or len(lot) == _MOST_FILES:
            yield lot
            lot = []
            size = 0
        if fits:
            lot.append(file)
            size += file.status.st_size
        else:
            yield [file]
    yield lot


def _each_parsed(ingestion: Ingestion, files: Sequence[Arrival]) -> Iterator[_Small | Arrival]:
    """One that must load alone is parsed twice. So where most must, as bulletins do, it stops trying."""
    names = resolve_names(ingestion.connection, ingestion.settings_history.registry)
    patience = _PATIENCE
    for file in files:
        parsed = _parsed(ingestion, file, names) if patience else None
        patience = patience + 1 if parsed else max(patience - 1, 0)
        yield parsed or file


def _parsed(ingestion: Ingestion, file: Arrival, names: BankNames) -> _Small | None:
    """None if it cannot load with others. A file with a table of any other form cannot."""
    content = ingestion.checksums.read(file)
    layouts = ingestion.settings_history.pack.layouts
    if isinstance(content.data, Unreadable) or is_stray(file, FileReading([], [])):
        return None
    try:
        parsed = parse_file(content.data, ingestion.options, PurePath(file.name).stem, layouts)
    except (Unreadable, UnreadableSheets):
        return None
    parts = parsed.parts
    if parsed.bulletin or any(part.form.name not in MONTHLY_FORMS for part in parts):
        return None
    if heed_tables(parts, names, ingestion.settings_history):  # it depends on who is listed by then
        return None
    is_sound = all(len(part.rows) and not part.faults and not part.doubts for part in parts)
    if not is_sound or any(finding.severity == "error" for finding in parsed.findings):
        return None
    findings = [replace(finding, file=file.name) for finding in bounded(parsed.findings)]
    return _Small(file, content.checksum, parts, findings)


def _sifted(ingestion: Ingestion, files: Sequence[_Small], siftings: int = 0) -> Iterator[FileOutcome]:
    """The runs between the files that must load alone are sifted again, against what those have stored."""
    if len(files) < _FEWEST or siftings == _MOST_SIFTINGS:
        yield from (ingestion.load(file.arrival) for file in files)
        return
    lot = _Lot(ingestion, files)
    if not (remarked := set(lot.remarked())):
        yield from lot.store()
        return
    for is_remarked, numbers in groupby(range(len(files)), remarked.__contains__):
        run = [files[number] for number in numbers]
        yield from _sifted(ingestion, run, _MOST_SIFTINGS if is_remarked else siftings + 1)


class _Lot:
    """Until they are stored, its rows have their file's number in place of their sheet's name."""

    def __init__(self, ingestion: Ingestion, files: Sequence[_Small]) -> None:
        self._ingestion = ingestion
        self._connection = ingestion.connection
        self._files = files
        self._names = resolve_names(self._connection, ingestion.settings_history.registry)
        self._known = self._names.known()
        self._first_id = next_file_id(self._connection)
        self._filed: list[Filed] = []
        for spelling in self._spellings:
            self._names.resolve(spelling)

    @cached_property
    def _spellings(self) -> list[str]:
        """In the order in which the files, one by one, would bring them. The first names a new bank."""
        cells = (
            spelling
            for file in self._files
            for form in FORMS.values()
            for column in form.bank_columns
            for part in file.parts
            if part.form is form
            for spelling in part.rows[column].tolist()
        )
        return [spelling for spelling in dict.fromkeys(cells) if isinstance(spelling, str)]

    def _parts(self, form: Form) -> list[tuple[int, Parsed]]:
        return [(at, part) for at, file in enumerate(self._files) for part in file.parts if part.form is form]

    def remarked(self) -> Iterator[int]:
        """The files that might get a finding if they loaded alone."""
        findings = []
        for form in FORMS.values():
            if parts := [replace(part, sheet=str(number)) for number, part in self._parts(form)]:
                filed, problems = validate(parts, self._names, self._ingestion.settings_history)
                self._filed.append(filed)
                findings += problems + percentages(filed) + shared_names(filed, self._names)
                findings += future_periods(filed, date.today()) + self._twins(filed)
                findings += near_names(filed, self._names, self._known, self._spellings)
                yield from self._corrections(filed)
        yield from (int(str(finding.sheet)) for finding in findings)

    def _filers(self, filed: Filed) -> pd.DataFrame:
        periods = filed.firsts["period"].unique().tolist()
        return filers_by_file(self._connection, filed.form, periods, self._first_id, [])[filed.filing_key]

    def _corrections(self, filed: Filed) -> list[int]:
        """The files with a filing that the warehouse has, or an earlier file of the lot."""
        filings = filed.rows[[*filed.filing_key, "sheet"]].drop_duplicates()
        every = pd.concat([self._filers(filed), filings])
        return every.loc[every.duplicated(filed.filing_key), "sheet"].astype(int).tolist()

    def _twins(self, filed: Filed) -> list[Finding]:
        rows, form = filed.rows, filed.form
        new = rows[~rows["owner"].isin(earlier_filers(self._connection, form, self._first_id))]
        new = new[new["sheet"] == new.groupby("owner")["sheet"].transform("first")]
        if new.empty:
            return []
        filers = self._filers(filed)
        filers = filers[filers["period"].isin(new["period"])]
        earlier = read_earlier(self._connection, form, filers, self._first_id, None, None)
        others = pd.concat([earlier, rows.assign(**{form.subject: rows["owner"], "file": ""})])
        return [
            finding
            for period, own in new.groupby("period")
            for finding in twins(
                replace(filed, rows=own), others[others["period"] == period], self._names, True
            )
        ]

    def store(self) -> Iterator[FileOutcome]:
        """After `remarked` has found none."""
        ingestion = self._ingestion
        every = [self._as_filed(filed) for filed in self._filed]
        loads = []
        for number, file in enumerate(self._files):
            stored = new_file(self._first_id + number, file.arrival, file.checksum, ingestion.options)
            forms = [name for name in FORMS if any(part.form.name == name for part in file.parts)]
            loads.append(Load(stored, ingestion.attempt, forms, file.findings))
        store_loads(self._connection, loads, every, self._spellings)
        ingestion.note_stored([load.file for load in loads])
        accepted = np.bincount(np.concatenate([filed.firsts["load"] for filed in every]))
        doubted = self._doubted(every)
        for number, load in enumerate(loads):
            own = [
                replace(filed, rows=filed.rows[filed.rows["load"] == number])
                for filed in every
                if number in doubted
            ]
            findings = list(load.findings)
            yield FileOutcome(
                load.file.name,
                list(load.forms or ()),
                int(accepted[number]),
                findings=findings,
                is_stored=True,
                filed=own,
            )

    def _as_filed(self, filed: Filed) -> Filed:
        sheets = pd.array([part.sheet for _, part in self._parts(filed.form)], "str")
        rows = filed.rows
        return replace(
            filed, rows=rows.assign(load=rows["sheet"].astype(int), sheet=sheets.take(rows["part"]))
        )

    def _doubted(self, every: Sequence[Filed]) -> set[int]:
        """The files that are implausible alone. A bank counts as another in each."""
        forms = {}
        for filed in every:
            banks = filed.rows["load"].astype("str") + " " + filed.rows["owner"]
            forms[filed.form.name] = filed.rows.assign(**dict.fromkeys(["bank", filed.form.subject], banks))
        return {int(str(finding.bank).partition(" ")[0]) for finding in implausible(forms)}
