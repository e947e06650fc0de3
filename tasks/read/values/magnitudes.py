"""Words that say by how much amounts are multiplied."""

import re

from schemas.names import plain

_THOUSAND = r"miles|milhares|thousands?"
_MILLION = r"millones|milhoes|millions?"
_MAGNITUDES = {
    10**12: r"billones|trillions?|trilhoes",
    10**9: rf"(mil|{_THOUSAND})( de| of)? ({_MILLION})|millardos?|billions?|bilhoes",
    10**6: _MILLION,
    10**3: rf"{_THOUSAND}|r\$? mil|(?<![\d.,'’:])(?<!\d )['’]?000s?(?![.,]\d)",
}
_PATTERNS = {multiple: re.compile(rf"(\b|(?![a-z]))({words})\b") for multiple, words in _MAGNITUDES.items()}
_AN_AMOUNT = re.compile(rf"(?<![\d/.-])\d{{1,3}}([.,]\d+)* (mil )?({'|'.join(_MAGNITUDES.values())})\b")


def magnitude(text: str) -> int | None:
    """1,000 for "in thousands of USD"."""
    words = plain(text[:500]).replace("_", " ")
    found = (multiple for multiple, pattern in _PATTERNS.items() if pattern.search(words))
    return None if is_an_amount(text) else next(found, None)


def is_an_amount(text: str) -> bool:
    """A footnote's "over 5 millions" states no unit."""
    return bool(_AN_AMOUNT.search(plain(text[:500])))
