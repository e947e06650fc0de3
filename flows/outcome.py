"""How a run ended: for the exit status, the terminal and Prefect."""

from dataclasses import dataclass, field
from pathlib import Path

from prefect import State
from prefect.states import Completed

from schemas.errors import DONE, DONE_IN_PART
from schemas.names import listing
from tasks.text.console import print_notice


@dataclass
class RunOutcome:
    """Of the `periods` that were asked for, `closed` were left alone. `failures` name no bank."""

    periods: list[str]
    computed: int
    closed: int
    has_rejections: bool
    failures: list[str] = field(default_factory=list)
    reports: list[Path] = field(default_factory=list)
    backtest_run: str = ""

    @property
    def exit_status(self) -> int:
        return DONE_IN_PART if self.has_rejections or self.failures else DONE

    def as_state(self) -> "State[RunOutcome]":
        """What a flow returns, so that one done in part does not look whole."""
        problems = ["A filing was rejected."] if self.has_rejections else []
        if self.failures:
            problems.append(f"Failed: {listing(self.failures)}.")
        return Completed(
            name="Partial" if problems else "Completed", message=" ".join(problems) or None, data=self
        )

    def print_failures(self) -> None:
        if self.failures:
            print_notice(f"failed: {listing(self.failures)}. model_status has the banks and the reasons.")
