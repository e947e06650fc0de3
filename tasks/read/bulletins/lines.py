"""Which of a table's lines each term of a layout's own mapping means."""

from collections.abc import Iterable, Mapping
from functools import lru_cache

import pandas as pd

from schemas.findings import Finding
from schemas.names import nearest, plain
from schemas.patterns import matches
from schemas.settings.chart_of_accounts import Citation
from schemas.settings.layout import TOTAL
from tasks.read.bulletins.figures import Figures
from tasks.read.bulletins.places import UNDER, words_in
from tasks.read.sheet import column_letters
from tasks.text.messages import listed, message


def mapped_lines(figures: Figures, terms: Iterable[str]) -> pd.DataFrame:
    """Each term that the table has, as `account`, with its `line`.

    "Section > label" is the first such label after that section, and "> label" the first of all.
    Where two terms would take one line from different sections, it belongs to the nearer.
    """
    labels = tuple(figures.lines["label"].tolist())
    has_figures = tuple(figures.lines["has_figures"].tolist())
    found = []
    for term in terms:
        candidates = _candidates(term, labels, has_figures)
        if len(candidates) > 1 and _differ(figures, [line for _, line in candidates]):
            figures.findings.append(_ambiguous(figures, term, [line for _, line in candidates]))
        found += [(term, line, section) for section, line in candidates[:1]]
    rows = pd.DataFrame(found, columns=["account", "line", "section"]).astype({"account": "str", "line": int})
    is_nearest = rows["section"] == rows.groupby("line")["section"].transform("max")
    return rows.loc[is_nearest | (rows["section"] < 0), ["account", "line"]]


@lru_cache(maxsize=1 << 10)  # each bank's sheet has the same labels
def _candidates(term: str, labels: tuple[str, ...], has_figures: tuple[bool, ...]) -> list[tuple[int, int]]:
    """For the first of its choices that the table has: its section's position, or -1, and the line's."""

    def lines(pattern: str) -> list[int]:
        return [at for at, label in enumerate(labels) if label and _is_called(pattern, label)]

    for choice in term.split("|"):
        if whole := [line for line in lines(choice) if has_figures[line]]:
            return [(-1, line) for line in whole]
        *sections, label = f" {choice}".split(UNDER)
        if not sections:
            continue
        after = -1
        for section in filter(str.strip, sections):
            after = next((line for line in lines(section) if line > after), len(labels))
        end = _end_of_section(labels, after)
        if under := [line for line in lines(label) if after < line < end and has_figures[line]]:
            return [(after, under[0])]
    return []


def _end_of_section(labels: tuple[str, ...], section: int) -> int:
    """Where its first line comes again, another section of the same lines has begun."""
    later = [(at, plain(label)) for at, label in enumerate(labels) if at > section >= 0 and label]
    return next((at for at, label in later[1:] if label == later[0][1]), len(labels))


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


def missing_terms(layout: str, terms: Mapping[str, Citation], lines: pd.DataFrame) -> list[Finding]:
    """`lines` are those of all the file's tables, as `described`."""
    labels = lines["label"].unique().tolist()
    found = set(lines["account"].dropna())
    findings = []
    for term, citation in terms.items():
        if term not in found and not citation.optional:
            keys = listed(f"accounts.{key}" for key in citation.keys)
            note = message("layout.no_term", term=term, keys=keys, layout=layout)
            if near := nearest(
                plain(term.rpartition(UNDER)[2]), by_key := {plain(label): label for label in labels}
            ):
                note += message("common.did_you_mean", word=by_key[near])
            findings.append(Finding("warning", note))
    return findings


def described(block: Figures, stored: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """The block's lines, with the account that each was `stored` as, and the sum of its banks' `cells`."""
    if "bank" in cells:
        cells = cells[cells["bank"].isin(block.cells["bank"].unique())]
    is_total = cells["currency"] == TOTAL
    amounts = (cells[is_total] if is_total.any() else cells).groupby("line")["amount"].sum()
    rows = block.lines.assign(amount=amounts, table=block.name, sheet=block.sheet.name)
    rows = rows[rows["has_figures"] | rows["amount"].notna()].rename_axis("line").reset_index()
    rows = rows.merge(stored, how="left").assign(words=lambda rows: _words_beside(block, rows))
    return rows[["table", "sheet", "row", "column", "label", "words", "account", "amount"]]


def _words_beside(block: Figures, lines: pd.DataFrame) -> list[str]:
    """The cell after each code, or else the one before it, if that is the account's name."""
    cells = block.sheet.cells
    line = block.grid.labels["line"]
    taken = {column for labels in block.grid.labels.values() for column in labels.columns}
    for column in (line.columns[-1] + 1, line.columns[0] - 1) if line.columns else ():
        if 0 <= column < cells.codes.shape[1] and column not in taken:
            words = cells[lines["row"].to_numpy(), column].each(words_in, object).tolist()
            if any(words):
                return words
    return [""] * len(lines)
