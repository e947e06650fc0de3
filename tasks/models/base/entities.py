"""The rows that a set of banks gives rise to: each bank, each group that has one of them, and the system."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from aguante.arrays import Amounts, Flags, Positions, sum_by
from schemas.marts.base import EntityResult, own_columns
from tasks.inputs.roster import Roster
from tasks.models.base.rows import Rows, cells, columns_of, rows_from

ENTITY_COLUMNS = ("level", "entity", "bank_group", "banks", "banks_expected")
_BASES = pa.array(["filed", "estimated"])


@dataclass(frozen=True)
class Entities:
    """`bank[i]` is a member of `entity[i]`. The first entities are the banks themselves, in their order.

    `names` has each one's level and entity, and `table` its `ENTITY_COLUMNS`.
    """

    banks: list[str]
    names: list[tuple[str, str]]
    table: Rows
    bank: Positions
    entity: Positions

    @classmethod
    def of(cls, roster: Roster, banks: list[str]) -> "Entities":
        position = {bank: at for at, bank in enumerate(banks)}
        rows = [("bank", bank, roster[bank].group, 1, 1) for bank in banks]
        members = list(range(len(banks)))
        for (level, name), of_aggregate in roster.aggregates.items():
            if covered := sorted(position[bank] for bank in of_aggregate if bank in position):
                expected = sum(bank in position or roster[bank].expected for bank in of_aggregate)
                rows.append((level, name, None, len(covered), expected + len(roster.late_in((level, name)))))
                members += covered
        entity = np.repeat(np.arange(len(rows)), [row[3] for row in rows] or 0)
        table = rows_from(columns_of(ENTITY_COLUMNS, rows))
        return cls(banks, [row[:2] for row in rows], table, np.array(members, np.intp), entity)

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def members(self) -> list[Positions]:
        return np.split(self.bank, np.flatnonzero(np.diff(self.entity)) + 1)

    def sum(self, by_bank: ArrayLike) -> Amounts:
        return sum_by(self.entity, np.asarray(by_bank, float)[self.bank], len(self))

    def sum_known(self, by_bank: ArrayLike) -> Amounts:
        """NaN only where no member has a figure."""
        figures = np.asarray(by_bank, float)
        return np.where(self.any(~np.isnan(figures)), self.sum(np.nan_to_num(figures)), np.nan)

    def any(self, by_bank: ArrayLike) -> Flags:
        return self.sum(by_bank) > 0

    def rows(self, estimated: ArrayLike, columns: Mapping[str, ArrayLike]) -> Rows:
        """One row an entity. `estimated` is by bank."""
        return self.rows_by(estimated, np.ones(len(self), bool), columns)

    def rows_by(self, estimated: ArrayLike, keep: Flags, columns: Mapping[str, ArrayLike]) -> Rows:
        """One row for each kept cell of a table of entities by anything. `columns` broadcast to it."""
        return self.rows_at(estimated, np.arange(len(self)), columns, keep)

    def rows_at(
        self,
        estimated: ArrayLike,
        entity: ArrayLike,
        columns: Mapping[str, ArrayLike],
        keep: Flags | None = None,
    ) -> Rows:
        """The same for these entities, which may repeat. By default, one row each."""
        positions = np.asarray(entity, np.intp)
        keep = np.ones(len(positions), bool) if keep is None else keep
        positions = positions[np.nonzero(keep)[0]]
        labels = dict(zip(ENTITY_COLUMNS, self.table.take(positions).columns, strict=True))
        labels["basis"] = _BASES.take(self.any(estimated)[positions].astype(np.int8))
        return pa.table(labels | {name: cells(values, keep) for name, values in columns.items()})

    def rows_of(
        self, estimated: ArrayLike, mart: type[EntityResult], records: Sequence[Sequence[object]]
    ) -> Rows:
        """Each record is an entity's position, and then the mart's own columns in their order."""
        columns = columns_of(["position", *own_columns(mart)], records)
        return self.rows_at(estimated, columns.pop("position"), columns)

    def of_aggregates(self, by_entity: Amounts) -> Amounts:
        """NaN for the banks."""
        return np.concatenate(
            [np.full_like(by_entity[: len(self.banks)], np.nan), by_entity[len(self.banks) :]]
        )
