"""Copying a large marts file while the models run, so that publishing need not wait for the copy."""

import shutil
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from warehouse.drafts import flush
from warehouse.temporary import temporary_folder
from warehouse.workspace import Workspace

HeadStart = Callable[[Path], None]
_LARGE = 2**28  # bytes; a smaller file is copied in under a second
_CHUNK = 2**24  # few, since each one waits for Python's lock, which the models hold


@contextmanager
def head_start(workspace: Workspace) -> Iterator[HeadStart]:
    """Call it with the lock held. It yields a function that waits for the copy, and moves it to a path.

    That puts nothing there if the marts are small or could not be copied, and publishing then copies them.
    """
    marts = workspace.marts_file
    if not marts.is_file() or marts.stat().st_size < _LARGE:
        yield lambda target: None
        return
    is_over = threading.Event()
    with temporary_folder(workspace.root) as folder, ThreadPoolExecutor(1) as thread:
        copy = folder / "copy"
        copied = thread.submit(_copy, marts, copy, is_over)

        def move_to(target: Path) -> None:
            if copied.result():
                shutil.move(copy, target)

        try:
            yield move_to
        finally:
            is_over.set()


def _copy(source: Path, target: Path, is_over: threading.Event) -> bool:
    try:
        with source.open("rb") as reading, target.open("wb") as writing:
            while chunk := reading.read(_CHUNK):
                if is_over.is_set():
                    return False
                writing.write(chunk)
        flush(target)
    except OSError:
        target.unlink(missing_ok=True)
        return False
    return True
