"""Forms and figures that a bank filed last time, and not this time. Its results may look better for it."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from aguante.arrays import Flags, Positions
from aguante.monthly import months_of
from schemas.messages import Message
from tasks.text.messages import Text, listed, message
from tasks.validate.figures import Doubt, Filings
from tasks.validate.tracks import MEMORY, Track

_CADENCES = (3, 6, 12)  # months between the filings of a form that is not monthly
_FEW_BANKS = 5
_KEY_ITEMS = (  # the only derived items whose absence is told
    "total_assets",
    "total_liabilities",
    "equity",
    "deposits",
    "regulatory_capital",
    "risk_weighted_assets",
    "available_funds",
    "short_term_deposits",
    "sight_deposits",
)


def omissions(filings: Filings, tracks: Sequence[Track]) -> Iterator[Doubt]:
    stated = {
        name: np.bincount(form.filing, minlength=len(filings)) > 0 for name, form in filings.forms.items()
    }
    statements = np.any(
        [np.zeros(len(filings), bool), *(has for name, has in stated.items() if name != "ratios")], axis=0
    )
    lost: dict[tuple[int, str], dict[tuple[str, int], Text]] = {}
    for track in tracks:
        # A bulletin's ratios come apart from the statements, so only other ratios say that one is missing.
        among = stated["ratios"] if track.form.name == "ratios" else statements
        at, due = _missed(filings, track, np.flatnonzero(among))
        if not len(at):
            continue
        is_lost = track.is_material(track.value[at], filings.size[track.filing[at]])
        is_lost &= _is_the_banks_own(filings, track, at, due)
        if track.followed.labels and track.form.name != "balance":
            is_lost &= stated[track.form.name][due]
        if track.followed.turn_over:
            is_lost &= track.is_main & ~_has_turned_over(filings, track, at, due)
        for position, filing in zip(at[is_lost].tolist(), due[is_lost].tolist(), strict=True):
            names = lost.setdefault((filing, filings.period(track.filing[position])), {})
            is_whole = not stated[track.form.name][filing]
            if is_whole:
                names[track.form.name, -1] = message("validate.the_form", form=track.form.name)
            else:
                names.setdefault((track.form.name, track.row[position]), track.name(position))
    for (filing, earlier), names in lost.items():
        yield Doubt(filing, _note(list(dict.fromkeys(names.values())), earlier))


def _note(names: list[Text], earlier: str) -> Message:
    return message("validate.omitted", figures=listed(names, 5), earlier=earlier)


def _missed(filings: Filings, track: Track, among: Positions) -> tuple[Positions, Positions]:
    """The figures that the bank's next filing, of those `among`, lacks; and that filing."""
    following = np.append(among, -1)[among.searchsorted(track.filing, "right")]
    again = np.where(np.append(track.follows[1:], False), np.roll(track.filing, -1), len(filings))
    at = np.flatnonzero((following >= 0) & (following < again))
    at = at[filings.bank[following[at]] == filings.bank[track.filing[at]]]
    bank, month = filings.bank[track.filing[at]], filings.month[track.filing[at]]

    keys = (filings.bank << 16 | filings.month)[among]
    start = filings.month[among[keys.searchsorted(bank << 16)]]
    gap = month - filings.month[track.filing[at - 1]]
    cadence = np.ones(len(at), np.intp)
    for shorter, months in zip((1, *_CADENCES), _CADENCES, strict=False):
        fits = np.where(track.follows[at], gap == months, month - start >= shorter)
        cadence[fits & ((month + 1) % months == 0)] = months
    due = np.append(among, -1)[keys.searchsorted(bank << 16 | month + cadence)]
    is_missed = (due >= 0) & (due < again[at]) & (filings.bank[due] == bank)
    is_missed &= filings.month[due] - month <= _CADENCES[-1]
    return at[is_missed], due[is_missed]


def _is_the_banks_own(filings: Filings, track: Track, at: Positions, due: Positions) -> Flags:
    """Where most banks lose a bulletin's figure at once, the bulletin has changed, or is not loaded."""
    cell = pd.factorize(track.label << 16 | filings.month[track.filing])[0]
    having = np.bincount(cell)[cell[at]]
    losses = cell[at] << 16 | filings.month[due]
    ordered = np.sort(losses)
    losing = ordered.searchsorted(losses, "right") - ordered.searchsorted(cell[at] << 16)  # by then
    is_rare = 2 * losing <= having
    if track.form.name == "ratios":  # typed, or read from a bulletin
        return is_rare | (losing <= _FEW_BANKS)
    is_key = track.labelled(_KEY_ITEMS)[at] if track.followed.labels else True
    return track.is_typed[at] | (is_rare & is_key)


def _has_turned_over(filings: Filings, track: Track, at: Positions, due: Positions) -> Flags:
    """Whether the row has matured, another came in its place, or the bank's rows often come and go."""
    has_form = np.flatnonzero(np.bincount(track.filing, minlength=len(filings)))
    is_first = np.zeros(len(filings), bool)
    is_first[has_form[np.diff(filings.bank[has_form], prepend=-1) != 0]] = True
    has_new = (np.bincount(track.filing[~track.follows], minlength=len(filings)) > 0) & ~is_first
    so_far = np.cumsum(has_new)
    since = np.maximum(due - MEMORY, filings.bank.searchsorted(filings.bank[due]))
    has_turned = so_far[due] > so_far[since]
    if track.form.name == "securities":
        has_turned |= months_of(track.form.rows["maturity"].take(track.row[at])) <= filings.month[due]
    return has_turned
