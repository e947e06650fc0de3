"""What each kind of workbook says that calamine does not: to it, errors and merged cells are blanks."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from tasks.read.marks import Marks

ERROR_TEXTS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
UNKNOWN_ERROR = "#ERROR"
BUILT_IN_PERCENTAGES = (9, 10)  # the numbers of the formats 0% and 0.00%


@dataclass
class Book:
    """By sheet. One that can have no error or placeholder may be `put_off`, to be read only if needed."""

    marks: dict[str, Marks] = field(default_factory=dict)
    put_off: dict[str, Callable[[], Marks]] = field(default_factory=dict)
    counts_from_1904: bool = False


def shows_percentage(number_format: str) -> bool:
    """After _ or *, a character is only padding."""
    return "%" in re.sub(r"[_*].", "", number_format)
