"""The names of accounts that are known by their codes, looked up in the files as they arrived."""

import hashlib
from collections.abc import Collection, Iterator
from pathlib import Path

import pandas as pd

from schemas.names import name_key
from tasks.read.formats.sheets import file_bytes, members_of
from tasks.read.sheet import Sheet, Unreadable, as_text

_LEAST_NAMED = 0.8  # of the codes, for a table to be taken for their catalogue
_MOST_CATALOGUES, _MOST_ROWS = 20, 50_000
_FEWEST_LETTERS = 4  # fewer are a currency's code, or a mark


def account_names(
    accounts: pd.DataFrame, files: pd.DataFrame, inbox: Path, banks: Collection[str]
) -> pd.Series:
    """For each row of `accounts`: the text beside its code, in its own row or else in a catalogue.

    A catalogue is another table of the same file, or a file that holds no form. A file that has left the
    inbox, or has changed, gives none. No name is ever that of one of the `banks`.
    """
    names = pd.Series(None, accounts.index, object)
    avoided = set(map(name_key, banks))
    coded = accounts[accounts["account"].str.contains(r"\d") & ~accounts["account"].str.contains(" ")]
    others: list[Sheet] = []
    for file, cited in coded.groupby("file"):
        sheets = {sheet.name: sheet for sheet in _sheets(files[files["name"] == file], inbox)}
        for row in cited.dropna(subset="row").itertuples():
            sheet = sheets.get(row.sheet if isinstance(row.sheet, str) else None)
            if sheet and row.row <= len(sheet.cells):
                names[row.Index] = _beside(row.account, list(sheet.cells[int(row.row) - 1]), avoided)
        others += [
            sheet for name, sheet in sheets.items() if name not in set(cited["sheet"].fillna("")) and name
        ]
    if wanted := set(coded.loc[names[coded.index].isna(), "account"]):
        formless = files[files["form"].fillna("") == ""].tail(_MOST_CATALOGUES)
        for sheet in (*others, *_sheets(formless, inbox)):
            if len(found := _catalogued(sheet, wanted, avoided)) >= _LEAST_NAMED * len(wanted):
                return names.fillna(coded["account"].map(found))
    return names


def _sheets(files: pd.DataFrame, inbox: Path) -> Iterator[Sheet]:
    for file in files.itertuples():
        try:
            content = file_bytes(inbox / file.name)
            if hashlib.sha256(content).hexdigest() == file.checksum:
                yield from (sheet for member in members_of(content) for sheet in member.sheets)
        except Unreadable:
            continue


def _catalogued(sheet: Sheet, codes: set[str], avoided: set[str]) -> dict[str, str]:
    """Where the first column has the codes."""
    rows = sheet.cells[:_MOST_ROWS, :2].array().tolist()
    found = {
        as_text(row[0]): _beside(as_text(row[0]), row, avoided)
        for row in rows
        if row and as_text(row[0]) in codes
    }
    return {code: name for code, name in found.items() if name}


def _beside(code: str, cells: list[object], avoided: set[str]) -> str | None:
    texts = [as_text(cell) for cell in cells if cell != ""]  # type: ignore[arg-type]
    if code not in texts[:-1]:
        return None
    name = texts[texts.index(code) + 1]
    is_words = sum(map(str.isalpha, name)) >= _FEWEST_LETTERS
    return name if is_words and name_key(name) not in avoided else None
