"""A series as a monthly variable, which `macro` and `fund` both take."""

import numpy as np

from aguante.arrays import Amounts
from aguante.macro import dickey_fuller
from aguante.monthly import NoLogarithm, Transform, monthly_variable
from aguante.regression import varies
from schemas.messages import Message
from tasks.models.base.inputs import Inputs
from tasks.models.base.model_log import ModelLog
from tasks.text.messages import message

_FEWEST_MONTHS = 24
# Dickey-Fuller's test is weak on ten years of months, so only a p-value far from rejection is a warning.
_EXPLOSIVE = 0.9


def variable_of(
    inputs: Inputs, series: str, transform: Transform, months: int, hold: int = 0
) -> Amounts | Message:
    """Its last `months`, transformed, or why they cannot be."""
    try:
        return monthly_variable(inputs.series(series), transform, inputs.month, months, hold)
    except NoLogarithm as error:
        month, value = error.args
        return message("shared.no_logarithm", month=month, value=value)


def note_trend(log: ModelLog, name: str, values: Amounts, p_value: float | None = None) -> None:
    """Warns of a variable that trends or explodes. One that does so without noise has no test at all."""
    known = values[np.isfinite(values)]
    if len(known) < _FEWEST_MONTHS or not varies(known):
        return
    p_value = dickey_fuller(values)[1] if p_value is None else p_value
    steps = np.diff(known)
    is_one_way = np.count_nonzero(steps) > len(steps) / 4 and ((steps >= 0).all() or (steps <= 0).all())
    if p_value > _EXPLOSIVE or is_one_way:
        note = message("shared.not_stationary", variable=name, first=known[0], last=known[-1], n=len(known))
        log.note("warning", note)
