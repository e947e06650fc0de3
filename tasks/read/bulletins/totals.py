"""Telling a table's banks from its totals, which are checked against them and left out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import permutations

import numpy as np
import pandas as pd

from aguante.arrays import Amounts
from schemas.messages import Message
from schemas.patterns import looked_up, matches, matches_any
from schemas.settings.layout import Layout
from tasks.text.messages import message

_A_TOTAL = "*total*|*sistema*|*system*|*consolida*"


@dataclass
class Tally:
    """One period's entities, in the table's order. `amounts` has the checked lines by entity, NaN if bad.

    `rounding` is how far one entity's printed figure may be from its true one. Sorting fills `groups`, with
    the banks, and `notes`, by entity.
    """

    layout: Layout
    entities: Sequence[str]
    amounts: Amounts
    has_filed: Sequence[bool]
    rounding: float
    groups: dict[int, str | None] = field(default_factory=dict)
    notes: list[tuple[int, Message]] = field(default_factory=list)

    def sort(self) -> None:
        """A subtotal names the group of the banks since the one before. Without any, order says nothing."""
        pending: list[int] = []
        totals = []
        for entity, name in enumerate(self.entities):
            if self._closes(entity, pending):
                self._check(list(self.groups), entity)
                self._pass_over(range(entity + 1, len(self.entities)))
                return
            if self._is_total(entity) and not pending:
                totals.append(entity)
            elif self._is_aggregate(entity) or (len(pending) > 1 and self._is_sum(pending, entity)):
                self._close_group(pending, entity)
                pending = []
            elif self.has_filed[entity]:
                self.groups[entity] = None
                pending += [entity] if self.layout.subtotals else []
            else:
                self.notes.append((entity, message("read.empty_bank_column", bank=name)))
        self._find_undeclared_total()
        if totals and self.groups and not any(self._is_sum(list(self.groups), total) for total in totals):
            # A bank may be called "Total Bank". It is one if another total adds up only with it.
            for bank, total in permutations(totals, 2):
                if self._is_sum([*self.groups, bank], total):
                    self.groups[bank] = None
                    return
            self._check(list(self.groups), totals[0])

    def _find_undeclared_total(self) -> None:
        """A bank may be the sum of the others by chance, so it is left out only if its name says so too."""
        banks = list(self.groups)
        amounts = np.nan_to_num(self.amounts[:, banks])
        gaps = np.abs(2 * amounts - amounts.sum(axis=1, keepdims=True)).max(axis=0, initial=0)
        if len(banks) > 2:
            entity = banks.pop(int(gaps.argmin()))
            if self._is_sum(banks, entity):
                name = self.entities[entity]
                if matches(_A_TOTAL, name):
                    del self.groups[entity]
                    self.notes.append((entity, message("layout.taken_for_total", column=name, n=len(banks))))
                else:
                    self.notes.append((entity, message("layout.may_be_total", column=name, n=len(banks))))

    def _group(self, entity: int) -> str | None:
        return looked_up(self.layout.subtotal_groups, self.entities[entity])

    def _is_total(self, entity: int) -> bool:
        return matches_any(self.layout.totals, self.entities[entity]) and not self._group(entity)

    def _is_aggregate(self, entity: int) -> bool:
        return matches_any([*self.layout.totals, *self.layout.subtotals], self.entities[entity])

    def _closes(self, entity: int, pending: list[int]) -> bool:
        """Whether it is the total of all. With a later total, it closes only the banks since a subtotal."""
        if not (self.layout.subtotals and self.groups and self._is_total(entity)):
            return False
        later = range(entity + 1, len(self.entities))
        return not (pending and any(matches_any(self.layout.totals, self.entities[other]) for other in later))

    def _close_group(self, pending: list[int], entity: int) -> None:
        # Where an earlier subtotal is missing, only the last banks add up to this one.
        tails = (pending[start:] for start in range(len(pending)))
        members = next((tail for tail in tails if self._is_sum(tail, entity)), pending)
        if members:
            self._check(members, entity)
        self.groups |= dict.fromkeys(members, self._group(entity))

    def _pass_over(self, later: range) -> None:
        """The columns after the total regroup its banks, so any other there has been left out."""
        for entity in later:
            if self.has_filed[entity] and not self._is_aggregate(entity):
                self.notes.append((entity, message("read.after_total", column=self.entities[entity])))

    def _gap(self, parts: list[int], total: int) -> tuple[float, float]:
        """The largest, and the total's largest line, on the lines that have no bad cell among these."""
        sound = self.amounts[~np.isnan(self.amounts[:, [*parts, total]]).any(axis=1)]
        gaps = sound[:, parts].sum(axis=1) - sound[:, total]
        return float(np.abs(gaps).max(initial=0)), float(np.abs(sound[:, total]).max(initial=0))

    def _is_sum(self, parts: list[int], total: int) -> bool:
        gap, largest = self._gap(parts, total)
        return bool(largest) and gap <= self.layout.tolerance * largest + self.rounding * len(parts)

    def _check(self, banks: list[int], total: int) -> None:
        if not self._is_sum(banks, total) and (gap := self._gap(banks, total)[0]):
            note = message("layout.total_differs", column=self.entities[total], n=len(banks), gap=gap)
            self.notes.append((total, note))


def tally_of(layout: Layout, cells: pd.DataFrame, scale: float) -> Tally:
    """`cells` are one period's, with `is_checked` for the lines on which totals are compared."""
    entity, entities = pd.factorize(cells["bank"])
    is_figure = (cells["amount"].fillna(0) != 0) | cells["is_bad"]
    has_filed = np.bincount(entity[is_figure.to_numpy()], minlength=len(entities)) > 0
    is_checked = cells["is_checked"].to_numpy()
    checked = (
        cells[is_checked].assign(entity=entity[is_checked]).drop_duplicates(["account", "currency", "entity"])
    )
    line = checked.groupby(["account", "currency"], dropna=False).ngroup().to_numpy()
    amounts = np.zeros((line.max(initial=-1) + 1, len(entities)))
    amounts[line, checked["entity"]] = checked["amount"]
    printed = np.nan_to_num(amounts) / scale
    rounding = 0.5 * scale if np.allclose(printed, printed.round(), rtol=0, atol=1e-6) else 0.01
    tally = Tally(layout, list(entities), amounts, has_filed.tolist(), rounding)
    tally.sort()
    return tally
