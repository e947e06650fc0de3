"""The unit that a table's title states."""

import re

from schemas.names import plain
from schemas.patterns import matches
from schemas.settings.layout import Table
from tasks.read.bulletins.blocks import Block
from tasks.read.sheet import Unreadable, column_letters, quoted
from tasks.read.values.magnitudes import is_an_amount, magnitude
from tasks.text.messages import message

_COMPOUND = re.compile(r"(miles de|milhares de|mil|thousands of|thousand) (mill|milh|bill|bilh)")


def unit_of(name: str, table: Table, block: Block) -> float | None:
    """What multiplies its figures, by the first of `units` that its title has."""
    titles = {
        place: plain(cell)
        for place, cell in block.title.items()
        if table.units and isinstance(cell, str) and not is_an_amount(cell)
    }
    for pattern, factor in table.units.items():
        if any(_is_in(choice, title) for choice in pattern.split("|") for title in titles.values()):
            return factor
    for (row, column), title in titles.items():
        if magnitude(title):
            cell = quoted(block.title[row, column])
            note = message("layout.unknown_unit", cell=cell, key=f"tables.{name}.units")
            raise Unreadable(note, block.sheet.name, row + 1, column_letters(column))
    return None


def _is_in(pattern: str, title: str) -> bool:
    """Thousands of millions are neither thousands nor millions."""
    return matches(pattern, title) and bool(_COMPOUND.search(plain(pattern)) or not _COMPOUND.search(title))
