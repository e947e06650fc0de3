"""What is stale, and so what a command has to compute."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import datetime

import pandas as pd

from schemas.errors import AguanteError
from schemas.marts.records import Periods
from schemas.names import listing
from schemas.tables import table_of
from tasks.inputs.in_force import InForce
from tasks.models.catalogue import BY_NAME, in_display_order, with_followed
from tasks.stress.jobs import ModelJob, fingerprints_of, jobs_of
from tasks.stress.watchlist import WATCHLIST, watchlist_fingerprint
from warehouse.closures import closed_periods
from warehouse.connection import Connection, now
from warehouse.results import ModelRun, read_stored
from warehouse.runs import new_run_id
from warehouse.workspace import Workspace


@dataclass(frozen=True)
class PeriodPlan:
    """One period's run. It stores the models that are `due`; its jobs also have those that they follow."""

    period: str
    run_id: str
    jobs: list[ModelJob]
    due: frozenset[str]


@dataclass(frozen=True)
class Agenda:
    """What a flow has chosen: the `periods` asked for, the `plans` to compute, and the periods to report.

    With a `horizon`, in months, the periods are then set beside what followed them.
    """

    periods: list[str]
    plans: list[PeriodPlan]
    reported: list[str] = field(default_factory=list)
    horizon: int | None = None


@dataclass(frozen=True)
class Planner:
    in_force: InForce
    stored: Mapping[str, Mapping[str, ModelRun]]
    closed: frozenset[str]
    started_at: datetime

    @classmethod
    def of(cls, connection: Connection, in_force: InForce, started_at: datetime | None = None) -> "Planner":
        return cls(
            in_force, read_stored(connection), frozenset(closed_periods(connection)), started_at or now()
        )

    def periods(self, first: str = "", last: str = "9999-12") -> list[str]:
        """Those that can be run: with bank data, or with results from data since withdrawn."""
        every = {*self.in_force.register.periods(), *self.stored}
        return sorted(period for period in every if first <= period <= last)

    def calendar(self, first: str, last: str) -> list[str]:
        """Those that a backfill runs. In a quarterly system, prices alone make no period between quarters."""
        is_between = self.in_force.register.is_between_quarters
        return [
            period for period in self.periods(first, last) if period in self.stored or not is_between(period)
        ]

    def plan(self, period: str, models: Collection[str], force: bool = False) -> PeriodPlan:
        """The models that have never run, are stale, or failed."""
        stored = self.stored.get(period, {})
        settings = self.in_force.settings_history.at(period).settings
        sound = {name: run.fingerprint for name, run in stored.items() if not run.failed and not force}
        wanted = with_followed(models, settings)
        current = fingerprints_of(period, self.in_force, wanted & sound.keys())
        due = frozenset(name for name in wanted if name not in sound or current[name] != sound[name])
        jobs = jobs_of(period, self.in_force, due) if due else []
        return PeriodPlan(period, new_run_id(self.started_at), jobs, due)

    def needed(self, wanted: Mapping[str, Collection[str]], force: bool = False) -> list[PeriodPlan]:
        """Given each period's models, the plans that have anything to do. A closed period has none."""
        plans = (self.plan(period, wanted[period], force) for period in sorted(wanted.keys() - self.closed))
        return [plan for plan in plans if plan.due or self._has_stale_watchlist(plan.period)]

    def stale(self, period: str) -> list[str]:
        stored = self.stored[period]
        known = {run.fingerprint for run in stored.values()}
        current = fingerprints_of(period, self.in_force, stored.keys() & BY_NAME.keys())
        if models := {name for name, fingerprint in current.items() if fingerprint not in known}:
            return in_display_order(models)
        return [WATCHLIST] if self._has_stale_watchlist(period) else []

    def _has_stale_watchlist(self, period: str) -> bool:
        stored = self.stored.get(period, {})
        return WATCHLIST not in stored or stored[WATCHLIST].fingerprint != watchlist_fingerprint(
            period, self.in_force, stored
        )

    def withdrawn(self) -> set[str]:
        """The open periods that have been run, and have no bank data now."""
        return self.stored.keys() - self.closed - set(self.in_force.register.periods())

    def last_run(self, period: str) -> str:
        return list(self.stored[period].values())[-1].run_id

    def states(self) -> pd.DataFrame:
        """The `periods` mart. One whose filings and results have all been withdrawn is no longer in it."""
        rows = []
        withdrawn = self.withdrawn()
        for period in self.stored:
            stale = self.stale(period)
            if period in withdrawn and not stale:
                continue
            run_id = self.last_run(period)
            is_closed = period in self.closed
            rows.append(
                (period, run_id, "closed" if is_closed else "open", is_closed, bool(stale), ",".join(stale))
            )
        states = pd.DataFrame(rows, columns=table_of(Periods).column_names)
        return states.astype({"closed": bool, "stale": bool})


def no_filings(planner: Planner, workspace: Workspace, when: str) -> AguanteError:
    register = planner.in_force.register
    periods = [period for period in register.periods() if not register.is_between_quarters(period)]
    if not (periods := periods or register.periods()):
        return AguanteError(
            f"No bank's figures are loaded. Put the forms in {workspace.inbox}, and run again."
        )
    known = (
        listing(periods)
        if len(periods) <= 8
        else f"{len(periods)} periods from {periods[0]} to {periods[-1]}"
    )
    is_quarterly = planner.in_force.settings_history.at(when).settings.frequency == "quarterly"
    hint = (
        " Banks file quarterly here: a period is a March, June, September or December."
        if is_quarterly
        else ""
    )
    return AguanteError(f"No bank has a filing in force for {when}.{hint} There are filings for {known}.")
