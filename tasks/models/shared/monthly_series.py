"""A series as a monthly variable, which `macro` and `fund` both take."""

from aguante.arrays import Amounts
from aguante.monthly import NoLogarithm, Transform, monthly_variable
from schemas.messages import Message
from tasks.models.base.inputs import Inputs
from tasks.text.messages import message


def variable_of(
    inputs: Inputs, series: str, transform: Transform, months: int, hold: int = 0
) -> Amounts | Message:
    """Its last `months`, transformed, or why they cannot be."""
    try:
        return monthly_variable(inputs.series(series), transform, inputs.month, months, hold)
    except NoLogarithm as error:
        month, value = error.args
        return message("shared.no_logarithm", month=month, value=value)
