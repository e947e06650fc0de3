"""A cover that no bank has, unless what it covers is next to nothing."""

import numpy as np

from aguante.arrays import Amounts
from tasks.models.base.model_log import ModelLog
from tasks.text.messages import message

_MOST = 100


def note_absurd_covers(log: ModelLog, name: str, covers: Amounts) -> None:
    """`covers` begins with the banks'."""
    banks = log.banks
    for at in np.flatnonzero(covers[: len(banks)] > _MOST).tolist():
        log.note("warning", message("shared.absurd_cover", name=name, cover=covers[at]), bank=banks[at])
