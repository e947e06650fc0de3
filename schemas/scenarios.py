"""The variables that any scenario of the projection may move."""

from typing import NamedTuple

from schemas.vocabulary import term, word_key

BASELINE = "baseline"
MOST_QUARTERS = 20


class Range(NamedTuple):
    """What lies outside it is taken for a percentage, such as 4 for 0.04."""

    low: float
    high: float

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high


VARIABLES = {
    "growth_gap": Range(-0.45, 0.45),
    "gdp_growth": Range(-0.45, 0.45),
    "rate": Range(-0.99, 0.99),
    "spread": Range(-0.99, 0.99),
    "fx": Range(-0.99, 3),
    "outflow": Range(0, 1),
    "no_rollover": Range(0, 1),
}


def variable_key(name: str) -> str:
    """The same for all the spellings of a variable, or of a series."""
    return word_key(term("variable", name))
