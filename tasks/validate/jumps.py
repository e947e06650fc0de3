"""Figures that move, between two filings, as a slip would move them and a bank would not."""

from collections.abc import Iterator, Sequence

import numpy as np

from aguante.arrays import Amounts, Flags, Positions
from tasks.text.messages import message
from tasks.validate.figures import Doubt, Filings
from tasks.validate.tracks import Track

_UNIT = 80  # a hundredfold, less a month's real change
_DIGIT = 7  # and tenfold
_STEADY = 2
_THOUSAND = 500
_MIRRORED = 1.35
_HABIT = 3  # wide moves that excuse even a hundredfold one
_LONGEST_GAP = 12  # months
_SIZES = ("total_assets", "deposits", "risk_weighted_assets")
_CAPITAL = ("regulatory_capital",)  # of a pack's derived items, the one that no total in the accounts checks
_VOLATILE = (
    "interbank_lent",
    "interbank_borrowed",
    "wholesale_funding",
    "wholesale_due_90",
    "fx_position",
    "provision_expense",
    "pretax_profit",
    "net_profit",
)
_FLOWS = (
    "net_income",
    "service_income",
    "interest_income",
    "loan_interest",
    "interest_expense",
    "fee_income",
    "operating_costs",
    "provision_expense",
    "pretax_profit",
    "net_profit",
)


def jumps(filings: Filings, tracks: Sequence[Track]) -> Iterator[Doubt]:
    """A slip of unit in a filing's size is told alone, since its other figures would only repeat it."""
    factors = [_factors(filings, track) for track in tracks]
    is_resized = np.zeros(len(filings), bool)
    for track, factor in zip(tracks, factors, strict=True):
        for at in np.flatnonzero(_is_size(track) & (factor >= _UNIT)).tolist():
            if not is_resized[track.filing[at]]:
                is_resized[track.filing[at]] = True
                yield _doubt(filings, track, at)
    stands = _mostly_steady(filings, tracks, factors) & ~is_resized
    for track, factor in zip(tracks, factors, strict=True):
        for at in _slips(filings, track, factor, stands, is_resized).tolist():
            yield _doubt(filings, track, at)
        for at in _zeroed(filings, track).tolist():
            yield _doubt(filings, track, at)


def _zeroed(filings: Filings, track: Track) -> Positions:
    """Typed figures that are zero for the first time. A year's flows begin again in January."""
    before = np.roll(track.value, 1)
    at = np.flatnonzero(track.follows & (track.value == 0) & (before != 0) & track.is_typed)
    if not len(at) or not track.followed.labels:
        return at[:0]
    is_slip = track.is_material(before[at], filings.size[track.filing[at - 1]])
    year = filings.month[track.filing] // 12
    begins_again = _is_flow(track)[at] & (year[at] > year[at - 1])
    is_slip &= ~track.labelled(_VOLATILE)[at] & ~begins_again
    for earlier, reaches in track.history(at):
        is_slip &= ~(reaches & (track.value[earlier] == 0))
    return at[is_slip]


def _factors(filings: Filings, track: Track) -> Amounts:
    """How many times larger or smaller each figure is than the one before; NaN if either is zero."""
    size = np.where(track.value != 0, np.abs(track.value), np.nan)
    growth = np.where(track.follows, size / np.roll(size, 1), np.nan)
    factor = np.maximum(growth, 1 / growth)
    if track.column != "income" and track.form.name != "balance":
        return factor
    # The year so far grows with its months. In a new year, it may not have been closed yet.
    month = filings.month[track.filing]
    by_month = growth * (np.roll(month, 1) % 12 + 1) / (month % 12 + 1)
    by_month = np.maximum(by_month, 1 / by_month)
    by_month = np.where(month // 12 > np.roll(month, 1) // 12, np.minimum(factor, by_month), by_month)
    return np.where(_is_flow(track), by_month, factor)


def _is_flow(track: Track) -> Flags:
    return track.labelled(_FLOWS) | (track.column == "income")


def _is_size(track: Track) -> Flags:
    if track.form.name == "balance":
        return track.labelled(_SIZES)
    is_whole = not track.followed.labels
    return is_whole & (track.is_typed | (track.form.name in ("loans", "liquidity")))


def _mostly_steady(filings: Filings, tracks: Sequence[Track], factors: Sequence[Amounts]) -> Flags:
    """By filing, whether a third of its amounts, less one, have stayed much as they were."""
    compared, steady = np.zeros((2, len(filings)))
    for track, factor in zip(tracks, factors, strict=True):
        if track.followed.labels:
            compared += np.bincount(track.filing[factor > 0], minlength=len(filings))
            steady += np.bincount(track.filing[factor < _STEADY], minlength=len(filings))
    return (steady > 0) & (3 * steady >= compared - 1)


def _slips(filings: Filings, track: Track, factor: Amounts, stands: Flags, is_resized: Flags) -> Positions:
    previous = np.roll(track.value, 1)
    is_alike = np.isclose(track.value, -previous, rtol=0.2, atol=0) | (factor < _MIRRORED)
    is_mirrored = track.follows & (track.value * previous < 0) & is_alike
    at = np.flatnonzero((factor >= _DIGIT) | is_mirrored)
    if not len(at) or not track.followed.labels:
        return at[:0]
    now, before = track.filing[at], track.filing[at - 1]
    is_typed = track.is_typed[at] | track.is_typed[at - 1]
    is_huge = factor[at] >= _UNIT
    is_slip = is_typed & (is_huge | stands[now] | is_mirrored[at])
    is_slip &= ~track.labelled(_VOLATILE)[at] | (factor[at] >= _THOUSAND)
    larger = np.maximum(np.abs(track.value[at]), np.abs(track.value[at - 1]))
    size = np.minimum(filings.size[now], filings.size[before])
    is_slip &= track.is_material(larger, size)
    is_slip |= (factor[at] >= _THOUSAND) & stands[now] & track.labelled(_CAPITAL)[at] & (track.value[at] > 0)
    is_slip &= ~is_resized[now] & (filings.month[now] - filings.month[before] <= _LONGEST_GAP)
    return at[is_slip & ~_is_usual(track, factor, at)]


def _is_usual(track: Track, factor: Amounts, at: Positions) -> Flags:
    """Whether the figure has been about there before, or has a habit of moving nearly as far."""
    has_been = np.zeros(len(at), bool)
    wide_moves = np.zeros(len(at))
    for earlier, reaches in track.history(at):
        with np.errstate(divide="ignore"):
            share = track.value[at] / track.value[earlier]
        has_been |= reaches & (share < _STEADY) & (share > 1 / _STEADY)
        is_wide = factor[earlier] > np.maximum(np.sqrt(factor[at]), _STEADY)
        wide_moves += reaches & (is_wide | (track.value[earlier] == 0))
    return has_been | (wide_moves >= np.where(factor[at] < _UNIT, 1, _HABIT))


def _doubt(filings: Filings, track: Track, at: int) -> Doubt:
    figure, before, now = track.name(at), track.value[at - 1], track.value[at]
    earlier = filings.period(track.filing[at - 1])
    note = message("validate.figure_jumps", figure=figure, before=before, earlier=earlier, now=now)
    return Doubt(int(track.filing[at]), note, track.form, track.row[at])
