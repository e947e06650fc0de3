"""Rows that are there twice, where no key shows it."""

import re
from collections.abc import Iterator

import pandas as pd

from schemas.names import slug
from tasks.read.sheet import Fault, Parsed, as_text, mapped, quoted
from tasks.text.messages import listed, message

_OF_THE_SAME = {  # words for other views of one figure, and not for parts of it
    *("solo", "individual", "standalone", "unconsolidated", "consolidated", "consolidado", "consolidada"),
    *("total", "subtotal", "draft", "borrador", "preliminary", "preliminar", "final", "definitivo"),
    *("original", "revised", "corregido", "scope", "alcance", "ambito", "perimetro", "version"),
    *("scenario", "escenario"),
}
_MOST_VIEWS = 5  # a column with more values lists contracts or customers


def heed_repeats(part: Parsed) -> None:
    if part.form.name == "accounts":
        _heed_codes(part)
    elif not part.form.table.key:
        _heed_added_rows(part)


def _heed_codes(part: Parsed) -> None:
    bare = mapped(part.rows["account"], lambda code: re.sub(r"(?<=[.,][1-9])0+$|[-., ]", "", code))
    if bare.nunique() == part.rows["account"].nunique():
        return
    key = [*(part.rows[name] for name in part.form.filing_key), bare]
    for _, codes in part.rows["account"].groupby(key):
        if codes.nunique() > 1:
            note = message("validate.alike_codes", codes=[quoted(code) for code in codes.unique()])
            part.doubts.append(Fault(codes.index[-1], "account", note))


def _heed_added_rows(part: Parsed) -> None:
    key = part.form.part_key
    if part.rows[key[2]].is_unique:
        return
    rows = part.rows[part.rows["amount"] > 0]
    if (rows := rows[rows.duplicated(key, keep=False)]).empty:
        return
    unread = pd.DataFrame(
        {name: cells.texts(as_text) for name, cells in part.unread.items()}, part.rows.index
    )
    unread = unread.loc[rows.index]
    for fault, is_sure in (*_copies(part, rows, unread), *_views(part, rows, unread)):
        (part.faults if is_sure else part.doubts).append(fault)


def _copies(part: Parsed, rows: pd.DataFrame, unread: pd.DataFrame) -> Iterator[tuple[Fault, bool]]:
    """One row may well equal another. Two different ones in a row, both for a second time, were pasted."""
    whole = pd.concat([rows[part.form.table.column_names], unread], axis=1, ignore_index=True)
    content = pd.util.hash_pandas_object(whole, index=False)
    first = rows["row"].groupby(content).transform("first")
    copies = rows.assign(first=first)[content.duplicated()]
    for _, of_filing in copies.groupby(part.form.filing_key, sort=False):
        is_block = of_filing["first"].nunique() > 1 and bool(
            (of_filing["row"].diff() == of_filing["first"].diff()).any()
        )
        note = message(
            "validate.repeated_rows", rows=listed(of_filing["row"]), earlier=listed(of_filing["first"])
        )
        yield Fault(of_filing.index[0], "amount", note), is_block


def _views(part: Parsed, rows: pd.DataFrame, unread: pd.DataFrame) -> Iterator[tuple[Fault, bool]]:
    figures = [rows[name] for name in part.form.part_key]
    for header, texts in unread.items():
        is_split = texts.groupby(figures, dropna=False).transform("nunique") > 1
        for _, of_filing in rows[is_split].groupby(part.form.filing_key, sort=False):
            values = texts[of_filing.index].unique()
            words = {word for text in (header, *values) for word in slug(text).split("_")}
            if len(values) <= _MOST_VIEWS:
                note = message("validate.told_apart", column=header, values=[quoted(text) for text in values])
                yield Fault(of_filing.index[0], "amount", note), bool(words & _OF_THE_SAME)
