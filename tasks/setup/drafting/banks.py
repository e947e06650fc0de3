"""Finding a bank where it has no cell to itself: in a title, or beside its code."""

import re
from collections.abc import Sequence

from tasks.setup.drafting.clues import literal, meanings
from tasks.setup.drafting.outline import YEAR, sort_of
from tasks.setup.drafting.shape import Shape

# The second choice takes a cell with no code whole, so that a total is still read and checked.
CODE_PART = "{*}-*|*"
NAME_PART = "*-{*}|*"


def have_codes(texts: Sequence[str]) -> bool:
    """Whether most are like "7-Name", no code comes twice, and no other would be cut at a hyphen."""
    cut = [text.partition("-") for text in texts if "-" in text]
    codes = {code.strip() for code, _, name in cut if code.strip().isdigit() and sort_of(name) == "words"}
    return len(codes) == len(cut) > len(texts) / 2


def bank_in_title(shape: Shape, siblings: Sequence[Shape]) -> dict[str, object] | None:
    """After a word such as Entidad; else in the cell that differs from sheet to sheet."""
    title = shape.outline.title
    for (row, at), text in title.items():
        word, colon, rest = text.partition(":")
        if "bank" in meanings("column", word) and len(word.split()) <= 4 and colon:
            if rest.strip():
                return {"title": f"{literal(word)}: {{*}}"}
            if beside := [other - at for line, other in title if line == row and 0 < other - at <= 20]:
                return {"title": literal(word), "right": beside[0]}
    seen = {place: {other.outline.title.get(place) for other in siblings} for place in title}
    fixed = [place for place in title if len(seen[place]) == 1 and not YEAR.search(title[place])]
    for (row, at), text in title.items():
        varies = len(seen[row, at]) == len(siblings) > 1 and None not in seen[row, at]
        is_bank = varies or (len(siblings) == 1 and re.match(r"(?i)(banco|bank|caja) \w", text))
        near = [place for place in fixed if place != (row, at) and sort_of(title[place]) == "words"]
        near = [place for place in near if max(abs(row - place[0]), abs(at - place[1])) <= 20]
        if is_bank and near and sort_of(text) == "words" and not YEAR.search(text):
            offsets = {"below": row - near[0][0], "right": at - near[0][1]}
            return {"title": literal(title[near[0]])} | {key: by for key, by in offsets.items() if by}
    return None
