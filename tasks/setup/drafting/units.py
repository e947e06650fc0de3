"""Guessing the unit of a table's amounts from its title."""

from schemas.names import plain
from schemas.patterns import matches
from tasks.read.values.magnitudes import magnitude
from tasks.setup.drafting.clues import known, literal
from tasks.setup.drafting.places import TableGuess
from tasks.setup.drafting.shape import Shape


def guess_units(shape: Shape, table: TableGuess, unit: str) -> float:
    """What turns the title's unit into the workspace's. A workspace that names none takes the file's."""
    for text in shape.outline.title.values():
        if multiple := magnitude(text):
            base = magnitude(unit) or (1 if unit else multiple)
            scales = {pattern: by / base for pattern, by in _patterns(text, multiple).items()}
            note = (
                f"into {unit}, the workspace's unit" if unit else "amounts stay in this unit: say so in unit"
            )
            table.set("units", {pattern: int(by) if by >= 1 else by for pattern, by in scales.items()}, note)
            return multiple / base
    table.hints.append("No unit was seen. If it is not the workspace's, multiply by, say: scale = 0.001")
    return 1


def _patterns(title: str, multiple: int) -> dict[str, int]:
    """The title's own comes after any larger unit that it would match too, since the first match holds."""
    words = plain(literal(title)).strip("()*.: ").split()
    first = max((at for at in range(len(words)) if magnitude(" ".join(words[at:])) == multiple), default=0)
    pattern = "*" + " ".join(words[first : first + 3]).strip("().,;") + "*"
    larger = {
        f"*{compound}*": magnitude(compound) or multiple
        for compound in known("compound_units")
        if matches(pattern, " ".join([compound, *words[first + 1 :]]))
    }
    return larger | {pattern: multiple}
