"""Working out each starting period's records, and storing them as one run."""

from collections.abc import Sequence

from schemas.findings import Finding
from schemas.messages import Message
from schemas.periods import last_day
from schemas.tables import table_of
from tasks.backtest.band_coverage import band_coverage
from tasks.backtest.hindsight import Hindsight
from tasks.backtest.projection_record import projection_record
from tasks.backtest.track_record import track_record
from tasks.inputs.in_force import InForce
from tasks.store.results import record_start
from tasks.stress.audit import audited
from tasks.stress.memory import release_memory
from tasks.stress.plan import Planner
from tasks.text.console import progress
from warehouse.backtests import store_backtest
from warehouse.connection import Connection
from warehouse.runs import new_run_id


def record_backtest(connection: Connection, in_force: InForce, periods: Sequence[str], horizon: int) -> str:
    """Returns its run."""
    planner = Planner.of(connection, in_force)
    hindsight = Hindsight(connection, planner)
    run_id = new_run_id(planner.started_at)
    record_start(connection, {run_id: None}, in_force.settings_history, planner.started_at)
    tables, findings = [], []
    for period in progress(periods, "Comparing"):
        notes: list[Message] = []
        stamp = {"period": period, "date": last_day(period), "run_id": run_id, "horizon_months": horizon}
        for record in (track_record, projection_record, band_coverage):
            rows = record(hindsight, period, horizon, notes)
            tables.append(
                {table_of(mart): audited(mart, own, stamp) for mart, own in rows.items() if len(own)}
            )
        findings += [Finding("info", note, period=period) for note in notes]
        release_memory()
    store_backtest(connection, run_id, periods, horizon, tables, findings)
    return run_id
