"""The task `validate`, which `ingest` runs for each new file."""

from collections.abc import Callable

from prefect import State, task
from prefect.cache_policies import NO_CACHE
from prefect.states import Completed

from schemas.names import counted
from tasks.validate.files import FileReading


@task(name="validate", task_run_name="validate file {number}", cache_policy=NO_CACHE, persist_result=False)
def validate(number: int, read: Callable[[], FileReading]) -> State[None]:
    """Reads one new file, and checks its rows against their forms with pandera."""
    reading = read()
    if reading.rejections and not reading.stray:
        problem = "the file" if reading.filed is None else counted(reading.rejections, "filing")
        return Completed(name="Partial", message=f"Rejected {problem}")
    return Completed()
