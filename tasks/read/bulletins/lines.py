"""Which of a table's lines each term of a layout's own mapping means."""

from collections.abc import Iterable, Sequence

import pandas as pd

from schemas.findings import Finding
from schemas.patterns import matches
from tasks.read.bulletins.figures import Figures
from tasks.read.bulletins.places import UNDER
from tasks.read.sheet import column_letters
from tasks.text.messages import listed, message


def mapped_lines(figures: Figures, terms: Iterable[str]) -> pd.DataFrame:
    """Each term that the table has, as `account`, with its `line`.

    "Section > label" is the first such label after that section. Where two terms would take one line from
    different sections, it belongs to the nearer.
    """
    labels = figures.lines["label"].tolist()
    has_figures = figures.lines["has_figures"].tolist()
    found = []
    for term in terms:
        candidates = _candidates(term, labels, has_figures)
        if len(candidates) > 1 and _differ(figures, [line for _, line in candidates]):
            figures.findings.append(_ambiguous(figures, term, [line for _, line in candidates]))
        found += [(term, line, section) for section, line in candidates[:1]]
    rows = pd.DataFrame(found, columns=["account", "line", "section"]).astype({"account": "str", "line": int})
    is_nearest = rows["section"] == rows.groupby("line")["section"].transform("max")
    return rows.loc[is_nearest | (rows["section"] < 0), ["account", "line"]]


def _candidates(term: str, labels: Sequence[str], has_figures: Sequence[bool]) -> list[tuple[int, int]]:
    """For the first of its choices that the table has: its section's position, or -1, and the line's."""

    def lines(pattern: str) -> list[int]:
        return [at for at, label in enumerate(labels) if label and _is_called(pattern, label)]

    for choice in term.split("|"):
        if whole := [line for line in lines(choice) if has_figures[line]]:
            return [(-1, line) for line in whole]
        *sections, label = choice.split(UNDER)
        after = -1
        for section in sections:
            after = next((line for line in lines(section) if line > after), len(labels))
        if sections and (under := [line for line in lines(label) if line > after and has_figures[line]]):
            return [(after, under[0])]
    return []


def _is_called(pattern: str, label: str) -> bool:
    return matches(pattern, label) or (UNDER in label and matches(pattern, label.rpartition(UNDER)[2]))


def _differ(figures: Figures, lines: list[int]) -> bool:
    cells = figures.cells[figures.cells["line"].isin(lines)]
    return (
        cells.groupby("line")["amount"].agg(lambda amounts: amounts.round(6).to_numpy().tobytes()).nunique()
        > 1
    )


def _ambiguous(figures: Figures, term: str, lines: list[int]) -> Finding:
    places = figures.lines.iloc[lines]
    cells = [f"{column_letters(place.column)}{place.row + 1}" for place in places.itertuples()]
    note = message("layout.ambiguous_label", term=term, cells=listed(cells))
    first = places.iloc[0]
    return Finding(
        "warning", note, None, figures.sheet.name, int(first["row"]) + 1, column_letters(first["column"])
    )
