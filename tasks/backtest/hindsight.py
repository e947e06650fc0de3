"""What is known today of the months after a period: their events, and their figures."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

import pandas as pd

from schemas.marts.base import EntityResult
from schemas.periods import month_number
from schemas.tables import table_of
from tasks.models.base.declaration import Model
from tasks.stress.jobs import fingerprints_of, jobs_of
from tasks.stress.plan import Planner
from tasks.stress.runner import outcomes_of
from warehouse.connection import Connection
from warehouse.results import read_results


@dataclass(frozen=True)
class Hindsight:
    """`planner` knows the results as the backfill has left them."""

    connection: Connection
    planner: Planner
    _later: dict[tuple[str, str, str], pd.DataFrame] = field(default_factory=dict)

    @cached_property
    def events(self) -> pd.DataFrame:
        """In order of time. One that is dated after today has not happened."""
        rows = self.planner.in_force.indexes["events"].plain_rows()
        return rows[rows["date"] <= pd.Timestamp(date.today())]

    @cached_property
    def last_month(self) -> int:
        """That of the last event or the last filing, whichever is later."""
        latest = self.planner.in_force.register.latest_period()
        return max([*self.events["month"].tolist()[-1:], month_number(latest) if latest else 0])

    def events_after(self, period: str, months: int, *kinds: str) -> pd.DataFrame:
        """By bank, its first of these kinds in so many months."""
        ahead = self.events["month"] - month_number(period)
        rows = self.events.assign(ahead=ahead)[ahead.between(1, months) & self.events["kind"].isin(kinds)]
        return rows.drop_duplicates("bank").set_index("bank")

    def failed_by(self, period: str) -> pd.Series:
        """A failed bank's shares may trade on for years, and it is no survivor."""
        is_past = self.events["month"] <= month_number(period)
        return self.events["bank"][is_past & (self.events["kind"] == "failure")]

    def published(self, model: str, mart: type[EntityResult], period: str, **equal: str) -> pd.DataFrame:
        return read_results(self.connection, table_of(mart), model, [period], **equal)

    def later(self, model: Model[Any], mart: type[EntityResult], period: str, level: str) -> pd.DataFrame:
        """A mart's rows as published. Where it is not up to date they are worked out, and not stored."""
        if (key := (table_of(mart).name, period, level)) not in self._later:
            self._later[key] = self._current(model, mart, period, level)
        return self._later[key]

    def _current(self, model: Model[Any], mart: type[EntityResult], period: str, level: str) -> pd.DataFrame:
        in_force = self.planner.in_force
        if period in in_force.register.periods():
            stored = self.planner.stored.get(period, {}).get(model.name)
            if stored and stored.fingerprint == fingerprints_of(period, in_force, [model.name])[model.name]:
                return self.published(model.name, mart, period, level=level)
            outcome = outcomes_of(jobs_of(period, in_force, [model.name]), in_force.indexes, "")[model.name]
            if mart in outcome.tables:
                rows = outcome.tables[mart].to_pandas()
                return rows[rows["level"] == level]
        return pd.DataFrame(columns=table_of(mart).column_names)
