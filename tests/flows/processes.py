"""The installed command, in a process of its own; and the demo, which it builds once for all the tests."""

import fcntl
import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

COMMAND = Path(sys.executable).with_name("aguante")
SOCKET_LOG = """
import json, os, sys
def record(event, arguments):
    if event in ("socket.connect", "socket.bind", "socket.sendto", "socket.getaddrinfo"):
        address = arguments if event == "socket.getaddrinfo" else arguments[1]
        if isinstance(address, (str, bytes)):
            return  # a Unix socket, between the workers
        with open(os.environ["SOCKET_LOG"], "a") as log:
            print(json.dumps([event, str(address[0])]), file=log)
sys.addaudithook(record)
"""


def process(arguments, folder, **variables):
    inherited = {
        name: value for name, value in os.environ.items() if not name.startswith(("PREFECT", "DO_NOT"))
    }
    environment = inherited | {"HOME": str(folder), "TMPDIR": str(folder)} | variables
    return subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, text=True, timeout=600)


def built_demo(shared):
    """Its home folder, what it printed, and the sockets that it used. All test workers see `shared`."""
    folder, hooks, outcome = shared / "home", shared / "hooks", shared / "outcome"
    with (shared / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not outcome.exists():
            hooks.mkdir()
            (hooks / "sitecustomize.py").write_text(SOCKET_LOG)
            (folder / "schemas").mkdir(parents=True)
            for name in ("tasks.py", "flows.py", "schemas/__init__.py"):
                (folder / name).write_text("raise SystemExit('a file of the user was imported')")
            ended = process(
                [COMMAND, "demo", "d"], folder, PYTHONPATH=str(hooks), SOCKET_LOG=str(hooks / "log")
            )
            outcome.write_bytes(pickle.dumps(ended))
    sockets = [json.loads(line) for line in (hooks / "log").read_text().splitlines()]
    return folder, pickle.loads(outcome.read_bytes()), sockets
