"""From one file's bytes to its validated filings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import PurePath

from schemas.findings import Finding
from schemas.forms import FORMS
from schemas.identity import BankNames
from schemas.settings.history import SettingsHistory
from tasks.read.bulletins.reader import Bulletin
from tasks.read.files import parse_file
from tasks.read.sheet import NoForm, Options, Parsed, Unreadable, UnreadableSheets
from tasks.text.grouping import bounded
from tasks.text.messages import message
from tasks.validate.filings import validate
from tasks.validate.plausibility import future_periods, near_names, percentages, shared_names
from tasks.validate.repeats import heed_repeats
from tasks.validate.totals import heed_totals
from tasks.validate.units import heed_units
from warehouse.loading import Filed


@dataclass(frozen=True)
class FileReading:
    """`filed` is None if the file is unreadable. A `stray` file holds nothing like a form.

    `bulletin` is there if a layout read the file.
    """

    filed: list[Filed] | None
    findings: list[Finding]
    stray: bool = False
    bulletin: Bulletin | None = None
    unreadable_members: int = 0

    @property
    def rejections(self) -> int:
        """An unreadable file counts as one, even in a ZIP."""
        if self.filed is None:
            return 1
        return self.unreadable_members + sum(len(form.rejected) for form in self.filed if not form.incidental)

    @classmethod
    def refused(cls, name: str, *errors: Unreadable) -> "FileReading":
        findings = [
            replace(
                error.finding, file=name, message=error.finding.message + message("validate.file_not_loaded")
            )
            for error in errors
        ]
        return cls(None, findings, isinstance(errors[0], NoForm))


ReadFile = Callable[[str, bytes | Unreadable, Options, BankNames, SettingsHistory], FileReading]


def read_file(
    name: str,
    content: bytes | Unreadable,
    options: Options,
    names: BankNames,
    settings_history: SettingsHistory,
) -> FileReading:
    """`content` is its bytes, or why they could not be had. `names` learns its banks and aliases."""
    if isinstance(content, Unreadable):
        return FileReading.refused(name, content)
    try:
        parsed = parse_file(content, options, PurePath(name).stem, settings_history.pack.layouts)
    except Unreadable as error:
        return FileReading.refused(name, error)
    except UnreadableSheets as errors:
        return FileReading.refused(name, *errors.args)
    parts = parsed.parts
    findings = list(parsed.findings)
    if not parsed.bulletin:  # a layout says these things itself
        findings += heed_tables(parts, names, settings_history)
    for part in parts:
        if part.form.name == "banks" and part.incidental:
            names.follow(part.rows[["bank", "aliases"]].dropna().itertuples(index=False))
    findings += _keep_kinds_apart([part for part in parts if "kind_of_bank" in part.rows], names)
    tables = settings_history.pack.layouts[parsed.bulletin.layout].tables if parsed.bulletin else {}
    is_in_percent = any(table.percent for table in tables.values())
    filed = []
    for form in FORMS.values():
        if of_form := [part for part in parts if part.form is form and len(part.rows)]:
            known = names.known()
            form_filed, problems = validate(of_form, names, settings_history)
            filed.append(form_filed)
            findings += problems + ([] if is_in_percent else percentages(form_filed))
            findings += near_names(form_filed, names, known) + shared_names(form_filed, names)
            findings += future_periods(form_filed, date.today())
            if form.name == "banks" and not form_filed.incidental:
                for bank, aliases in zip(form_filed.rows["bank"], form_filed.rows["aliases"], strict=True):
                    names.add(bank, aliases)
    findings = [replace(finding, file=name) for finding in bounded(findings)]
    unreadable = (
        () if parsed.bulletin else {each.sheet for each in parsed.findings if each.severity == "error"}
    )
    return FileReading(filed, findings, bulletin=parsed.bulletin, unreadable_members=len(unreadable))


def heed_tables(
    parts: Sequence[Parsed], names: BankNames, settings_history: SettingsHistory
) -> list[Finding]:
    """Totals, units and repeats. The parts lose their total rows, and gain faults and doubts."""
    findings = heed_totals(parts, names)
    for part in parts:
        heed_units(part, settings_history)
        heed_repeats(part)
    return findings


def _keep_kinds_apart(parts: Sequence[Parsed], names: BankNames) -> list[Finding]:
    notes = {}
    for part in parts:
        rows = part.rows
        for name, kind in rows[["bank", "kind_of_bank"]].dropna().drop_duplicates().itertuples(index=False):
            if (bank := names.of_kind(name, kind)) != name:
                rows.loc[(rows["bank"] == name) & (rows["kind_of_bank"] == kind), "bank"] = bank
                notes[bank] = message("layout.other_kind", name=name, bank=bank)
    return [Finding("warning", note, bank=bank) for bank, note in notes.items()]
