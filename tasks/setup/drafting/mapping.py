"""Guessing a layout's totals and its first mapping, from the figures that its table gives."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from tasks.setup.drafting.clues import known, meaning, meanings, toml
from tasks.setup.drafting.line import Line
from tasks.setup.drafting.loans import loan_entries, loan_lines

_MOST_LISTED = 150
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


def chosen_lines(lines: list[Line]) -> dict[str, Line]:
    """For each key of a mapping, the first of the lines with the likeliest label."""
    ranked = [
        (rank, at, key) for at, line in enumerate(lines) for key, rank in meanings("line", line.label).items()
    ]
    chosen: dict[str, Line] = {}
    for _, at, key in sorted(ranked):
        chosen.setdefault(key, lines[at])
    chosen = {key: chosen[key] for key in known("line") if key in chosen and not key.startswith("loans.")}
    return chosen | loan_lines(lines)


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
    unmapped = [key for key in chosen if key.startswith("loans.") and "loans.gross" not in entries]
    if unmapped:
        net = toml(chosen["loans.net"].term)
        text += [f"# The loans are not mapped: {net} is net, and no line of its provisions was seen.", ""]
    return text + other_lines(lines, [line for key, line in chosen.items() if key not in unmapped])


def other_lines(lines: list[Line], mapped: Collection[Line]) -> list[str]:
    """As comments. A label that comes twice is listed once."""
    others = [line for line in lines if line not in mapped]
    text = []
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
    return entries | loan_entries(lines, chosen)
