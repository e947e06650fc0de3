"""Guessing a layout's totals and its first mapping, from the figures that its table gives."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tasks.setup.drafting.clues import known, literal, meaning, meanings, toml

_MOST_LISTED = 150
_NEAR = 40  # lines between the loans and their parts
_SUMS_TO = 1e-5  # how near the others' sum a total is
_WANTED = {
    "balance.total_assets": 'total_assets = ["ASSETS"]',
    "balance.regulatory_capital": 'regulatory_capital = { sum = ["EQUITY"], basis = "estimated" }',
    "loans.gross": 'gross = ["LOANS BEFORE PROVISIONS"]',
    "loans.provisions": 'provisions = ["-LOAN PROVISIONS"]  # the minus turns a negative balance positive',
}


def aggregates_of(sizes: pd.Series, names: Mapping[str, str]) -> tuple[list[str], list[str]]:
    """The total of all the banks, and the others that are no bank. `sizes` has one line, by entity."""
    kinds = {entity: meaning("bank", names.get(entity, entity)) for entity in sizes.index}
    named = [entity for entity, kind in kinds.items() if kind == "total"]
    repeats = [entity for entity, kind in kinds.items() if kind == "other"]
    sizes = sizes.abs()
    banks: list[str] = []
    since = 0  # the banks before the last subtotal
    for entity in sizes.index.drop(repeats):
        if entity in named or (
            1 < len(banks) - since < 100 and _adds_up(sizes[banks[since:]], sizes[entity])
        ):
            named += [] if entity in named else [entity]
            since = len(banks)
        else:
            banks.append(entity)
    largest = sizes[banks].nlargest(1).index.tolist()
    if len(banks) > 2 and _adds_up(sizes[banks].drop(largest), sizes[largest].sum()):
        named += largest
    total = [sizes[named].idxmax()] if named and banks else []
    if not total or sizes[total].sum() < sizes[largest].sum():  # then they are banks with such names
        return [], repeats
    return total, [entity for entity in (*named, *repeats) if entity not in total]


def _adds_up(parts: pd.Series, total: float) -> bool:
    return bool(abs(parts.sum() - total) < _SUMS_TO * total and (parts > 0).sum() > 1)


@dataclass(frozen=True)
class Line:
    """`text` is what it is known by: its code, or its label. `typical` is its median over the banks."""

    text: str
    label: str
    typical: float
    has_percent_sign: bool = False  # then it was read as a fraction

    @property
    def term(self) -> str:
        return literal(self.text)

    @property
    def sign(self) -> str:
        """A line that the file gives as negative, as it may credits and provisions, is subtracted."""
        return "-" if self.typical < 0 else ""

    @property
    def is_code(self) -> bool:
        return self.label != self.text

    def is_under(self, other: "Line") -> bool:
        return self.is_code and self != other and self.text.startswith(other.text.rstrip("0."))

    @property
    def remark(self) -> str:
        return f"  # {self.label}" if self.is_code else ""


def chosen_lines(lines: list[Line]) -> dict[str, Line]:
    """For each key of a mapping, the first of the lines with the likeliest label."""
    ranked = [
        (rank, at, key) for at, line in enumerate(lines) for key, rank in meanings("line", line.label).items()
    ]
    chosen: dict[str, Line] = {}
    for _, at, key in sorted(ranked):
        chosen.setdefault(key, lines[at])
    chosen = {key: chosen[key] for key in known("line") if key in chosen and not key.startswith("loans.")}

    def called(*keys: str) -> list[int]:
        return sorted({at for _, at, key in ranked if key in keys})

    size = next((key for key in ("loans.gross", "loans.net", "loans.book") if called(key)), None)
    if not size:
        return chosen
    book = max(called(size), key=lambda at: lines[at].typical)
    chosen[size] = lines[book]
    reserves = [at for at in called("loans.reserve") if at > book and lines[at].typical < 0]
    parts = {
        "provisions": called("loans.provisions") + reserves,
        "nonperforming": called("loans.nonperforming"),
    }
    for part, candidates in parts.items():
        is_chart = lines[book].is_code and any(lines[at].is_under(lines[book]) for at in range(len(lines)))
        near = [
            at
            for at in candidates
            if (lines[at].is_under(lines[book]) if is_chart else abs(at - book) < _NEAR)
        ]
        if near:
            chosen[f"loans.{part}"] = lines[
                min(near, key=lambda at: (lines[at].typical >= 0, abs(at - book)))
            ]
    return chosen


def is_percent(key: str, line: Line) -> bool:
    return not line.has_percent_sign and line.typical > (1 if key == "ratios.capital_ratio" else 0.3)


def do_nest(codes: Collection[str]) -> bool:
    """Whether most are longer codes that begin with another."""
    children = [code for code in codes if any(code[:length] in codes for length in range(1, len(code)))]
    return len(children) > len(codes) / 2


def mapping_text(lines: list[Line], chosen: dict[str, Line], scale: float, is_nested: bool) -> list[str]:
    """The [accounts] tables, and the other lines as comments. With nothing chosen, all is a comment."""
    entries = _entries(lines, chosen, scale)
    text = [
        "",
        "# Which lines make each item: all GUESSED from their labels."
        if entries
        else "# No label is known, so every line is stored, for pack/accounts.toml to map. Or map them here:",
    ]
    if entries and is_nested:
        text += ["[accounts]", "nested = true  # a parent's code begins its children's", ""]
    hints = {key: f"# {hint}" for key, hint in _WANTED.items() if key not in entries}
    for table in ("balance", "loans", "ratios"):
        written = [entry for key, entry in entries.items() if key.startswith(table)]
        hinted = [hint for key, hint in hints.items() if key.startswith(table)]
        if written or hinted:
            text += [f"{'' if written else '# '}[accounts.{table}]", *written, *hinted, ""]
    if not entries.keys() & {"balance.risk_weighted_assets", "ratios.capital_ratio"}:
        text += [
            "# With no risk-weighted assets or capital ratio on file, estimate them. Other assets weigh 1.",
            "# [accounts.risk_weights]",
            '# accounts = { "CASH" = 0.0, "GOVERNMENT BONDS" = 0.0 }',
            "",
        ]
    others = [line for line in lines if line not in chosen.values()]
    largest = set(sorted(others, key=lambda line: -abs(line.typical))[:_MOST_LISTED])
    if others:
        which = (
            "other" if len(others) <= _MOST_LISTED else f"{_MOST_LISTED} largest of the {len(others):,} other"
        )
        text.append(f"# The {which} lines, to choose from:")
    return text + list(
        dict.fromkeys(f"#   {toml(line.term)}{line.remark}" for line in others if line in largest)
    )


def _entries(lines: list[Line], chosen: dict[str, Line], scale: float) -> dict[str, str]:
    are_credits_negative = any(
        key in chosen and chosen[key].typical < 0 for key in ("balance.total_liabilities", "balance.equity")
    )
    entries = {}
    for key, line in chosen.items():
        table, name = key.split(".")
        if table == "balance":
            sign = line.sign if name != "net_profit" else "-" if are_credits_negative else ""
            entries[key] = f"{name} = {toml([sign + line.term])}{line.remark}"
        elif table == "ratios":
            times = float(np.format_float_positional((0.01 if is_percent(key, line) else 1) / scale, 12))
            ratio = [line.term] if times == 1 else {"sum": [line.term], "times": times}
            entries[key] = f"{name} = {toml(ratio)}{line.remark}"
    return entries | _loan_entries(lines, chosen)


def _loan_entries(lines: list[Line], chosen: dict[str, Line]) -> dict[str, str]:
    book = chosen.get("loans.gross") or chosen.get("loans.net") or chosen.get("loans.book")
    if not book or ("loans.net" in chosen and "loans.provisions" not in chosen):
        return {}
    terms = {"gross": [book.term]}
    for part in ("nonperforming", "provisions"):
        if line := chosen.get(f"loans.{part}"):
            earlier = lines[: lines.index(line)]
            section = book if book in earlier else earlier[-1] if earlier else None
            is_repeated = (
                section and sum(other.term.casefold() == line.term.casefold() for other in lines) > 1
            )
            terms[part] = [line.sign + (f"{section.term} > " if section and is_repeated else "") + line.term]
    provisions = chosen.get("loans.provisions")
    if provisions and ("loans.net" in chosen or ("loans.book" in chosen and provisions.is_under(book))):
        terms["gross"] += terms["provisions"]
    entries = {
        f"loans.{part}": f"{part} = {toml(terms[part])}{chosen.get(f'loans.{part}', book).remark}"
        for part in terms
    }
    if "loans.gross" not in chosen:
        entries["loans.basis"] = (
            'basis = "estimated"  # until you have checked that gross is before provisions'
        )
    return entries
