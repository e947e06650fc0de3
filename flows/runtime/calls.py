"""Calling a task so that Prefect records its edges, and neither searches nor holds on to the banks' rows."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, cast

from prefect import State, Task, get_client
from prefect.context import FlowRunContext
from prefect.futures import PrefectFuture
from prefect.transactions import Transaction
from prefect.utilities.annotations import opaque, quote

from tasks.stress.memory import release_memory

Upstream = State[Any] | PrefectFuture[Any]


def run_task(task: Task[..., Any], *arguments: object, after: Iterable[Upstream] = ()) -> State[Any]:
    """In this thread, so that it may use the warehouse's connection. Its error is raised here."""
    with _no_transaction():
        state = task(*map(_unsearched, arguments), wait_for=list(map(opaque, after)), return_state=True)
    state.result()
    release_memory()
    return state


def submit_task(
    task: Task[..., Any], *arguments: object, after: Iterable[Upstream] = ()
) -> PrefectFuture[Any]:
    """In a thread of its own, once the tasks among its arguments have ended."""
    with _no_transaction():
        return task.submit(*map(_unsearched, arguments), wait_for=list(map(opaque, after)))


def name_flow_run(name: str) -> None:
    """In place of the random name that Prefect gave it before its periods were known."""
    context = FlowRunContext.get()
    if context and context.flow_run:
        with get_client(sync_client=True) as client:
            client.update_flow_run(context.flow_run.id, name=name)


def _unsearched(argument: object) -> object:
    """An upstream task becomes an edge, and is passed as its result."""
    return opaque(argument) if isinstance(argument, State | PrefectFuture) else quote(argument)


@contextmanager
def _no_transaction() -> Iterator[None]:
    """A task inside another would join its transaction.

    The outer one would then keep every inner one's rows in memory and, if one failed, show them all as rolled
    back, although the warehouse keeps what they stored.
    """
    token = Transaction.__var__.set(cast(Any, None))
    try:
        yield
    finally:
        Transaction.__var__.reset(token)
