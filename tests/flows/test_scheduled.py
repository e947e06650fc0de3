"""The schedule and the deployments, on real servers and a real worker."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import time
from datetime import UTC, datetime
from pathlib import Path

import httpx
import pytest

from flows.runtime.connect import PRIVATE
from schemas.errors import AguanteError
from schemas.periods import shift
from tests.flows.test_graph import Graph
from tests.flows.test_monthly import liquidity, ratios
from warehouse.workspace import WorkspaceBusy

BIN = Path(sys.executable).parent
DEPLOYMENTS = Path(__file__).parents[2] / "deployments"


def clean(folder, **more):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT")}
    return inherited | PRIVATE | {"HOME": str(folder), "TMPDIR": str(folder)} | more


@contextlib.contextmanager
def running(arguments, folder, environment):
    with (folder / "log").open("a") as log:
        process = subprocess.Popen(
            arguments, cwd=folder, env=environment, stdout=log, stderr=log, start_new_session=True
        )
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def until(condition, folder):
    deadline = time.monotonic() + 300
    while time.monotonic() < deadline:
        with contextlib.suppress(httpx.TransportError):
            if found := condition():
                return found
        time.sleep(0.5)
    pytest.fail((folder / "log").read_text()[-4000:])


def test_serve_starts_a_server_and_its_schedule_fires_for_the_month_before(space, tmp_path):
    month = f"{datetime.now(UTC):%Y-%m}"
    for period in (shift(month, -1), month):
        space.file(f"{period}.csv", liquidity(period, A=150))
    space.settings('schedule = "* * * * *"')
    with running([BIN / "aguante", "serve", "-w", space.root], tmp_path, clean(tmp_path)) as serve:
        until(lambda: "Published" in (tmp_path / "log").read_text() or serve.poll(), tmp_path)
        serve.terminate()
        serve.wait(timeout=60)
    assert "http://127.0.0.1:" in (tmp_path / "log").read_text()
    run = space.rows("FROM runs")[0]
    assert run["period"] == shift(f"{run['started_at']:%Y-%m}", -1)
    assert ratios(space, run["period"]) == {"A": 1.5}


@pytest.fixture
def client():
    with httpx.Client() as opened:
        yield opened


def test_a_server_and_a_worker_run_the_deployments(space, client, tmp_path):
    space.file("may.csv", liquidity("2024-05", A=150))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    api, prefect = f"http://127.0.0.1:{port}/api", BIN / "prefect"
    environment = clean(
        tmp_path, PREFECT_API_URL=api, AGUANTE_WORKSPACE=str(space.root), PREFECT_WORKER_QUERY_SECONDS="1"
    )

    def finished(deployment, **parameters):
        found = client.get(f"{api}/deployments/name/{deployment}").json()
        body = {"parameters": parameters, "state": {"type": "SCHEDULED"}}
        # A busy server may refuse the first try.
        create = f"{api}/deployments/{found['id']}/create_flow_run"
        run = f"{api}/flow_runs/" + until(lambda: client.post(create, json=body).json().get("id"), tmp_path)
        until(lambda: client.get(run).json()["state_type"] in ("COMPLETED", "FAILED", "CRASHED"), tmp_path)
        return client.get(run).json()["state"]

    with running(
        [prefect, "server", "start", "--host", "127.0.0.1", "--port", port, "--no-ui"], tmp_path, environment
    ):
        until(lambda: client.get(f"{api}/health").is_success, tmp_path)
        worker = [
            prefect,
            "worker",
            "start",
            "--pool",
            "aguante",
            "--type",
            "process",
            "--install-policy",
            "never",
        ]
        with running(worker, tmp_path, environment):
            until(lambda: client.get(f"{api}/work_pools/aguante").is_success, tmp_path)
            deploy = [
                prefect,
                "--no-prompt",
                "deploy",
                "--prefect-file",
                DEPLOYMENTS / "prefect.yaml",
                "--all",
            ]
            subprocess.run(deploy, cwd=tmp_path, env=environment, check=True, capture_output=True)
            assert (
                finished("aguante-on-demand/backfill", first="2024-01", last="2024-12")["type"] == "COMPLETED"
            )
            assert ratios(space) == {"A": 1.5}

            space.file("fix.csv", liquidity("2024-05", A=70))
            state = finished("aguante-scheduled/monthly")
    assert (state["type"], "No bank has a filing" in state["message"]) == ("FAILED", True)
    assert ratios(space) == {"A": 0.7}


@pytest.mark.usefixtures("recorded")
def test_a_scheduled_run_outlasts_a_passing_fault_and_still_fails_on_the_rejection_before_it(
    space, start_prefect, monkeypatch
):
    start_prefect()
    from flows import scheduled
    from tasks.publish import task as publish_task

    faults = [WorkspaceBusy("in use")]
    publish_marts = publish_task.publish_marts

    def busy_at_first(*arguments):
        if faults:
            raise faults.pop()
        return publish_marts(*arguments)

    monkeypatch.setattr(publish_task, "publish_marts", busy_at_first)
    monkeypatch.setattr(scheduled.refresh, "retry_delay_seconds", [0.1])
    space.file("may.csv", liquidity("2024-05", A=150, SECRET="lots"))
    with pytest.raises(AguanteError, match="Done in part") as failure:
        scheduled.scheduled(str(space.root), "2024-05")
    assert "SECRET" not in str(failure.value)
    assert Graph().unusual()["refresh 2024-05"][0] == "Partial"
    assert "RolledBack" not in Graph().text()
    assert ratios(space) == {"A": 1.5}
