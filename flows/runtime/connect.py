"""Getting Prefect ready: silent, reporting no usage, and with a server. Use it before importing Prefect."""

import logging
import os
import secrets
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

from schemas.errors import AguanteError
from warehouse.temporary import temporary_folder

Wait = Callable[..., None]
STARTUP_SECONDS = 180
PRIVATE = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_LOGGING_TO_API_ENABLED": "false",
    "PREFECT_RESULTS_PERSIST_BY_DEFAULT": "false",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
}
_TEMPORARY = {
    # In its current folder, whose path may have characters that a URL cannot.
    "PREFECT_SERVER_DATABASE_CONNECTION_URL": "sqlite+aiosqlite:///prefect.db",
    "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": "false",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_UI_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_SCHEDULER_MAX_RUNS": "3",
    # Nobody can look at this server's history, and keeping it would be most of its work.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
}


@contextmanager
def orchestrator(schedules: bool = False) -> Iterator[Wait]:
    """The user's server if PREFECT_API_URL is set, else a temporary one on loopback.

    Yields a function that waits until it answers, so that the caller can do its imports meanwhile. That
    function may be given more to do in the time that a temporary server takes.
    """
    os.environ.update(PRIVATE)
    for name in ("NO_PROXY", "no_proxy"):
        others = os.environ.get(name) or os.environ.get(name.swapcase())
        os.environ[name] = ",".join(filter(None, [others, "127.0.0.1", "localhost"]))
    logging.disable(logging.CRITICAL)
    if os.environ.get("PREFECT_API_URL"):
        yield _check_own_server
    else:
        with _temporary_server(schedules) as wait:
            yield wait


def _check_own_server(*meanwhile: Callable[[], None]) -> None:
    if problem := _unreachable():
        address = urlsplit(os.environ["PREFECT_API_URL"])
        shown = address._replace(netloc=address.netloc.rpartition("@")[2]).geturl()
        raise AguanteError(
            f"The Prefect server at {shown} does not answer ({problem}). Start it or correct "
            "PREFECT_API_URL, which ends in /api. Without that variable, a temporary server is used."
        )


def _unreachable() -> str | None:
    import httpx
    from prefect import get_client

    try:
        with get_client(sync_client=True) as client:
            client.read_flow_runs(limit=1)
    except httpx.HTTPStatusError as error:
        return f"HTTP {error.response.status_code}"
    except (httpx.HTTPError, httpx.InvalidURL, ValueError, RuntimeError) as error:
        return type(error).__name__
    return None


@contextmanager
def _temporary_server(schedules: bool) -> Iterator[Wait]:
    with temporary_folder() as home:
        for name in [name for name in os.environ if name.startswith("PREFECT_") and name not in PRIVATE]:
            del os.environ[name]
        log = home / "server.log"
        password = f"aguante:{secrets.token_hex(16)}"
        with socket.create_server(("127.0.0.1", 0)) as listener, log.open("wb") as output:
            os.environ["PREFECT_HOME"] = str(home)
            os.environ["PREFECT_API_AUTH_STRING"] = password
            server = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-m",
                    "flows.runtime.temporary_server",
                    str(listener.fileno()),
                    *(["schedules"] if schedules else []),
                ],
                env={**os.environ, **_TEMPORARY, "PREFECT_SERVER_API_AUTH_STRING": password},
                cwd=home,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                pass_fds=[listener.fileno()],
                start_new_session=True,
            )
            os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
        with server:
            try:
                yield partial(_wait_for, server, log)
            finally:
                _drain_events()
                server.kill()
                del os.environ["PREFECT_API_URL"]


def _wait_for(server: "subprocess.Popen[bytes]", log: Path, *meanwhile: Callable[[], None]) -> None:
    for work in meanwhile:
        work()
    deadline = time.monotonic() + STARTUP_SECONDS
    while _unreachable():
        if server.poll() is not None or time.monotonic() > deadline:
            last = log.read_text(errors="replace").strip().rpartition("\n")[2] or "it gave no answer"
            raise AguanteError(
                f"The temporary Prefect server did not start ({last}). Reinstall aguante in an environment "
                "of its own, or set PREFECT_API_URL to a running server."
            )
        time.sleep(0.2)


def _drain_events() -> None:
    """Prefect would otherwise try, as the process exits, to send its last events to a server that is gone."""
    if worker := sys.modules.get("prefect.events.worker"):
        worker.EventsWorker.drain_all(timeout=10)
