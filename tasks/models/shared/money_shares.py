"""A bank's deposits as a share of the money supply, which `indicators` and `fund` both take."""

from aguante.arrays import Amounts
from aguante.monthly import monthly_variable
from tasks.models.base.inputs import Inputs

HELD_MONTHS = 6  # for which a series' last value stands
SHARES = {"sight_to_m1": ("sight_deposits", "m1"), "deposits_to_m2": ("deposits", "m2")}


def latest(inputs: Inputs, series: str, months: int = 1) -> Amounts:
    return monthly_variable(inputs.series(series), "level", inputs.month, months, HELD_MONTHS)
