"""From one file's sheets to its forms' rows, converted but not yet validated."""

from collections.abc import Callable, Sequence

from tasks.read.formats.sheets import sheets_of
from tasks.read.layouts.ecuador_bulletin import read_bulletin
from tasks.read.layouts.forms import read_tables
from tasks.read.sheet import FileParts, NoForm, Options, Sheet, Unreadable
from tasks.text.messages import message

LAYOUTS: tuple[Callable[[Sequence[Sheet], Options, str], FileParts | None], ...] = (
    read_bulletin,
    read_tables,
)


def parse_file(content: bytes, options: Options, default_name: str) -> FileParts:
    """By the first of `LAYOUTS` that knows the file."""
    sheets = sheets_of(content)
    readings = (layout(sheets, options, default_name) for layout in LAYOUTS)
    parts, findings = next((reading for reading in readings if reading is not None), ([], []))
    if not parts:
        raise NoForm(message("read.no_form"))
    if not any(len(part.rows) for part in parts):
        raise Unreadable(message("read.no_figures", form=parts[0].form.name), parts[0].sheet)
    return parts, findings + [finding for part in parts for finding in part.findings]
