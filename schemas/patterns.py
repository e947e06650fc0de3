"""A layout's patterns: `*` is any text, `#` a digit, `|` parts choices, and `{}` marks the part to take.

Case, accents and footnote marks do not matter. Nor do spaces, unless there is a star: "Total *" is that word
and any after it, and not "Totalbank". Matching never backtracks, so no pattern is slow.
"""

import re
from functools import lru_cache

from schemas.names import plain, unmarked

_END = ".: "  # what a label may end with


@lru_cache(maxsize=1 << 17)
def matches(pattern: str, text: str) -> bool:
    return any(_places(choice, text) is not None for choice in pattern.split("|"))


def matches_any(patterns: list[str], text: str) -> bool:
    return any(matches(pattern, text) for pattern in patterns)


def looked_up(table: dict[str, str], text: str) -> str | None:
    """The value of the first pattern that the text matches."""
    return next((value for pattern, value in table.items() if matches(pattern, text)), None)


def taken(pattern: str, text: str) -> str | None:
    """The part of the text that the braces mark, or all of it. None if it does not match."""
    text = unmarked(text)
    for choice in pattern.split("|"):
        if (places := _places(choice, text)) is None:
            continue
        if "{" not in choice:
            return text
        has_star = "*" in choice
        origins = [at for at, letter in enumerate(text) for _ in _signs(letter, has_star)] + [len(text)] * 2
        signs = _signs(choice.strip(), has_star)
        start, end = (places[min(at, len(places) - 1)] for at in (signs.index("{"), signs.index("}") - 1))
        return text[origins[start] : len(text) if signs.endswith("*}") else origins[end]].strip()
    return None


def checked_pattern(pattern: str) -> str:
    for choice in pattern.split("|"):
        if not re.fullmatch(r"[^{}]*(\{[^{}]+\}[^{}]*)?", choice):
            raise ValueError(f'"{pattern}" should have one pair of braces, around the part to take')
    return pattern


def _signs(text: str, has_spaces: bool) -> str:
    return (" " if text == " " else plain(text)) if has_spaces else plain(text).replace(" ", "")


@lru_cache(maxsize=1 << 16)
def _key(text: str, has_spaces: bool) -> str:
    return _signs(unmarked(text), has_spaces).rstrip(_END)


@lru_cache(maxsize=1 << 12)
def _stretches(choice: str) -> list[tuple[int, re.Pattern[str]]]:
    """What lies between a pattern's stars, each with its length."""
    bare = choice.replace("{", "").replace("}", "")
    signs = plain(bare).rstrip(_END) if "*" in bare else _key(bare, False)
    return [
        (len(stretch), re.compile("".join("[0-9#]" if sign == "#" else re.escape(sign) for sign in stretch)))
        for stretch in signs.split("*")
    ]


def _places(choice: str, text: str) -> list[int] | None:
    """Where in the text's key each sign of the pattern starts, and then where the key ends."""
    stretches = _stretches(choice)
    key = _key(text, len(stretches) > 1)
    if len(stretches) > 1 and not stretches[-1][0]:
        key += " "
    places: list[int] = []
    at = 0
    for number, (length, stretch) in enumerate(stretches):
        if number == len(stretches) - 1:
            found = stretch.fullmatch(key, max(at, len(key) - length) if number else 0)
        else:
            found = stretch.search(key, at) if number else stretch.match(key)
        if not found:
            return None
        at = found.end()
        places += range(found.start(), at + 1)
    return places
