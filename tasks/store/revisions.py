"""Recording each headline figure that a run changes, with the cause."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial

from schemas.marts.records import Revisions
from schemas.names import listing
from schemas.settings.base import flattened
from schemas.settings.history import SettingsHistory
from schemas.settings.sections import Settings
from tasks.models.catalogue import MODELS, with_followed
from tasks.store.differences import differences, headline_figures
from tasks.stress.audit import audit_frame
from warehouse.connection import Connection
from warehouse.results import ModelResults, read_stored
from warehouse.revisions import FileChange, files_changed_since, files_read, store_revisions
from warehouse.runs import Run, read_run

_SETTINGS_OF_ALL = ("jurisdiction", "outside_system", "accounts", "home_currency", "amounts")


@contextmanager
def recording_revisions(
    connection: Connection, results: Sequence[ModelResults], settings_history: SettingsHistory
) -> Iterator[None]:
    """Store the results within it."""
    stored = read_stored(connection, [result.period for result in results])
    reruns = {
        (result.period, result.model): result
        for result in results
        if result.model in stored.get(result.period, ())
    }
    if not reruns:
        yield
        return
    periods, models = (sorted(set(part)) for part in zip(*reruns, strict=True))
    before = headline_figures(connection, periods, models)
    yield
    changes = differences(before, headline_figures(connection, periods, models), with_new_rows=False)
    run_of = cache(partial(read_run, connection))
    revisions = []
    files_since = cache(partial(files_changed_since, connection))
    for (period, model), rows in changes.groupby(["period", "model"]):
        new = reruns[period, model]
        old_id = stored[period][model].run_id
        read = new.file_ids | files_read(connection, old_id, model)
        since = files_since(run_of(old_id).warehouse_version)
        others = _other_causes(
            run_of(old_id), run_of(new.run_id), model, settings_history.at(period).settings
        )
        files = [change for change in since if change.file_id in read] or ([] if others else since)
        cause = rows["entity"].where(rows["level"] == "bank", "").map(_cause_for(files, others))
        revisions.append(rows.drop(columns="model").assign(cause=cause, run_id=new.run_id))
        audit_frame(Revisions, revisions[-1])
    store_revisions(connection, revisions)


def _other_causes(old: Run, new: Run, model: str, settings: Settings) -> list[str]:
    followed = with_followed([model], settings)
    sections = [
        *_SETTINGS_OF_ALL,
        *(name for other in MODELS if other.name in followed for name in other.settings),
    ]
    before, after = flattened(old.settings), flattened(new.settings)
    lines = new.settings["liquidity"]["lines"]
    unread = tuple(  # a line's description, and the lines that the earlier figures did not have
        f"liquidity.lines.{line}." + ("meaning" if f"liquidity.lines.{line}.kind" in before else "")
        for line in lines
    )
    changed = [
        f"{key} from {json.dumps(before.get(key))} to {json.dumps(after.get(key))}"
        for key in sorted(before.keys() | after.keys())
        if before.get(key) != after.get(key)
        and key.partition(".")[0] in old.settings  # a setting newer than the run has not changed
        and not key.startswith(unread)
        and any(f"{key}.".startswith(f"{section}.") for section in sections)
    ]
    causes = [f"setting {listing(changed, 20)}"] if changed else []
    if old.version != new.version:
        causes.append(f"product version from {old.version} to {new.version}")
    return causes


def _cause_for(files: list[FileChange], others: list[str]) -> Callable[[str], str]:
    """Given a bank, or "" for a pool. Another bank's file is named only if nothing else explains it."""

    @cache
    def cause(bank: str) -> str:
        relevant = [change for change in files if not bank or change.banks is None or bank in change.banks]
        named = [
            f"{change.name} (retracted)" if change.is_retracted else change.name
            for change in relevant or ([] if others else files)
        ]
        causes = [f"file {listing(named, 20)}", *others] if named else others
        return "; ".join(causes) or "the model ran again on the same files, settings and version"

    return cause
