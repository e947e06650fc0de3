"""How many of three months a bank's liquid assets last (Superintendencia de Bancos, 2016, §2.2)."""

from dataclasses import dataclass

import numpy as np

from aguante.arrays import Amounts, Fractions, ratio
from aguante.labels import keeps_labels, takes_pandas
from aguante.monthly import held

RUNOFF_CHANGES = 36
FEWEST_CHANGES = 12


@dataclass(frozen=True)
class BufferRules:
    second_line_haircut: float = 0.3
    second_line_cap: float = 0.4


@keeps_labels
def liquidity_buffer(first_line: Amounts, second_line: Amounts, rules: BufferRules) -> Amounts:
    """The first line plus the discounted second up to its cap, which is 0 if the first is negative."""
    cap = rules.second_line_cap * np.maximum(first_line, 0)
    return first_line + np.minimum(second_line * (1 - rules.second_line_haircut), cap)


@takes_pandas
def sight_runoff(deposits: Amounts) -> Fractions:
    """The sample deviation of the last 36 monthly log changes; NaN for a bank with fewer than 12.

    `deposits` is banks by consecutive months, NaN where a month is missing. A gap yields no change.
    """
    recent = deposits[:, -(RUNOFF_CHANGES + 1) :]
    changes = np.diff(np.log(np.where(recent > 0, recent, np.nan)), axis=1)
    enough = np.isfinite(changes).sum(axis=1) >= FEWEST_CHANGES
    runoff = np.full(len(deposits), np.nan)
    runoff[enough] = np.nanstd(changes[enough], axis=1, ddof=1)
    return runoff


@takes_pandas
def quarterly_sight_runoff(deposits: Amounts) -> Fractions:
    """The same monthly figure, from the last 36 changes between filings that are up to three months apart.

    `deposits` is as in `sight_runoff`. Log deposits are taken for a random walk with drift, so the variance
    of a change grows with its months: for quarterly changes alone, this is their deviation over √3.
    """
    logs = np.log(np.where(deposits > 0, deposits, np.nan))
    filed_in = np.where(np.isnan(logs), np.nan, np.arange(logs.shape[1]))
    changes, months = (values[:, 1:] - held(values, 2)[:, :-1] for values in (logs, filed_in))
    is_used = np.isfinite(changes)
    is_used &= np.cumsum(is_used[:, ::-1], axis=1)[:, ::-1] <= RUNOFF_CHANGES
    count = is_used.sum(axis=1)
    drift = ratio(changes.sum(axis=1, where=is_used), months.sum(axis=1, where=is_used))
    squares = ((changes - drift[:, np.newaxis] * months) ** 2 / months).sum(axis=1, where=is_used)
    return np.where(count >= FEWEST_CHANGES, np.sqrt(squares / np.maximum(count - 1, 1)), np.nan)


@takes_pandas
def months_of_resistance(
    buffer: Amounts, due_1_30: Amounts, due_31_90: Amounts, monthly_withdrawals: Amounts
) -> Fractions:
    """When the buffer runs out, from 0 to 3, with each month's needs spread evenly; NaN if an input is."""
    needs = np.stack([due_1_30, due_31_90 / 2, due_31_90 / 2]) + monthly_withdrawals
    left_at_start = buffer - (np.cumsum(needs, axis=0) - needs)
    met = np.where(left_at_start >= needs, 1.0, np.clip(np.nan_to_num(ratio(left_at_start, needs)), 0, 1))
    return np.where(np.isnan(left_at_start), np.nan, met).sum(axis=0)
