"""Guessing which lines make the loan book, and whether it is given before provisions or after."""

from collections.abc import Sequence
from itertools import accumulate

from tasks.setup.drafting.clues import meanings, toml
from tasks.setup.drafting.line import Line

_NEAR = 40  # lines between the loans and their parts
_SUMS_TO = 1e-4  # how near a line the sum of its parts is
_BOOKS = ("loans.gross", "loans.net", "loans.book", "loans.performing")  # the likelier first
_BAD = ("loans.nonperforming", "loans.overdue", "loans.in_court")


def loan_lines(lines: list[Line]) -> dict[str, Line]:
    """The book, its provisions and its bad loans, by their keys in the clues. A net book is `loans.net`."""

    def called(key: str) -> list[int]:
        return [at for at, line in enumerate(lines) if key in meanings("line", line.label)]

    kind = next((key for key in _BOOKS if called(key)), None)
    if not kind:
        return {}
    start = max(called(kind), key=lambda at: lines[at].typical)
    book = lines[start]
    around = [at for at, line in enumerate(lines) if line.is_under(book)]
    if not around or kind == "loans.performing":
        around = [at for at in range(len(lines)) if 0 < abs(at - start) < _NEAR]
    sides = [[lines[at] for at in around if at > start], [lines[at] for at in around[::-1] if at < start]]

    def is_deducted(line: Line) -> bool:
        return line.is_under(book) or any(_is_net_of(book, line, side) for side in sides)

    def nearest(candidates: Sequence[int]) -> list[Line]:
        near = sorted(
            set(candidates) & set(around), key=lambda at: (lines[at].typical >= 0, abs(at - start), at)
        )
        return [lines[at] for at in near]

    reserves = [
        at
        for at in called("loans.reserve")
        if (at > start and lines[at].typical < 0) or is_deducted(lines[at])
    ]
    found = {key: nearest(called(key)) for key in _BAD}
    found["loans.provisions"] = nearest(called("loans.provisions") + reserves)
    parts = {key: candidates[0] for key, candidates in found.items() if candidates}
    if kind == "loans.book" and "loans.provisions" in parts and is_deducted(parts["loans.provisions"]):
        kind = "loans.net"
    return {kind: book} | _counted_once(parts, sides[0])


def _counted_once(parts: dict[str, Line], following: Sequence[Line]) -> dict[str, Line]:
    """Without the bad loans that another of these lines holds."""
    if "loans.nonperforming" in parts:
        return {key: line for key, line in parts.items() if key not in _BAD[1:]}
    overdue = parts.get("loans.overdue")
    in_court = parts.get("loans.in_court")
    if overdue in following and in_court in following and overdue and in_court:
        after = following[following.index(overdue) + 1 :]
        if in_court.is_under(overdue) or in_court in _parts_of(overdue, _outermost(after)):
            return {key: line for key, line in parts.items() if line is not in_court}
    return parts


def _is_net_of(book: Line, provisions: Line, beside: Sequence[Line]) -> bool:
    """Whether the lines beside the book add up to it with the provisions taken off, whatever their sign."""
    if provisions not in beside or abs(provisions.total) <= 2 * _SUMS_TO * abs(book.total):
        return False
    return provisions in _parts_of(book, _outermost(beside), provisions)


def _parts_of(whole: Line, lines: Sequence[Line], deducted: Line | None = None) -> Sequence[Line]:
    """The first of the lines, if they add up to the whole."""
    sums = accumulate(-abs(line.total) if line == deducted else line.total for line in lines)
    ends = (
        end for end, total in enumerate(sums, 1) if abs(total - whole.total) < _SUMS_TO * abs(whole.total)
    )
    return lines[: next(ends, 0)]


def _outermost(lines: Sequence[Line]) -> list[Line]:
    """Without those that only break down a line before them."""
    kept: list[Line] = []
    for line in reversed(lines):
        kept = [line, *kept[len(_parts_of(line, kept)) :]]
    return kept


def loan_entries(lines: list[Line], chosen: dict[str, Line]) -> dict[str, str]:
    """What goes under [accounts.loans]: nothing, if the book is net of provisions that are not given."""
    kind = next((key for key in _BOOKS if key in chosen), None)
    provisions = [chosen["loans.provisions"]] if "loans.provisions" in chosen else []
    if not kind or (kind == "loans.net" and not provisions):
        return {}
    book = chosen[kind]
    bad = [chosen[key] for key in _BAD if key in chosen]

    def entry(name: str, parts: list[Line], guess: str = "") -> str:
        terms = [book.term if line is book else _term(line, book, lines) for line in parts]
        labels = " + ".join(line.label for line in parts if line.is_code)
        remark = ". ".join(filter(None, [labels, guess and f"GUESS: {guess}"]))
        return f"{name} = {toml(terms)}" + (f"  # {remark}" if remark else "")

    if kind == "loans.net":
        gross = entry("gross", [book, *provisions], "the line is net, so provisions are added back")
    elif kind == "loans.performing":
        gross = entry("gross", [book, *bad], "no line has all the loans, so add any that these leave out")
    else:
        gross = entry("gross", [book])
    entries = {"loans.gross": gross}
    if bad:
        guess = "" if "loans.nonperforming" in chosen else "add any other lines of bad loans"
        entries["loans.nonperforming"] = entry("nonperforming", bad, guess)
    if provisions:
        entries["loans.provisions"] = entry("provisions", provisions)
    if kind != "loans.gross":
        entries["loans.basis"] = (
            'basis = "estimated"  # until you have checked that gross is before provisions'
        )
    return entries


def _term(line: Line, book: Line, lines: list[Line]) -> str:
    """A label that comes twice is told by the book, or else the line, before it."""
    earlier = lines[: lines.index(line)]
    if earlier and sum(other.term.casefold() == line.term.casefold() for other in lines) > 1:
        section = book if book in earlier else earlier[-1]
        return f"{line.sign}{section.term} > {line.term}"
    return line.sign + line.term
