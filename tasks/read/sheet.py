"""What readers are given and what they hand on."""

import json
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schemas.findings import Finding
from schemas.forms import Form
from schemas.messages import Message
from tasks.read.marks import Marks
from tasks.read.values.cells import Cell, Cells
from tasks.text.messages import Text, message

HEADER_ROWS = 100
UNSAVED_FORMULA = "#FORMULA"
_ERROR = re.compile(r"#(N/[AD]( [A-Z].{1,40})?|FORMULA|ERROR|GETTING_DATA|[¡¿]?[A-Z/0]+[!?])|Err:\d{3}")


@dataclass(frozen=True)
class Options:
    """What a file does not say of itself."""

    bank: str | None = None
    series: str | None = None
    decimal: str | None = None  # "," or "."
    dates: str | None = None  # "dmy" or "mdy"
    sheet: str | None = None  # the only one to read
    form: str | None = (
        None  # "prices", "series" or "scenarios", for a table with a date and columns of figures
    )
    patch: bool | None = None  # whether it corrects only the rows that it gives

    def as_text(self) -> str:
        return json.dumps({name: value for name, value in asdict(self).items() if value is not None})

    @classmethod
    def from_text(cls, text: str) -> "Options":
        return cls(**json.loads(text))


class Unreadable(Exception):
    """The whole file is rejected."""

    def __init__(
        self, note: Message, sheet: str | None = None, row: int | None = None, column: str | None = None
    ) -> None:
        super().__init__(note)
        self.finding = Finding("error", note, sheet=sheet, row=row, column_name=column)


class NoForm(Unreadable):
    """The file is sound, but holds nothing like a form."""


@dataclass(frozen=True)
class Sheet:
    """`cells[i]` is the spreadsheet's row i + 1. In a `machine_written` sheet a lone point is decimal.

    `widths` has the number of cells, blank or not, on each line of a comma-separated file. `marks` go by
    position, so a sheet whose cells are moved must be given `read_marks=Marks`, which are none.
    """

    name: str | None
    cells: Cells
    machine_written: bool = False
    widths: NDArray[np.intp] | None = None
    is_hidden: bool = False
    is_delimited: bool = False
    counts_from_1904: bool = False
    read_marks: Callable[[], Marks] = Marks

    @cached_property
    def marks(self) -> Marks:
        return self.read_marks()

    @cached_property
    def top(self) -> NDArray[np.object_]:
        """The rows in which a header is looked for."""
        return self.cells[:HEADER_ROWS].array()


@dataclass(frozen=True)
class Fault:
    """A bad cell. `index` is its row's label in `Parsed.rows`, and `message` quotes the value."""

    index: int
    column: str
    message: Message


@dataclass(frozen=True)
class Caption:
    """Words about a table or, if they head one, about a `column`."""

    text: str
    column: str | None = None


@dataclass
class Parsed:
    """One form's rows in one sheet, converted but not yet validated.

    `rows` has the form's columns and `row`; a cell that would not convert is null there, and has a fault.
    `headers` says how the sheet heads each column. Where one sheet column holds one subject, as in a
    bulletin, `rows` has `header` instead. `typed` has the cells of the term columns, for messages to quote.
    """

    form: Form
    sheet: str | None
    rows: pd.DataFrame
    headers: dict[str, str] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    incidental: bool = False
    takes_default_name: bool = False
    typed: dict[str, Cells] = field(default_factory=dict)
    doubts: list[Fault] = field(default_factory=list)  # each gets its filing a warning, and loads
    unread: dict[str, Cells] = field(default_factory=dict)  # the other columns, by header
    captions: list[Caption] = field(default_factory=list)


# A file's tables, and the findings that belong to none of them.
FileParts = tuple[list[Parsed], list[Finding]]


def as_text(cell: Cell) -> str:
    """A cell as a person would type it: 1101.0 is 1101."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return " ".join(cell.split()) if isinstance(cell, str) else str(cell)


def is_error(cell: Cell) -> bool:
    """Whether it is a spreadsheet's error value, such as #REF!."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def mapped(texts: pd.Series, function: Callable[[str], str | None]) -> pd.Series:
    """The function is called once for each distinct text, in their order."""
    codes, distinct = pd.factorize(texts)
    results = pd.array(list(map(function, distinct.tolist())), "str")
    return pd.Series(results.take(codes, allow_fill=True), texts.index)


def quoted(cell: Cell) -> Text:
    text = as_text(cell)
    return f'"{text if len(text) <= 60 else text[:57] + "..."}"' if text else message("read.blank_cell")


def column_letters(position: int) -> str:
    """0 is A, and 26 is AA."""
    before, letter = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)


def column_position(letters: bytes) -> int:
    position = 0
    for letter in letters:
        position = position * 26 + letter - ord("A") + 1
    return position - 1


class UnreadableSheets(Exception):
    """Its arguments are each sheet's `Unreadable`."""
