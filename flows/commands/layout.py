"""`layout`: drafting a layout for a file, and saying how far the draft reads it."""

from dataclasses import replace
from pathlib import Path

from schemas.errors import AguanteError, UsageError
from schemas.identity import BankNames
from schemas.names import counted, listing
from schemas.settings.history import SettingsHistory, read_settings, settings_history_of
from schemas.settings.packs import OWN_PACK, Pack
from tasks.ingest.checking import FileOutcome
from tasks.ingest.outcomes import printed_outcomes
from tasks.read.bulletins.reader import read_bulletin
from tasks.read.formats.sheets import file_bytes, members_of
from tasks.read.sheet import Options, Unreadable
from tasks.setup.drafting.draft import drafted
from tasks.text.console import print_notice, print_result
from tasks.validate.files import FileReading, read_file
from warehouse.drafts import write_file
from warehouse.workspace import Workspace


def layout(
    file: Path, output: Path | None, sheet: str | None, options: Options, workspace: Workspace | None
) -> None:
    if not file.is_file():
        raise UsageError(f"{file} is not a file. Name one of the regulator's files.")
    if output and output.suffix != ".toml":
        raise UsageError(f"--output {output} should end in .toml, as a pack's layouts do.")
    if output and (output.exists() or output.is_symlink()):
        raise UsageError(
            f"{output} exists already, and was left as it is. Choose another name, or delete it."
        )
    settings_history = read_settings(workspace.settings_file) if workspace else settings_history_of({})
    try:
        content = file_bytes(file)
        members = members_of(content)
    except Unreadable as error:
        raise AguanteError(replace(error.finding, file=file.name).located) from None

    def read(settings: SettingsHistory) -> FileReading:
        return read_file(file.name, content, options, BankNames(settings.registry), settings)

    _tell_if_read(file.name, read(settings_history))
    text = drafted(file.name, members, settings_history.latest, options, sheet)
    if output:
        write_file(output, text.encode())
    else:
        for line in text.splitlines():
            print_result(line)
    # Alone in its pack, so that no other layout answers for it.
    pack = Pack("basel", {"layouts/draft.toml": text})
    reading = read(replace(settings_history, pack=pack))
    if reading.filed and not reading.bulletin:  # a form's reader took over, so nothing says why
        stops = read_bulletin(members, pack.layouts, options)
        if isinstance(stops, list) and stops:
            stop = max(stops, key=lambda stop: stop.misfit.progress)
            print_notice(f"warning: the draft stopped at its key {stop.key}: {stop.misfit.why.text}.")
    _tell_trial(file.name, reading)
    folder = workspace.root / OWN_PACK / "layouts" if workspace else Path("WORKSPACE", OWN_PACK, "layouts")
    is_in_pack = output and output.resolve().parent.parts[-2:] == folder.parts[-2:]
    step = "Check its guesses" if is_in_pack else f"Save it in {folder}, and check its guesses"
    print_notice(f"{f'Wrote {output}. ' if output else ''}{step} with: aguante check FILE --mapping")


def _tell_if_read(name: str, reading: FileReading) -> None:
    outcome = FileOutcome.of(name, reading)
    if reading.bulletin:
        print_notice(
            f"warning: the layout {reading.bulletin.layout} reads {name} already, so it may need no other."
        )
    elif outcome.accepted:
        print_notice(
            f"warning: {name} is read already, as the form {listing(outcome.forms)}. It may need no layout."
        )


def _tell_trial(name: str, reading: FileReading) -> None:
    filings = [filed.firsts for filed in reading.filed or () if not filed.incidental and len(filed.rows)]
    if reading.bulletin or reading.filed is None:
        printed_outcomes([FileOutcome.of(name, reading)], "valid by the draft", on_output=False)
    if not (reading.bulletin and filings):
        print_notice("The draft does not read the file yet: it needs mending.")
        return
    banks = filings[0]["owner"].unique()
    periods = sorted(filings[0]["period"].unique())
    when = periods[0] if len(periods) == 1 else f"{periods[0]} to {periods[-1]}"
    print_notice(f"It reads {counted(len(banks), 'bank')} for {when}: {listing(banks)}.")
    if reading.bulletin.left_out:
        print_notice(f"It leaves out {listing(reading.bulletin.left_out)}.")
