"""What has been released keeps its name. Adding to it needs no change here."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

RELEASED = json.loads(Path(__file__).with_name("public_surface.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def surface():
    """From another process, since Prefect takes its server's address as it is imported."""
    command = [sys.executable, "-m", "tests.surface"]
    return json.loads(subprocess.check_output(command, cwd=Path(__file__).parents[1]))


@pytest.mark.parametrize("kind", RELEASED)
def test_no_released_name_is_gone(surface, kind):
    assert RELEASED[kind]
    assert sorted(set(RELEASED[kind]) - set(surface[kind])) == []
