"""Amounts as people say them, and digits enough to tell a figure from its threshold."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tasks.text.amounts import spoken
from tasks.text.language import Language
from tasks.text.messages import message

ENGLISH, SPANISH = Language("en"), Language("es")


@pytest.mark.parametrize(
    ("value", "unit", "english", "spanish"),
    [
        (80_412_345, "USD thousands", "USD 80.4 billion", "USD 80,4 mil millones"),
        (11_612_000, "MXN millions", "MXN 11.6 trillion", "MXN 11,6 billones"),
        (999_960, "miles de USD", "USD 1 billion", "USD 1 mil millones"),
        (1000, "USD (thousands)", "USD 1 million", "USD 1 millón"),
        (-412.3, "USD thousands", "USD -412,000", "USD -412.000"),
        (2.5, "miles de millones de pesos", "2.5 billion pesos", "2,5 mil millones de pesos"),
        (3.2e14, "CLP", "CLP 320 trillion", "CLP 320 billones"),
        (53_300, "millions (simulated)", "53.3 billion", "53,3 mil millones"),
        (80_412_345, "", "80,412,345", "80.412.345"),
        (80_412_345, "USD '000", "80,412,345 USD '000", "80.412.345 USD '000"),
        (80_412_345, "MLN", "80,412,345 MLN", "80.412.345 MLN"),
        (5000, "INR crore", "5,000 INR crore", "5.000 INR crore"),
        (float("nan"), "USD", "–", "–"),
    ],
)
def test_an_amount_is_scaled_only_where_its_unit_is_understood(value, unit, english, spanish):
    assert (spoken(ENGLISH, value, unit), spoken(SPANISH, value, unit)) == (english, spanish)


def test_one_is_never_below_one():
    assert ENGLISH.number(0.9996, "number", 1) == "0.9996"
    assert ENGLISH.number(0.736, "percent", 1) == "73.6%"
    assert (ENGLISH.number(0.0862, "percent", 0.08625), ENGLISH.limit(0.08625, "percent")) == (
        "8.6%",
        "8.625%",
    )
    assert message("ranking.illiquid", ratio="LCR", value=0.99996, minimum=1).text == (
        "LCR of 99.996%, under the minimum of 100.0%."
    )


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.integers(1, 30_000), st.integers(-500, 500), st.sampled_from(["percent", "number"]))
def test_what_is_shown_stands_to_its_threshold_as_the_figure_does(threshold, gap, style):
    limit, value = threshold / 10_000, threshold / 10_000 + gap / 10**7
    shown, of_limit = (float(ENGLISH.number(figure, style, limit).rstrip("%")) for figure in (value, limit))
    assert (shown < of_limit, shown > of_limit) == (gap < 0, gap > 0)
