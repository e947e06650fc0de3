"""The fixtures that all tests share. None starts a server: only those of tests/flows do."""

import gc
import os
from pathlib import Path

import pytest

from flows.runtime.connect import PRIVATE
from tasks.stress import memory
from tests.spaces import Space, run_command

gc.set_threshold(50_000)  # as the command does
memory._MUCH = 10**9  # a test worker's peak soon passes it, and every later task would then trim the heap
os.environ.update(PRIVATE, AGUANTE_DEBUG="1")
for name in ("PREFECT_API_URL", "AGUANTE_WORKSPACE"):
    os.environ.pop(name, None)

REAL_DATA = Path(os.environ.get("AGUANTE_TEST_DATA") or Path(__file__).parents[2] / "shared" / "data")


@pytest.fixture(scope="session")
def new_space(tmp_path_factory):
    return lambda jurisdiction="basel": Space(tmp_path_factory.mktemp("space") / "w", jurisdiction)


@pytest.fixture
def space(new_space):
    return new_space()


@pytest.fixture(scope="session")
def aguante():
    return run_command


@pytest.fixture(scope="session")
def real_data():
    if not REAL_DATA.is_dir():
        pytest.skip("the real bulletins and market data are not here; set AGUANTE_TEST_DATA to their folder")
    return REAL_DATA
