"""What a run may spend, and how it says that it cannot answer."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

from garant_compiler import ir


class Refusal(Exception):
    """An indicator that the data cannot give. The texts are templates, so that a report can translate them."""

    code = "refused"

    def __init__(self, message: str, hint: str, **fields: object) -> None:
        super().__init__(message, hint)
        self.fields = fields
        self.message, self.hint = message.format(**fields), hint.format(**fields)
        self.query: ir.Measure | ir.Operation | None = None  # where it was asked for

    def again(self) -> Self:
        """The same refusal, for another place that asks."""
        return type(self)(self.args[0], self.args[1], **self.fields)


class OutOfReach(Refusal):
    """A sound question that is too large for the time, the memory or the method."""

    code = "out-of-reach"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Budget:
    seconds: float = 60.0
    memory: int = 2 * 2**30
    seed: int = 0
    notify: Callable[[str], None] = lambda message: None
    show_progress: Callable[[str], None] = lambda line: None
    jobs: int = field(default_factory=lambda: min(usable_cores(), 16))
    # Maps a picklable function over arguments on other machines, keeping their order.
    spread: Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]] | None = None
    task: str = ""  # what is being computed, and how far it has come
    interrupted: ClassVar[bool] = False
    deadline: float = field(init=False)
    _graced: int = field(init=False, default=0)

    def __post_init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.deadline = time.monotonic() + self.seconds

    @property
    def left(self) -> float:
        return -1.0 if Budget.interrupted else self.deadline - time.monotonic()

    def progress(self, detail: str) -> None:
        self.show_progress(f"{self.task}; {detail}" if self.task else detail)

    @contextmanager
    def share(self, fraction: float) -> Iterator[None]:
        """Holds back all but this fraction of the time that is left."""
        held = max(self.left, 0) * (1 - fraction)
        self.deadline -= held
        try:
            yield
        finally:
            self.deadline += held

    @contextmanager
    def grace(self) -> Iterator[None]:
        """Suspends the deadline while bounds that are already reached are put together."""
        self._graced += 1
        try:
            yield
        finally:
            self._graced -= 1

    def check_time(self) -> None:
        if self._graced:
            return
        if Budget.interrupted:
            raise OutOfReach("the run was interrupted", "run it again")
        if self.left < 0:
            raise OutOfReach("the budget of {seconds:g} s ran out", "allow more with `--budget`", seconds=self.seconds)

    def check_memory(self, size: float) -> None:
        # The rest is for Python, the libraries and the passes over a diagram.
        if size > 0.75 * self.memory:
            raise OutOfReach(
                "it needs more than {size:.3g} GiB of memory", "allow more with `--memory`", size=self.memory / 2**30
            )
