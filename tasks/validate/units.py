"""Amounts that may not be in the workspace's unit."""

import re

from schemas.messages import Message
from schemas.settings.history import SettingsHistory
from schemas.settings.sections import Settings
from tasks.read.sheet import Fault, Parsed, quoted
from tasks.read.values.magnitudes import magnitude
from tasks.text.messages import message

_A_CURRENCY = re.compile(r"[A-Z]{3}")
_APART = 100


def heed_units(part: Parsed, settings_history: SettingsHistory) -> None:
    if part.form.sums and len(part.rows):
        periods = part.rows["period"].dropna().unique() if part.form.has_periods else []
        settings = settings_history.at(max(periods, default="9999-12")).settings
        _heed_captions(part, settings.unit)
        _heed_currencies(part, settings)


def _heed_currencies(part: Parsed, settings: Settings) -> None:
    """Nobody has said that they are converted, and one figure's parts are as far apart as currencies are."""
    if settings.home_currency or settings.amounts == "original" or "currency" not in part.rows:
        return
    if not part.rows["currency"].count():
        return
    column = part.form.sums[0]
    rows = part.rows[part.rows["currency"].notna() & (part.rows[column] > 0)]
    rows = rows[rows["currency"].astype("str").str.fullmatch(_A_CURRENCY.pattern)]
    sizes = rows.groupby(part.form.row_key, dropna=False)[column]
    are_apart = sizes.max() > _APART * sizes.min()
    for large, small in zip(sizes.idxmax()[are_apart], sizes.idxmin()[are_apart], strict=True):
        first, second = rows.loc[large], rows.loc[small]
        if first["currency"] != second["currency"]:
            note = message(
                "validate.unlike_currencies",
                large=first[column],
                first=first["currency"],
                small=second[column],
                second=second["currency"],
            )
            part.doubts.append(Fault(large, column, note))


def _heed_captions(part: Parsed, unit: str) -> None:
    """Converts where the workspace's unit is plain. Either way, each bank gets a warning."""
    stated = [(caption, multiple) for caption in part.captions if (multiple := magnitude(caption.text))]
    if not stated:
        return
    own = magnitude(unit) or (1 if _A_CURRENCY.fullmatch(unit) else None)
    notes: dict[str, tuple[str, Message]] = {}
    for column in part.form.sums:
        about = [(caption, multiple) for caption, multiple in stated if caption.column in (column, None)]
        if not about or about[0][1] == own or part.rows[column].isna().all():
            continue
        caption, multiple = about[0]
        words = quoted(caption.text)
        if own and (caption.column or len({multiple for _, multiple in about}) == 1):
            part.rows[column] = part.rows[column] * multiple / own
            note = message("validate.unit_converted", words=words, factor=multiple / own, unit=unit)
        else:
            note = message("validate.unit_stated", words=words)
        notes.setdefault(caption.text, (column, note))
    firsts = part.rows.drop_duplicates(part.form.filing_key).index
    part.doubts += [Fault(index, column, note) for column, note in notes.values() for index in firsts]
