import pytest

from warehouse import head_start as module
from warehouse.head_start import head_start
from warehouse.workspace import Workspace


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "_LARGE", 10)
    monkeypatch.setattr(module, "_CHUNK", 7)
    (tmp_path / "marts.duckdb").write_bytes(bytes(range(100)))
    return Workspace(tmp_path)


def names(workspace):
    return sorted(path.name for path in workspace.root.iterdir())


def test_the_copy_is_whole(workspace):
    with head_start(workspace) as take_copy:
        take_copy(workspace.root / "next")
    assert (workspace.root / "next").read_bytes() == bytes(range(100))
    assert names(workspace) == ["marts.duckdb", "next"]


def test_a_run_that_stops_leaves_no_copy(workspace):
    with pytest.raises(KeyboardInterrupt), head_start(workspace):
        raise KeyboardInterrupt
    assert names(workspace) == ["marts.duckdb"]


def test_a_copy_that_fails_is_never_handed_on(workspace, monkeypatch):
    def full(path):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(module, "flush", full)
    with head_start(workspace) as take_copy:
        take_copy(workspace.root / "next")
    assert names(workspace) == ["marts.duckdb"]
