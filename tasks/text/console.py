"""The terminal. Results go to standard output, progress and problems to standard error."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from tasks.text.export import aligned, as_table, printable

if TYPE_CHECKING:
    from warehouse.query import Answer

_Item = TypeVar("_Item")


def print_result(text: str = "") -> None:
    print(printable(text))


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]], right: Iterable[int] = ()) -> None:
    print(aligned(header, rows, set(right)))


def print_answer(answer: "Answer", null: str = "NULL") -> None:
    print(as_table(answer, null), end="")


def print_notice(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def print_notices(text: str) -> None:
    """For the product's own messages of several lines."""
    for line in text.split("\n"):
        print_notice(line)


@contextmanager
def working(description: str) -> Iterator[None]:
    """A spinner on a terminal, and one line in a log."""
    if sys.stderr.isatty():
        with Console(stderr=True, markup=False).status(description):
            yield
    else:
        print_notice(description)
        yield


def progress(items: Sequence[_Item], description: str) -> Iterator[_Item]:
    """A bar on a terminal. A log has each item's own line instead."""
    if not sys.stderr.isatty():
        yield from items
        return
    with _bar(description) as bar:
        yield from bar.track(items)


@contextmanager
def counting(description: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yields a function that is told how many are done. A log gets a line each time."""
    if not sys.stderr.isatty():
        yield lambda done: print_notice(f"{description}: {done} of {total}")
        return
    with _bar(description) as bar:
        task = bar.add_task(description, total=total)
        yield lambda done: bar.update(task, completed=done)


def _bar(description: str) -> Progress:
    columns = (TextColumn(description), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
    return Progress(*columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty())
