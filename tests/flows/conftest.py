"""Workspaces whose flows run on a real, temporary Prefect server."""

import functools

import pytest

from flows.runtime import connect
from tests.flows.processes import built_demo
from tests.spaces import Space


class ServedSpace(Space):
    def __init__(self, root, jurisdiction, start_prefect):
        super().__init__(root, jurisdiction)
        self._start_prefect = start_prefect

    def command(self, name, *arguments):
        if name in ("run", "backfill", "backtest"):
            self._start_prefect()
        return super().command(name, *arguments)

    def run(self, *arguments, status=0, report=False):
        outcome = self.command("run", *arguments, *[] if report else ["--no-report"])
        assert outcome.status == status, outcome.err
        return outcome

    def backfill(self, first, last, *arguments, status=0):
        outcome = self.command("backfill", "--from", first, "--to", last, *arguments)
        assert outcome.status == status, outcome.err
        return outcome


@pytest.fixture(scope="session")
def start_prefect():
    """One temporary server for all the tests, which starts while the first of them runs."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(connect._TEMPORARY, "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_ENABLED", "true")
        with connect.orchestrator() as wait_for_server:
            from prefect.events.worker import EventsWorker

            patch.setattr(EventsWorker, "send", lambda *_: None)
            yield functools.cache(wait_for_server)


@pytest.fixture(scope="module")
def recorded(start_prefect):
    """Task runs reach the server. That is slow, so only the tests that read them ask for it."""
    from prefect.events.worker import EventsWorker

    with pytest.MonkeyPatch.context() as patch:
        patch.delattr(EventsWorker, "send")  # the inherited method shows again
        yield


@pytest.fixture(scope="session")
def new_space(tmp_path_factory, start_prefect):
    return lambda jurisdiction="basel": ServedSpace(
        tmp_path_factory.mktemp("space") / "w", jurisdiction, start_prefect
    )


@pytest.fixture(scope="session")
def demo(tmp_path_factory, worker_id):
    own = tmp_path_factory.getbasetemp()
    (shared := (own if worker_id == "master" else own.parent) / "demo").mkdir(exist_ok=True)
    return built_demo(shared)


@pytest.fixture
def no_charts(monkeypatch):
    """They take most of a report's time, and test_report.py draws them all."""
    monkeypatch.setattr("tasks.report.page.charts_of", lambda *_: ())


@pytest.fixture(scope="module", autouse=True)
def charts_not_drawn(request):
    """They are still built. Drawing them is slow, and is done by test_report.py and by the demo."""
    with pytest.MonkeyPatch.context() as patch:
        if request.path.name != "test_report.py":
            patch.setattr("tasks.report.drawing.Chart.svg", lambda _: "")
        yield
