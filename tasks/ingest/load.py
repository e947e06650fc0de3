"""Loading files into the warehouse."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from schemas.findings import Finding
from schemas.forms import MONTHLY_FORMS, Form
from schemas.identity import BankNames
from schemas.settings.history import SettingsHistory
from tasks.ingest.arrivals import Arrival
from tasks.ingest.checking import FileOutcome, is_stray
from tasks.ingest.contents import Checksums, Content
from tasks.ingest.corrections import Standing, compare, overtaken, respelt
from tasks.ingest.twins import twins
from tasks.ingest.versions import Mend, mend_by, restored_in_vain
from tasks.read.sheet import Options
from tasks.text.messages import message
from tasks.validate.files import FileReading, ReadFile, read_file
from warehouse.checksums import read_checksums
from warehouse.connection import Connection
from warehouse.in_force import read_earlier, resolve_names
from warehouse.loading import (
    Attempt,
    Filed,
    LayoutUsed,
    Load,
    StoredFile,
    add_findings,
    earlier_filers,
    filers_by_file,
    filings_of,
    later_filings,
    next_file_id,
    read_readings,
    store_loads,
)
from warehouse.retractions import set_retracted
from warehouse.versions import changed_filings, corrected_files, saved_later

_NO_OPTIONS = Options()


@dataclass
class Ingestion:
    """One command's loading. `may_shrink` accepts corrections that drop most of a filing's rows."""

    connection: Connection
    settings_history: SettingsHistory
    options: Options = field(default_factory=Options)
    may_shrink: bool = False
    read: ReadFile = read_file
    together: set[int] = field(default_factory=set)

    def __post_init__(self) -> None:
        self._settings_checksum = self.settings_history.checksum
        self._layouts_checksum = self.settings_history.pack.layouts_checksum()
        self.attempt = Attempt(self._settings_checksum, self._layouts_checksum)
        self.checksums = Checksums(read_checksums(self.connection))
        self._readings: dict[str, list[StoredFile]] = {}  # by checksum
        self._places: set[str] = set()
        self._corrected: set[int] | None = None
        self._learn(None)

    def _learn(self, checksums: list[str] | None) -> None:
        """How the files with these bytes, or all, now stand in the warehouse."""
        self._readings |= {checksum: [] for checksum in checksums or ()}
        for reading in read_readings(self.connection, checksums):
            self._readings.setdefault(reading.checksum, []).append(reading)
            self._places.add(reading.path or reading.name)
        self._corrected = None

    def note_stored(self, files: Sequence[StoredFile]) -> None:
        self.together.update(file.file_id for file in files)
        self._learn([file.checksum for file in files])

    def is_new_ground(self, file: Arrival) -> bool:
        """Whether neither its bytes nor its place have been met, and it is no patch."""
        is_first = not self.options.patch and file.place not in self._places
        return is_first and self.checksums.of(file) not in self._readings

    def load(self, file: Arrival, content: Content | None = None) -> FileOutcome:
        """Its `content` is read only if it may have changed, or has to be tried again."""
        if content or not (checksum := self.checksums.recalled(file)):
            content = content or self.checksums.read(file)
            checksum = content.checksum
        stored = self._stored(file, checksum)
        if stored.is_retracted:
            if not file.named:
                return FileOutcome(file.name, unchanged=True)
            set_retracted(self.connection, [stored.file_id], False)
            self._learn([stored.checksum])
            if not stored.has_rejections:
                return FileOutcome(file.name, reinstated=True, is_stored=stored.is_stored)
        is_retry = self._is_worth_retrying(file, stored)
        if stored.settings_checksum and not is_retry and not self._has_new_layouts(stored):
            vain = self._restored_in_vain(file, stored)
            if not (vain and file.named and self.may_shrink):
                for file_id, findings in vain.items():
                    add_findings(self.connection, file_id, findings)
                told = [finding for findings in vain.values() for finding in findings]
                return FileOutcome(file.name, findings=told, unchanged=True, is_stored=stored.is_stored)
            stored = self._new(file, stored.checksum, Options.from_text(stored.options))

        content = content or self.checksums.read(file)
        if content.checksum != stored.checksum:  # it has been saved again just now
            return self.load(file, content)
        names = resolve_names(self.connection, self.settings_history.registry)
        reading = self.read(
            stored.name, content.data, Options.from_text(stored.options), names, self.settings_history
        )
        if is_stray(file, reading) and not stored.layout:
            return FileOutcome(file.name, stray=True)
        attempt = self._attempt(stored, reading)
        if stored.layout and not reading.bulletin:
            reading = _kept_as_it_was(stored, reading)
        if stored.settings_checksum and not (is_retry or attempt.rereads) and reading.filed is not None:
            return self._as_before(file, stored, reading, names, attempt)
        return self._store(stored, reading, names, attempt)

    def _restored_in_vain(self, file: Arrival, stored: StoredFile) -> dict[int, list[Finding]]:
        is_named_anew = file.named and self.may_shrink
        if file.name == stored.name and not (is_named_anew or stored.has_later_version):
            return {}
        if self._corrected is None:
            resolve_names(self.connection, self.settings_history.registry)
            self._corrected = corrected_files(self.connection)
        return restored_in_vain(self.connection, file, stored) if stored.file_id in self._corrected else {}

    def _as_before(
        self, file: Arrival, stored: StoredFile, reading: FileReading, names: BankNames, attempt: Attempt
    ) -> FileOutcome:
        """The new layouts do not concern the file. A load with no rows records that it was tried."""
        if stored.has_rejections:  # they are those of its last load, so that must have them again
            self._store(stored, reading, names, attempt)
        else:
            store_loads(self.connection, [Load(stored, attempt, _forms_of(reading), [])], [])
            self._learn([stored.checksum])
        return FileOutcome(file.name, unchanged=True, is_stored=self._is_stored(stored))

    def has_seen(self, file: Arrival) -> bool:
        """Whether loading it would change nothing."""
        stored = self._stored(file, self.checksums.of(file))
        is_due = self._is_worth_retrying(file, stored) or self._has_new_layouts(stored)
        return bool(stored.settings_checksum) and not is_due

    def _has_new_layouts(self, stored: StoredFile) -> bool:
        """A pack with none leaves alone what was read before."""
        return self._layouts_checksum not in (None, stored.layouts_checksum)

    def _attempt(self, stored: StoredFile, reading: FileReading) -> Attempt:
        """A file is read anew, whole, when another layout reads it, or its own has changed."""
        if not reading.bulletin:
            return self.attempt
        name = reading.bulletin.layout
        pack = self.settings_history.pack
        chart = name if name in pack.charts else None
        used = LayoutUsed(name, pack.layouts_checksum(name), chart, pack.layouts[name].in_currency)
        rereads = bool(stored.settings_checksum) and used.layout_checksum != stored.layout_checksum
        return Attempt(self._settings_checksum, self._layouts_checksum, used, rereads)

    def _stored(self, file: Arrival, checksum: str) -> StoredFile:
        """The reading of these bytes that the options mean, or a new one.

        Without options, any reading will do. New options replace an earlier reading, unless that one gave
        the file to another bank or series by name, or read another sheet.
        """
        readings = self._readings.get(checksum, [])
        for reading in sorted(readings, key=lambda reading: (reading.name != file.name, -reading.file_id)):
            if self.options == _NO_OPTIONS or reading.options == self.options.as_text():
                return reading
        owners = [(None, None), (self.options.bank, self.options.series)]
        given = {
            reading.file_id: Options.from_text(reading.options)
            for reading in readings
            if not reading.is_unreadable
        }
        replaced = [
            file_id
            for file_id, options in given.items()
            if (options.bank, options.series) in owners and options.sheet in (None, self.options.sheet)
        ]
        failed = [reading.file_id for reading in readings if reading.is_unreadable]
        return self._new(file, checksum, self.options, max(replaced or failed, default=None))

    def _new(self, file: Arrival, checksum: str, options: Options, replaces: int | None = None) -> StoredFile:
        return new_file(next_file_id(self.connection), file, checksum, options, replaces)

    def _is_worth_retrying(self, file: Arrival, stored: StoredFile) -> bool:
        has_changed = stored.settings_checksum != self._settings_checksum
        return stored.has_rejections and (has_changed or self.may_shrink or file.named)

    def _is_stored(self, stored: StoredFile) -> bool:
        """As it stands now."""
        return any(now.is_stored for now in self._readings[stored.checksum] if now.file_id == stored.file_id)

    def _store(
        self, stored: StoredFile, reading: FileReading, names: BankNames, attempt: Attempt
    ) -> FileOutcome:
        mend = Mend()
        if reading.filed is not None:
            arrived = reading
            if not reading.bulletin:
                mend = mend_by(self.connection, stored, reading.filed)
            reading = self._against_earlier(stored, reading, names, attempt, mend)
            if mend.filings and reading.rejections > arrived.rejections:  # those stay as they were
                mend = mend_by(self.connection, stored, reading.filed or ())
            reading = replace(reading, findings=reading.findings + mend.findings)
        outcome = FileOutcome.of(stored.name, reading)
        if stored.settings_checksum:
            # A second try can only reject what the first did, unless its layout has changed.
            is_new = attempt.rereads or not stored.has_rejections
            is_stored = outcome.is_stored or self._is_stored(stored)
            outcome = replace(outcome, new_rejections=outcome.rejected if is_new else 0, is_stored=is_stored)
        if reading.filed is None:
            stored = replace(stored, replaces=None)
        has_news = any(len(form_filed.rows) for form_filed in reading.filed or ())
        if has_news or stored.settings_checksum != self._settings_checksum or self._has_new_layouts(stored):
            load = Load(stored, attempt, _forms_of(reading), reading.findings, mend.filings)
            store_loads(self.connection, [load], reading.filed or ())
        self.note_stored([stored])
        return outcome

    def _against_earlier(
        self, stored: StoredFile, reading: FileReading, names: BankNames, attempt: Attempt, mend: Mend
    ) -> FileReading:
        met = filings_of(self.connection, stored.file_id)
        filed = []
        findings = list(reading.findings)
        for arriving in reading.filed or ():
            arriving = arriving if attempt.rereads else _not_yet_loaded(arriving, met, names)
            if len(arriving.rows) and not arriving.incidental:
                arriving, notes = self._compared(stored, arriving, names, attempt, mend)
                if arriving.form.name in MONTHLY_FORMS:
                    notes += self._counted_twice(stored, arriving, names, attempt, mend)
                if stored.settings_checksum:
                    notes += overtaken(
                        arriving, later_filings(self.connection, arriving.form, stored.file_id)
                    )
                findings += [replace(note, file=stored.name) for note in notes]
            filed.append(arriving)
        return replace(reading, filed=filed, findings=findings)

    def _compared(
        self, stored: StoredFile, arriving: Filed, names: BankNames, attempt: Attempt, mend: Mend
    ) -> tuple[Filed, list[Finding]]:
        """Only the filings that differ from earlier ones are set beside those, row by row."""
        changed = (
            arriving.firsts if stored.is_patch else changed_filings(self.connection, arriving, stored.file_id)
        )
        if changed.empty:
            return arriving, []
        earlier = self._earlier(stored, arriving.form, changed[arriving.filing_key], attempt)
        newer = saved_later(self.connection, earlier["file_id"].unique(), stored.modified_at)
        standing = Standing(self.together, newer - mend.files, mend.files, self.may_shrink, stored.is_patch)
        own = replace(arriving, rows=arriving.rows[arriving.among(changed)], rejected=arriving.rejected[:0])
        compared, notes = compare(own, earlier, names, standing)
        return arriving.rejecting(compared.rejected), notes

    def _earlier(
        self, stored: StoredFile, form: Form, filings: pd.DataFrame, attempt: Attempt
    ) -> pd.DataFrame:
        chart = attempt.used.chart
        return read_earlier(
            self.connection, form, filings, stored.file_id, stored.replaces, chart, stored.is_patch
        )

    def _counted_twice(
        self, stored: StoredFile, arriving: Filed, names: BankNames, attempt: Attempt, mend: Mend
    ) -> list[Finding]:
        form = arriving.form
        periods = arriving.firsts["period"].unique().tolist()
        filers = filers_by_file(self.connection, form, periods, stored.file_id, mend.filings)
        if filers.empty:
            return []
        if findings := respelt(arriving, filers):
            return findings
        firsts = arriving.firsts
        is_new = ~firsts["owner"].isin(filers["owner"]) & firsts["period"].isin(filers["period"])
        rows = arriving.rows[is_new.to_numpy()[arriving.numbers]]
        rows = rows[rows["period"] == rows["period"].max()]
        others = filers[
            filers["period"].isin(rows["period"]) & ~filers["owner"].isin(arriving.firsts["owner"])
        ]
        rows = rows[~rows["owner"].isin(earlier_filers(self.connection, form, stored.file_id))]
        if rows.empty or others.empty:
            return []
        in_force = self._earlier(stored, form, others[arriving.filing_key], attempt)
        return twins(replace(arriving, rows=rows), in_force, names, by_name=not attempt.used.layout)


def new_file(
    file_id: int, file: Arrival, checksum: str, options: Options, replaces: int | None = None
) -> StoredFile:
    where = (file.place, file.modified_at)
    return StoredFile(file_id, file.name, checksum, options.as_text(), replaces, *where, bool(options.patch))


def _forms_of(reading: FileReading) -> list[str] | None:
    return (
        None
        if reading.filed is None
        else [filed.form.name for filed in reading.filed if not filed.incidental]
    )


def _kept_as_it_was(stored: StoredFile, reading: FileReading) -> FileReading:
    """A file that no layout fits any longer keeps the filings that it had."""
    problems = reading.findings if reading.filed is None else []
    note = Finding("error", message("layout.fits_no_longer", layout=stored.layout), stored.name)
    return FileReading(None, [*problems, note])


def _not_yet_loaded(filed: Filed, met: pd.DataFrame, names: BankNames) -> Filed:
    loaded = met[(met["form"] == filed.form.name) & (met["status"] == "loaded")]
    if loaded.empty:
        return filed
    owner = loaded["subject"].map(names.resolve) if filed.form.bank_columns else loaded["subject"]
    done = loaded.assign(owner=owner)[filed.filing_key].astype("str")

    def others(rows: pd.DataFrame) -> pd.DataFrame:
        return rows[~pd.MultiIndex.from_frame(rows[filed.filing_key]).isin(pd.MultiIndex.from_frame(done))]

    return replace(filed, rows=others(filed.rows), rejected=others(filed.rejected))
