"""From one file's bytes to its forms' rows, converted but not yet validated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from schemas.findings import Finding
from schemas.names import plain
from schemas.patterns import matches_any
from schemas.settings.layout import Layout
from tasks.read.bulletins.blocks import Progress
from tasks.read.bulletins.nearest import furthest, refusal
from tasks.read.bulletins.reader import Bulletin, read_bulletin
from tasks.read.formats.sheets import Member, members_of
from tasks.read.sheet import FileParts, Options, Parsed, Unreadable, UnreadableSheets
from tasks.read.tables.forms import read_tables
from tasks.read.tables.histories import keep_sheets_apart
from tasks.text.messages import message, suggested


@dataclass(frozen=True)
class ParsedFile:
    """`bulletin` is there if a layout read it."""

    parts: list[Parsed]
    findings: list[Finding]
    bulletin: Bulletin | None = None


def parse_file(
    content: bytes, options: Options, default_name: str, layouts: Mapping[str, Layout]
) -> ParsedFile:
    """By the first of the layouts that fits it or, failing all, as the product's own forms."""
    members = members_of(content)
    if options.sheet is not None:
        members = _with_sheet(members, options.sheet)
    found = read_bulletin(members, {} if options.form in ("prices", "series") else layouts, options)
    if isinstance(found, Bulletin):
        findings = found.findings + _unread(members, layouts[found.layout], found)
        if not found.parts:
            findings.append(Finding("info", message("layout.nothing_to_load", layout=found.layout)))
        return ParsedFile(found.parts, findings, found)
    has_header = furthest(found) >= Progress.HEADER
    try:
        parts, findings = _forms(members, options, default_name)
    except UnreadableSheets as errors:
        if furthest(found):
            raise UnreadableSheets(*(() if has_header else errors.args), refusal(found)) from None
        raise
    # Almost any table with dates could pass for series.
    if not parts or (has_header and not any(part.form.has_periods for part in parts)):
        raise refusal(found)
    if not any(len(part.rows) for part in parts):
        raise Unreadable(message("read.no_figures", form=parts[0].form.name), parts[0].sheet)
    return ParsedFile(parts, findings + [finding for part in parts for finding in part.findings])


def _with_sheet(members: Sequence[Member], name: str) -> list[Member]:
    """In a ZIP, it may be the name of a file, or of a sheet in any."""
    chosen = []
    for member in members:
        sheets = [
            sheet
            for sheet in member.sheets
            if plain(name)
            in map(
                plain,
                (sheet.name or "", member.name or "", (sheet.name or "").removeprefix(f"{member.name}: ")),
            )
        ]
        if sheets:
            chosen.append(replace(member, sheets=sheets))
    if not chosen:
        names = [sheet.name for member in members for sheet in member.sheets if sheet.name]
        note = message("read.no_such_sheet", name=name)
        raise Unreadable(note + suggested(name, names) if names else note)
    return chosen


def _forms(members: Sequence[Member], options: Options, default_name: str) -> FileParts:
    """In a ZIP, as in a folder, a bad file stops no other, and a text file is often only a note."""
    parts: list[Parsed] = []
    findings: list[Finding] = []
    errors: list[Unreadable] = []
    for member in members:
        is_note = str(member.name).lower().endswith(".txt")
        if member.problem and not is_note:
            errors.append(Unreadable(member.problem.finding.message, member.name))
            continue
        try:
            tables = read_tables(
                member.sheets, options, PurePath(member.name).stem if member.name else default_name
            )
        except UnreadableSheets as error:
            errors += error.args
            continue
        if tables:
            parts += tables[0]
            findings += tables[1]
        elif member.name:
            note = message("read.sheet_without_form")
            findings.append(Finding("info" if is_note else "warning", note, sheet=member.name))
    if errors and not parts:
        raise UnreadableSheets(*errors)
    others = message("read.member_not_loaded")
    findings += [replace(error.finding, message=error.finding.message + others) for error in errors]
    return parts, findings + keep_sheets_apart(parts)


def _unread(members: Sequence[Member], layout: Layout, bulletin: Bulletin) -> list[Finding]:
    """A ZIP's members that gave nothing, except the text files that no table asks for by name."""
    wanted = [table.sheet for table in layout.tables.values() if table.sheet]
    findings = []
    for member in members:
        name = member.name or ".txt"
        is_note = name.lower().endswith(".txt")
        if member.problem and (not is_note or matches_any(wanted, name)):
            findings.append(replace(member.problem.finding, severity="warning", sheet=name))
        elif not is_note and not any(map(member.has, bulletin.sheets)):
            findings.append(
                Finding("warning", message("layout.member_unread", layout=bulletin.layout), sheet=name)
            )
    return findings
