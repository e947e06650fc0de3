"""Telling which layout a file came nearest to, and where it stopped."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from schemas.names import nearest, plain
from tasks.read.bulletins.blocks import Misfit, Progress
from tasks.read.sheet import NoForm, Unreadable, column_letters
from tasks.text.messages import message


@dataclass(frozen=True)
class Stop:
    """Where one sheet stopped matching a layout's first table. `key` is dotted."""

    layout: str
    key: str
    misfit: Misfit


def furthest(stops: Sequence[Stop]) -> float:
    return max((stop.misfit.progress for stop in stops), default=Progress.NOTHING)


def refusal(stops: Sequence[Stop]) -> Unreadable:
    """A file with no part of any header may be no table at all, and is first of all no form."""
    if not stops:
        return NoForm(message("read.no_form") + message("layout.draft_one"))
    stop = max(stops, key=lambda stop: stop.misfit.progress)
    misfit = stop.misfit
    if misfit.progress:
        note = message("layout.nearest", layout=stop.layout, key=stop.key, why=misfit.why)
        return Unreadable(
            note + message("layout.mend_or_draft"), misfit.sheet.name, misfit.row, misfit.column
        )
    if slip := next(filter(None, map(_near_a_header, stops)), None):
        return slip
    note = message("layout.also_nearest", layout=stop.layout, key=stop.key, why=misfit.why)
    return NoForm(message("read.no_form") + note + message("layout.draft_one"))


def _near_a_header(stop: Stop) -> Unreadable | None:
    sheet = stop.misfit.sheet
    words = {
        plain(cell): (cell, int(row), int(column))
        for (row, column), cell in reversed(list(np.ndenumerate(sheet.top[:, :50])))
        if isinstance(cell, str) and cell
    }
    for wanted in (choice for pattern in stop.misfit.wanted for choice in pattern.split("|")):
        if near := nearest(plain(wanted.replace("*", "")), words):
            cell, row, column = words[near]
            note = message("layout.nearest", layout=stop.layout, key=stop.key, why=stop.misfit.why)
            note += message("common.did_you_mean", word=cell) + message("layout.mend_or_draft")
            return NoForm(note, sheet.name, row + 1, column_letters(column))
    return None
