"""Amounts as people say them: USD 80.4 billion. In a unit that is not understood, they stay as filed."""

import math
import re
from functools import cache

from babel.numbers import is_currency

from schemas.tables import Style
from tasks.text.language import Language

_POWERS = {  # the longest come first
    "miles de millones": 9,
    "mil millones": 9,
    "thousands?|miles": 3,
    "millions?|millones": 6,
    "billions?": 9,
    "billones": 12,
}
_SIGNS = ("$", "US$", "€", "£", "S/")
_NAMES = ("dollars", "dólares", "pesos", "soles", "córdobas", "euros", "bolivianos", "quetzales", "colones")
_IDLE_WORDS = ("of", "de", "in", "en", "simulated")


@cache
def _understood(unit: str) -> tuple[str, int] | None:
    """Its currency, which may be empty, and its power of ten."""
    power = 0
    for words, own in _POWERS.items():
        unit, found = re.subn(rf"\b({words})\b", " ", unit, count=1, flags=re.IGNORECASE)
        if found:
            power = own
            break
    rest = [word for word in re.split(r"[\s(),]+", unit) if word and word.lower() not in _IDLE_WORDS]
    if len(rest) == 1 and (rest[0] in (*_SIGNS, *_NAMES) or is_currency(rest[0])):
        return rest[0], power
    return ("", power) if power and not rest else None


def spoken(say: Language, value: float | None, unit: str) -> str:
    """To three figures."""
    if value is None or math.isnan(value):
        return "–"
    if (understood := _understood(unit)) is None:
        return f"{say.number(value, 'amount')} {say.name('unit', unit)}".strip()
    currency, power = understood
    size = float(f"{value * 10**power:.3g}")
    scale = next((scale for scale in (12, 9, 6) if abs(size) >= 10**scale), 0)
    figure = size / 10**scale
    amount = say.counted(f"scale.{scale}", abs(figure), say.formatted(figure, "{:z,.10g}"))
    if currency in _NAMES:
        return say("scale.of", amount=amount, currency=currency) if scale else f"{amount} {currency}"
    return f"{currency} {amount}".strip()


def in_its_style(say: Language, value: float, style: Style, unit: str, limit: float | None = None) -> str:
    """A figure for a sentence, in which an amount has its currency."""
    return spoken(say, value, unit) if style == "amount" else say.number(value, style, limit)
