"""A commented layout for a file: its likeliest table, read once to guess what its figures are."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from schemas.errors import AguanteError, UsageError
from schemas.names import name_key, suggestion
from schemas.patterns import matches
from schemas.settings.layout import Layout
from schemas.settings.sections import Settings
from tasks.read.bulletins.figures import Figures
from tasks.read.bulletins.search import Search
from tasks.read.formats.sheets import Member
from tasks.read.sheet import Options, Unreadable, as_text
from tasks.setup.drafting.clues import literal, meaning, meanings, toml
from tasks.setup.drafting.line import Line
from tasks.setup.drafting.mapping import (
    aggregates_of,
    chosen_lines,
    do_nest,
    is_percent,
    mapping_text,
    other_lines,
)
from tasks.setup.drafting.outline import outline_of
from tasks.setup.drafting.places import TableGuess, table_of
from tasks.setup.drafting.shape import Shape, shape_of
from tasks.setup.drafting.units import guess_units
from tasks.text.export import printable

_MOST_CELLS = 1_500_000  # of a sheet, read to guess from
_MAIN = "balance_sheet"
_INCOME = {"balance.net_profit", "balance.interest_income", "balance.interest_expense"}


def drafted(
    name: str, members: Sequence[Member], settings: Settings, options: Options, sheet: str | None = None
) -> str:
    """The layout's text. It is drawn from the `sheet` of that name, or else the likeliest."""
    shapes = _shapes(members)
    main = _main(name, shapes, sheet)
    siblings = [shape for shape in shapes if shape is main or _are_alike(main, shape)]
    table = table_of(main, siblings)
    scale = guess_units(main, table, settings.unit)
    top = TableGuess()
    top.set("description", f"Drafted from {name}")
    for key, stated in (("decimal", options.decimal), ("dates", options.dates)):
        if stated:
            top.set(key, stated)
    tables = {_MAIN: table}
    labels = dict(main.lines)
    is_known = any(meanings("line", label) for label in labels.values())
    if (
        (is_known or len(shapes) > len(siblings))
        and main.outline.header_rows
        and "account" not in main.across
    ):
        table.set("has", [_mark(main, [])], "a line that tells it from other tables")
        if income := _income_statement(main, shapes, siblings):
            tables["income_statement"] = TableGuess({"continues": _MAIN, "has": [_mark(income, [main])]})
            labels = income.lines | labels

    blocks = _trial(top, tables, members, options)
    if _has_copies([block for block in blocks if block.name == _MAIN]):
        table.set("one_sheet", True, "other sheets repeat these banks, so only the fullest is read")
        blocks = _trial(top, tables, members, options)
    lines = _lines(blocks, labels, scale) or [Line(text, label, 0) for text, label in labels.items()]
    is_nested = "code" in main.down and "label" in main.down and do_nest(labels)
    if is_nested:  # a class with no figures of its own is the sum of its accounts
        amounts = {line.text: line.typical for line in lines}
        lines += [
            Line(code, label, 0) for code, label in labels.items() if len(code) == 1 and code not in amounts
        ]
        if any(len(code) == 1 and not amount for code, amount in amounts.items()):
            table.set("headings", "#", "a class whose row is all zeros is only a heading")
    chosen = chosen_lines(lines)
    _gaps(table, blocks)
    if chosen and all(key.startswith("ratios.") for key in chosen):
        _as_ratios(table, chosen)
        banks = dict.fromkeys(bank for block in blocks for bank in block.cells["bank"].dropna().unique())
        if totals := [literal(bank) for bank in banks if meaning("bank", bank) == "total"]:
            top.set("totals", totals, "GUESS: these are not banks")
        return _text(main, top, {"ratios": table}, ["", *other_lines(lines, chosen.values())])
    if blocks:
        _totals(top, [block for block in blocks if block.name == _MAIN], chosen.get("balance.total_assets"))
    if chosen and not main.merit[1] and len(tables) == 1:
        tables = {"figures": table}
    return _text(main, top, tables, mapping_text(lines, chosen, scale, is_nested))


def _shapes(members: Sequence[Member]) -> list[Shape]:
    outlines = (outline_of(sheet) for member in members for sheet in member.sheets)
    return [shape for outline in outlines if outline and (shape := shape_of(outline))]


def _main(name: str, shapes: list[Shape], sheet: str | None) -> Shape:
    if not shapes:
        raise AguanteError(
            f"{name} has no table to draft a layout from: no sheet has figures beside labels or codes in its "
            "first 100 rows. Check that it is the file with the balance sheets."
        )
    if sheet is None:
        return max(shapes, key=lambda shape: shape.merit)
    names = [shape.outline.sheet.name or "" for shape in shapes]
    for shape, other in zip(shapes, names, strict=True):
        if name_key(other) == name_key(sheet):
            return shape
    cure = suggestion(sheet, names) if any(names) else "It has no sheets, so leave --sheet out."
    raise UsageError(f'--sheet: {name} has no table on a sheet "{sheet}". {cure}')


def _are_alike(main: Shape, other: Shape) -> bool:
    shared = len(main.lines.keys() & other.lines.keys())
    return other.across == main.across and other.merit[:3] == main.merit[:3] and shared > len(main.lines) / 2


def _mark(shape: Shape, others: Sequence[Shape]) -> str:
    """Its best-known line that the others lack."""
    own = [text for text in shape.lines if not any(text in other.lines for other in others)]

    def fame(text: str) -> tuple[int, bool]:
        keys = meanings("line", shape.lines[text])
        return keys.get("balance.total_assets", 9), not keys

    return literal(min(own, key=fame))


def _income_statement(main: Shape, shapes: Sequence[Shape], siblings: Sequence[Shape]) -> Shape | None:
    """Another sheet of the same shape, with results and no totals of the balance sheet."""

    def results(shape: Shape) -> int:
        own = (label for text, label in shape.lines.items() if text not in main.lines)
        return len(_INCOME & {key for label in own for key in meanings("line", label)})

    alike = [
        shape
        for shape in shapes
        if shape not in siblings and shape.merit[:3] == (True, 0, True) and results(shape)
        if shape.across == main.across and shape.down.keys() == main.down.keys()
    ]
    return max(alike, key=results, default=None)


def _trial(
    top: TableGuess, tables: dict[str, TableGuess], members: Sequence[Member], options: Options
) -> list[Figures]:
    """What the tables read of the file's first rows. A missing bank or date need not stop the guessing."""
    short = [
        replace(
            member,
            sheets=[
                replace(sheet, cells=sheet.cells[: _MOST_CELLS // max(sheet.cells.codes.shape[1], 1)])
                for sheet in member.sheets
            ],
        )
        for member in members
    ]
    for stand_in in ({}, {"period": {"value": "2000-01"}}):
        keys = {name: table.keys | stand_in for name, table in tables.items()}
        layout = Layout.model_validate(top.keys | {"tables": keys})
        search = Search(layout, replace(options, bank=options.bank or "unnamed"))
        with suppress(Unreadable):
            search.run(short)
            return [block for blocks in search.found.values() for block in blocks]
    return []


def _has_copies(blocks: Sequence[Figures]) -> bool:
    filings = {
        (id(block.sheet), bank, day)
        for block in blocks
        for bank, day in block.cells[["bank", "day"]].drop_duplicates().to_numpy()
    }
    return len({filing[1:] for filing in filings}) < len(filings)


def _lines(blocks: Sequence[Figures], labels: dict[str, str], scale: float) -> list[Line]:
    """Of the first sheet of each table, where a label may come twice, and then those that it lacks."""
    lines: dict[tuple[str, int, str], Line] = {}
    for block in blocks:
        first = next(other for other in blocks if other.name == block.name)
        if block.sheet is first.sheet:
            for row, line in _lines_of(block, labels, scale):
                lines.setdefault((block.name, row, line.text), line)
    seen = {line.text for line in lines.values()}
    later = []
    for block in blocks:
        if texts := set(block.lines.loc[block.lines["has_figures"], "label"]) - seen:
            later += [line for _, line in _lines_of(block, labels, scale) if line.text in texts]
            seen |= texts
    return [*lines.values(), *later]


def _lines_of(block: Figures, labels: dict[str, str], scale: float) -> Iterator[tuple[int, Line]]:
    """Each with its row. Columns of shares and changes say nothing of a line's size or sign."""
    others = [bank for bank in block.entities if meaning("bank", bank) == "other"]
    cells = block.cells[(block.cells["amount"].fillna(0) != 0) & ~block.cells["bank"].isin(others)]
    amounts = (cells["amount"] / scale).groupby(cells["line"])
    typical = amounts.median()
    totals = amounts.sum()
    firsts = cells.drop_duplicates("line")[["line", "row", "column"]].to_numpy()
    in_percent = {at for at, row, column in firsts if "%" in as_text(block.sheet.cells.at(row, column))}
    for at, text, row in block.lines.query("has_figures")[["label", "row"]].itertuples():
        yield (
            row,
            Line(text, labels.get(text) or text, typical.get(at, 0), totals.get(at, 0), at in in_percent),
        )


def _totals(top: TableGuess, blocks: Sequence[Figures], assets: Line | None) -> None:
    """Entities are compared on total assets or, failing that, on the largest line."""
    cells = pd.concat(
        block.cells.assign(line=block.lines["label"].to_numpy()[block.cells["line"]]) for block in blocks
    )
    cells = cells.dropna(subset=["bank", "day", "amount"])
    if cells.empty:
        return
    line = assets.text if assets and assets.typical else cells["line"].iloc[cells["amount"].abs().argmax()]
    names = dict(cells.dropna(subset="name")[["bank", "name"]].to_numpy()) if "name" in cells else {}
    cells = cells[cells["line"] == line]
    of_last = cells[cells["day"] == cells["day"].max()].groupby("bank", sort=False)["amount"].sum()
    total, others = aggregates_of(of_last.reindex(cells["bank"].unique(), fill_value=0), names)
    if total:
        top.set("totals", list(map(literal, total)), "GUESS: checked against the banks, and left out")
    else:
        top.hints.append('No total was seen. If a column or row adds up the banks: totals = ["Total *"]')
    if others:
        top.set("leave_out", list(map(literal, others)), "GUESS: these are not banks either")


def _gaps(table: TableGuess, blocks: Sequence[Figures]) -> None:
    """Short marks among the figures, such as n.c., stand for missing ones."""
    marks = {
        as_text(block.sheet.cells.at(row, column))
        for block in blocks
        for row, column in block.cells.loc[block.cells["is_bad"], ["row", "column"]].to_numpy()[:1000]
    }
    if marks := {literal(mark) for mark in marks if matches("n.*|n/*|s.*|s/*", mark) and len(mark) <= 5}:
        table.set("missing", sorted(marks), "GUESS: marks for a missing figure")
    table.hints.append('A blank or a dash is a missing figure. If it means zero: blank = "zero"')


def _as_ratios(table: TableGuess, chosen: dict[str, Line]) -> None:
    place = table.keys.pop("account")
    place = {"row": 0} if place == "across" else {"column": place} if isinstance(place, str) else place
    names = {line.term: key.removeprefix("ratios.") for key, line in chosen.items()}
    table.set("ratio", place | {"names": names}, "GUESS: which ratio each is")
    table.set("percent", any(is_percent(*pair) for pair in chosen.items()), "GUESS: whether 9.5 means 9.5%")
    table.keys = {key: value for key, value in table.keys.items() if key not in ("units", "has")}
    table.hints = [hint for hint in table.hints if "scale" not in hint]


def _text(main: Shape, top: TableGuess, tables: dict[str, TableGuess], mapping: list[str]) -> str:
    def written(guess: TableGuess) -> list[str]:
        entries = [
            f"{key} = {toml(value)}" + (f"  # {note}" if (note := guess.notes.get(key)) else "")
            for key, value in guess.keys.items()
        ]
        return entries + [f"# {hint}" for hint in guess.hints]

    sheet = f", from the sheet {toml(main.outline.sheet.name)}" if main.outline.sheet.name else ""
    text = [
        f"# A draft{sheet}. Everything in it is a guess, most of all what says GUESS.",
        "# Save it in pack/layouts/, and see what it reads with: aguante check FILE --mapping",
        "",
        *written(top),
    ]
    for name, table in tables.items():
        text += ["", f"[tables.{name}]", *written(table)]
    return "".join(f"{printable(line)}\n" for line in text + mapping).rstrip() + "\n"
