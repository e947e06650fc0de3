"""Guessing where a table says whose each figure is, of when, and of what."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from typing import Any

import pandas as pd

from schemas.settings.layout import TOTAL
from tasks.read.sheet import as_text, column_letters
from tasks.setup.drafting.banks import CODE_PART, NAME_PART, bank_in_title, have_codes
from tasks.setup.drafting.clues import literal, meaning, meanings, toml
from tasks.setup.drafting.outline import YEAR, Column, is_period
from tasks.setup.drafting.shape import Shape, is_currency

_DATED = re.compile(r"(?:19|20)\d\d[-_]?(?:0[1-9]|1[0-2])")
_SAMPLE = 20_000  # rows in which a figure is sought twice


@dataclass
class TableGuess:
    """A layout's table: `keys` as they are written, and a `note` on some. `hints` are only comments."""

    keys: dict[str, Any] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    hints: list[str] = field(default_factory=list)

    def set(self, key: str, value: object, note: str = "") -> None:
        self.keys[key] = value
        self.notes[key] = note


def table_of(shape: Shape, siblings: Sequence[Shape]) -> TableGuess:
    """`siblings` are the sheets with the same lines, this one among them."""
    firsts = {other.figures[0].head for other in siblings}
    dates = {text for other in siblings for text in other.outline.title.values() if YEAR.search(text)}
    if shape.across.keys() == {"bank"} and len(siblings) > 4 and len(firsts) == len(dates) == 1:
        # So many sheets of one date, that begin with the same column, are a bank each.
        shape.across.clear()
        shape.down["amount"] = shape.figures[0]
    return _Places(shape, siblings).table()


@dataclass
class _Places:
    shape: Shape
    siblings: Sequence[Shape]
    guess: TableGuess = field(default_factory=TableGuess)

    def table(self) -> TableGuess:
        down = self.shape.down
        self._header()
        self._bank()
        self._period()
        if "account" in self.shape.across:
            rows = [row - self.anchor for row in self.shape.line_rows]
            place = {"row": rows} if len(rows) > 1 else self._row("account")
            self.guess.set("account", place, "each column is a line")
        elif "code" in down and self._name(down["code"]):
            self.guess.set("account", self._column(down["code"]), "each line is known by its code")
        else:
            self.guess.set("account", self._column(down.get("label") or down["code"]), "the lines' labels")
        if "amount" in down:
            others = len(self.shape.figures) > 1
            note = "GUESS: other columns have figures too" if others else "the column of figures"
            self.guess.set("amount", self._name(down["amount"]) or "*", note)
            if others:
                parts = {"|".join(map(self._name, self.shape.figures[:6])): TOTAL}
                place = toml({"row": 0, "names": parts})
                self.guess.hints.append(f"To add them up instead, replace amount by: currency = {place}")
        self._currency()
        self._only()
        return self.guess

    @cached_property
    def anchor(self) -> int:
        """The header row that the layout looks for: the one that names the columns that it needs."""
        needed = [column for role, column in self.shape.down.items() if role != "label"]

        def worth(row: int) -> tuple[int, bool, int]:
            has_corner = any(column.heads[row] for column in self.shape.down.values())
            is_currency = self.shape.across.get("currency") == row
            return sum(bool(column.heads[row]) for column in needed), is_currency, has_corner

        return max(reversed(range(len(self.shape.outline.header_rows))), key=worth, default=0)

    def _name(self, column: Column) -> str:
        if self.shape.outline.header_rows:
            head = column.heads[self.anchor]
            return literal(head) if head and not YEAR.search(head) else ""
        roles = (role for role, other in self.shape.down.items() if other is column)
        return next(roles, f"column_{column_letters(column.at)}")

    def _column(self, column: Column) -> object:
        name = "" if column.is_indented else self._name(column)
        lines = self.shape.down.get("code") or self.shape.down.get("label")
        is_key = any(self.shape.down.get(role) is column for role in ("bank", "name", "period"))
        if is_key and lines and len(column.cells) < len(lines.cells) / 2:  # it is written once for its rows
            return {"column": name or "down", "fill": True}
        return {"column": name} if name in ("across", "title") else name or "down"

    def _row(self, role: str) -> object:
        offset = self.shape.across[role] - self.anchor
        return {"row": offset} if offset else "across"

    def _header(self) -> None:
        shape = self.shape
        if not shape.outline.header_rows:
            self._columns()
            return
        running = next((role for role, row in shape.across.items() if row == self.anchor), None)
        named = [column for column in shape.down.values() if self._name(column)]
        cells = [self._name(column) for column in sorted(named, key=lambda column: column.at)]
        if len(named) == 1 and len(corners := self._corners(named[0])) > 1:
            cells = ["|".join(map(literal, corners))]
            named[0].heads[self.anchor] = ""  # it changes down the sheet, so the column is just "down"
        heads = shape.heads(running) if running else []
        if running == "currency":
            cells = [*(cells if "code" in shape.down else ()), *map(literal, heads[:3])]
        elif running == "account":
            cells += map(literal, sorted(heads, key=lambda head: not meanings("line", head))[:2])
        elif running in ("period", "year") and not cells:
            cells = ["|".join(dict.fromkeys(re.sub(r"\d", "#", literal(head)) for head in heads))[:1000]]
        elif not cells:
            totals = [head for head in heads if meaning("bank", head) == "total"]
            cells = ["|".join(map(literal, totals[:1] or heads[:5]))]
        row = shape.outline.header_rows[self.anchor] + 1
        self.guess.set("header", cells, f"cells of row {row} that every such file has")

    def _corners(self, column: Column) -> list[str]:
        """What stands in this column each time that the header comes."""
        outline = self.shape.outline
        codes = outline.sheet.cells.codes[:2000]
        figures = [column.at for column in self.shape.figures]
        is_header = (codes[:, figures] == codes[outline.header_rows[self.anchor], figures]).all(axis=1)
        cells = outline.sheet.cells[:2000][is_header, column.at]
        return list(dict.fromkeys(as_text(cell) for cell in cells if cell != ""))[:6]

    def _columns(self) -> None:
        outline = self.shape.outline
        by_place = {column.at: column for column in outline.columns}
        patterns = {}
        for at in range(max(by_place) + 1):
            column = by_place.get(at, Column(at, [], []))
            shapes = {re.sub(r"\d", "#", literal(as_text(cell))) for cell in column.cells}
            is_fixed = len(shapes) == 1 and column not in self.shape.figures and not column.has_words
            patterns[self._name(column)] = shapes.pop() if is_fixed else "*"
        if outline.sheet.name and (outline.title or len(self.siblings) > 1):
            start, end = self._ends
            self.guess.set("sheet", f"{start}*{end}" if start or end else "*", "the sheets to read")
        self.guess.set("columns", patterns, "there is no header: a name for each column, and its first cell")

    @cached_property
    def _ends(self) -> tuple[str, str]:
        """As patterns, how the siblings' names all begin and end, whatever their date and folder."""
        names = [(shape.outline.sheet.name or "") for shape in self.siblings]
        folder = "*" if any(_DATED.search(name) or "/" in name for name in names) else ""
        names = [
            _DATED.sub(lambda day: re.sub(r"\d", "\0", day[0]), name.rpartition("/")[2], 1) for name in names
        ]
        start = re.sub(r"[^\W_]+$", "", _shared_start(names))
        end = re.sub(r"^[^\W_]+", "", _shared_start([name[len(start) :][::-1] for name in names])[::-1])
        start, end = (re.sub(r"[*|#{}]", "*", text).replace("\0", "#") for text in (start, end))
        return (folder + start if start else "*/" * ("/" in (self.shape.outline.sheet.name or ""))), end

    def _bank(self) -> None:
        down = self.shape.down
        if "bank" in self.shape.across:
            self.guess.set("bank", self._row("bank"), "each column is a bank's")
            self._part_codes({"row": self.shape.across["bank"] - self.anchor}, self.shape.heads("bank"))
        elif "bank" in down and self._name(down["bank"]) and self._has_own_codes():
            self.guess.set("bank", self._column(down["bank"]), "its code, which outlasts a renaming")
            if "name" in down:
                self.guess.set("name", self._column(down["name"]))
        elif column := down.get("name") or down.get("bank"):
            cells = self._column(column)
            self.guess.set("bank", cells, "the banks run down this column")
            self._part_codes(
                cells if isinstance(cells, dict) else {"column": cells}, self.shape.outline.texts(column)
            )
        elif place := bank_in_title(self.shape, self.siblings):
            self.guess.set("bank", place, "GUESS: the bank is named above the header")
        elif len({_DATED.sub("", shape.outline.sheet.name or "") for shape in self.siblings}) > 1 and not any(
            is_period(shape.outline.sheet.name or "") for shape in self.siblings
        ):
            start, end = self._ends
            self.guess.set("bank", {"sheet": f"{start}{{*}}{end}"}, "GUESS: a sheet for each bank")
        else:
            self.guess.hints += [
                "No bank is named, so load each file with --bank ID. Or, if all such files are one bank's:",
                'bank = { value = "ID" }',
            ]

    def _part_codes(self, place: dict[str, object], texts: Sequence[str]) -> None:
        if have_codes(texts):
            self.guess.set("bank", place | {"like": CODE_PART}, "GUESS: its code is before the hyphen")
            self.guess.set("name", place | {"like": NAME_PART}, "a cell with no hyphen is taken whole")

    def _has_own_codes(self) -> bool:
        """Some regulators number each kind of institution from 1."""
        if "name" not in self.shape.down:
            return True
        rows = self._sample[
            [self.shape.down[role].at for role in ("bank", "name", "period") if role in self.shape.down]
        ]
        rows = rows[rows[self.shape.down["bank"].at] != ""].drop_duplicates()
        return not rows.duplicated([at for at in rows if at != self.shape.down["name"].at]).any()

    @cached_property
    def _sample(self) -> pd.DataFrame:
        outline = self.shape.outline
        return pd.DataFrame(outline.sheet.cells[outline.first_row :][:_SAMPLE].array())

    def _period(self) -> None:
        down = self.shape.down
        name = self.shape.outline.sheet.name or ""
        title = self.shape.outline.title.values()
        labelled = [text.partition(":") for text in title]
        across = self.shape.across
        if "period" in across:
            self.guess.set("period", self._row("period"), "each column is a period")
        elif "month" in across and "year" in across:
            rows = [across[role] - self.anchor for role in ("month", "year")]
            self.guess.set("period", {"row": rows}, "each column is a month, under its year")
        elif "month" in across:
            place = {"row": across["month"] - self.anchor, "title": "*{####}*"}
            self.guess.set("period", place, "GUESS: each column is a month, of the year in the title")
        elif "period" in down:
            self.guess.set("period", self._column(down["period"]))
        elif "year" in down and "month" in down:
            self.guess.set("period", {"column": [self._name(down["year"]), self._name(down["month"])]})
        elif word := next(
            (said[0] for said in labelled if said[2].strip().isdigit() and is_period(said[2])), ""
        ):
            self.guess.set("period", {"title": f"{literal(word)}: {{*}}"}, "GUESS: the date above the header")
        elif any(YEAR.search(text) or is_period(text) for text in title):
            self.guess.set("period", "title", "the date above the header")
        elif is_period(name):
            self.guess.set("period", {"sheet": "{*}"}, "the sheet's name")
        elif day := _DATED.search(base := name.rpartition("/")[2]):
            start = self._ends[0].partition("#")[0] if "#" in self._ends[0] and day.start() else "*"
            start = start if base[: day.start()][-1:].isdigit() else "*"
            pattern = start + "{" + day[0][:2] + re.sub(r"\d", "#", day[0][2:]) + "}*"
            self.guess.set("period", {"sheet": pattern}, "part of the sheet's name")
        else:
            self.guess.set("period", "title", "GUESS: no date was seen. Type one above the header")

    def _currency(self) -> None:
        shape = self.shape
        if "currency" in shape.across:
            texts = shape.heads("currency")
            place: dict[str, object] = {"row": shape.across["currency"] - self.anchor}
        elif "currency" in shape.down and all(map(is_currency, shape.outline.texts(shape.down["currency"]))):
            texts = shape.outline.texts(shape.down["currency"])
            place = {"column": self._name(shape.down["currency"])}
        else:
            return
        names = {literal(text): meaning("currency", text) or text for text in texts if is_currency(text)}
        self.guess.set("currency", place | {"names": names}, "a total is checked against its parts")

    def _only(self) -> None:
        """Where a long table gives a figure several times, another column breaks it down."""
        down = self.shape.down
        if not (down.keys() & {"bank", "name"} and self.shape.outline.header_rows):
            return
        keyed = {
            role: column for role, column in down.items() if role != "currency" or role in self.guess.keys
        }
        key = [column.at for role, column in keyed.items() if role != "amount"]
        if "code" not in down and "label" in down and not down.keys() & {"period", "year"}:
            return
        rows = self._sample[self._sample[key].ne("").all(axis=1)]
        figures = [down["amount"]] if "amount" in down else self.shape.figures
        only = {}
        for column in self.shape.outline.columns:
            if column.at in key or column in figures or not self._name(column):
                continue
            if (rows.groupby(key, sort=False)[column.at].nunique() > 1).any():
                counts = Counter(filter(None, map(as_text, rows[column.at])))
                totals = [text for text in counts if text == "0" or meaning("currency", text) == "total"]
                if len(counts) <= 300 and (totals or counts):
                    chosen = (totals or [counts.most_common(1)[0][0]])[0]
                    only[self._name(column)] = literal(chosen)
                    rows = rows[rows[column.at].map(as_text) == chosen]
        if only:
            self.guess.set("only", only, "GUESS: a figure comes several times, and these rows are kept")


def _shared_start(texts: Sequence[str]) -> str:
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False))
    return "".join(letters[0] for letters in alike)
