"""What a file says of a sheet's cells besides their values. Rows and columns count from 0."""

from dataclasses import dataclass, field
from typing import NamedTuple

Place = tuple[int, int]


class Merge(NamedTuple):
    """Cells that show as one, whose value is in the first."""

    row: int
    column: int
    height: int
    width: int


@dataclass
class Marks:
    """Each kind of file fills those that it has.

    `errors` has the text of each error cell. `placeholders` are the formulas whose saved result is zero or
    nothing, in a workbook that no spreadsheet has calculated; it `has_results` if any other has one.
    `uneven_rows` are lines of text whose cells could not be matched to columns, and the `open_row` is a last
    line with no line ending, given with its number of cells.
    """

    errors: dict[Place, str] = field(default_factory=dict)
    placeholders: list[Place] = field(default_factory=list)
    has_results: bool = False
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    percentages: list[Place] = field(default_factory=list)
    uneven_rows: list[int] = field(default_factory=list)
    open_row: tuple[int, int] | None = None
