"""Checking files, and what becomes of each."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from schemas.findings import Finding
from schemas.identity import BankNames
from schemas.settings.history import SettingsHistory
from tasks.ingest.arrivals import Arrival
from tasks.ingest.contents import content_of
from tasks.read.bulletins.reader import Bulletin
from tasks.read.formats.sheets import SUFFIXES
from tasks.read.sheet import Options
from tasks.validate.files import FileReading, read_file
from tasks.validate.plausibility import implausible
from warehouse.loading import Filed


@dataclass(frozen=True)
class FileOutcome:
    """What became of a file. An unreadable one counts as one rejection.

    `new_rejections` are those that no earlier command has met, and `is_stored` is whether the warehouse has
    any filing of the file.
    A file that was only checked has its `bulletin`, if a layout read it.
    """

    name: str
    forms: list[str] = field(default_factory=list)
    accepted: int = 0
    rejected: int = 0
    new_rejections: int = 0
    findings: list[Finding] = field(default_factory=list)
    is_stored: bool = False
    unchanged: bool = False
    stray: bool = False
    reinstated: bool = False
    filed: list[Filed] = field(default_factory=list)
    bulletin: Bulletin | None = None

    def doubts(self) -> list[Finding]:
        """What is implausible in this file alone. A run judges all the filings in force."""
        forms = {
            filed.form.name: filed.rows.assign(bank=filed.rows["owner"], file=self.name)
            for filed in self.filed
        }
        return implausible(forms) if forms else []

    @classmethod
    def of(cls, name: str, reading: FileReading) -> "FileOutcome":
        filed = [form_filed for form_filed in reading.filed or () if not form_filed.incidental]
        rejected = reading.rejections
        accepted = sum(len(form_filed.firsts) for form_filed in filed)
        forms = [form_filed.form.name for form_filed in filed]
        return cls(
            name, forms, accepted, rejected, rejected, reading.findings, is_stored=accepted > 0, filed=filed
        )


def check_files(
    files: Iterable[Arrival], options: Options, names: BankNames, settings_history: SettingsHistory
) -> Iterator[FileOutcome]:
    for file in files:
        reading = read_file(file.name, content_of(file).data, options, names, settings_history)
        yield (
            FileOutcome(file.name, stray=True)
            if is_stray(file, reading)
            else replace(FileOutcome.of(file.name, reading), bulletin=reading.bulletin)
        )


def is_stray(file: Arrival, reading: FileReading) -> bool:
    """A text file in a folder is more often a note than a form. One of an unknown type needs a layout."""
    suffix = file.path.suffix.lower()
    return not file.named and (
        reading.stray and suffix == ".txt" if suffix in SUFFIXES else not reading.bulletin
    )
