"""What a run may spend, and how it says that it cannot answer."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

from garant_compiler import ir

GRACE = 0.3  # seconds after the budget in which quick work is still done
_MOST_EXCUSED = 0.5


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


class CrossedBounds(Refusal):
    """Two bounds contradict each other, so a solver is at fault and neither can be trusted."""

    code = "crossed-bounds"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Budget:
    """The time and memory of one run.

    Work that can settle for bounds stops at `check_time`, when its share of the time is spent. All other work stops
    at `check_limit`, a moment after the whole budget ends or the run is interrupted.
    """

    seconds: float = 60.0
    memory: int = 2 * 2**30
    seed: int = 0
    notify: Callable[[str], None] = lambda message: None
    show_progress: Callable[[str], None] = lambda line: None
    jobs: int = field(default_factory=lambda: min(usable_cores(), 16))
    # Maps a picklable function over arguments on other machines, keeping their order.
    spread: Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]] | None = None
    task: str = ""  # what is being computed, and how far it has come
    heeds_interrupt: bool = True
    interrupted: ClassVar[bool] = False
    deadline: float = field(init=False)
    kept: float = field(init=False, default=0)  # bytes that searches keep for later questions
    cut_short: bool = field(init=False, default=False)  # the clock has stopped some work
    is_abandoned: bool = field(init=False, default=False)  # some work did not stop, and may still be running
    _held: float = field(init=False, default=0.0)  # seconds that are kept for later work
    _graced: int = field(init=False, default=0)
    _excused: float = field(init=False, default=0.0)
    _paused_at: float | None = field(init=False, default=None)
    _stopped_at: float | None = field(init=False, default=None)

    def __post_init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.deadline = time.monotonic() + self.seconds

    def keep_back(self, seconds: float) -> None:
        """Ends the work that much sooner, so that its results can be written in time. It keeps at least half."""
        self.deadline -= min(seconds, self.seconds / 2)

    def stop(self) -> None:
        """Ends the budget now, for good."""
        self.cut_short, self._stopped_at = True, self._stopped_at or time.monotonic()

    @property
    def overrun(self) -> float:
        """Seconds since the whole budget ended, or the run was stopped. Negative before that."""
        if Budget.interrupted and self.heeds_interrupt:
            self.stop()
        late = (self._paused_at or time.monotonic()) - self.deadline
        return late if self._stopped_at is None else max(late, time.monotonic() - self._stopped_at)

    @property
    def left(self) -> float:
        """Seconds left of the present share."""
        return -self.overrun - self._held

    def is_spent(self, reserve: float = 0) -> bool:
        """Whether work must stop, so that this many seconds of its share are left."""
        spent = self.left <= reserve
        self.cut_short |= spent
        return spent

    def pause(self) -> None:
        self._paused_at = self._paused_at or time.monotonic()

    def resume(self) -> bool:
        """False if the clock was not paused."""
        if (paused_at := self._paused_at) is not None:
            self.deadline += time.monotonic() - paused_at
            self._paused_at = None
        return paused_at is not None

    def excuse(self, seconds: float) -> None:
        """Gives back time that went into loading libraries, as far as the run can still end promptly."""
        seconds = min(seconds, _MOST_EXCUSED - self._excused)
        self._excused += seconds
        self.deadline += seconds

    def progress(self, detail: str) -> None:
        self.show_progress(f"{self.task}; {detail}" if self.task else detail)

    @contextmanager
    def share(self, fraction: float) -> Iterator[None]:
        """Holds back all but this fraction of the time that is left."""
        held = max(self.left, 0) * (1 - fraction)
        before, self._held = self._held, self._held + held
        try:
            yield
        finally:
            self._held = before

    @contextmanager
    def grace(self) -> Iterator[None]:
        """Lets work go on past its share, while bounds that are already reached are put together."""
        self._graced += 1
        try:
            yield
        finally:
            self._graced -= 1

    def check_time(self) -> None:
        if self._graced:
            self.check_limit()
        elif self.is_spent():
            raise self.ran_out()

    def check_limit(self) -> None:
        if self.overrun > GRACE:
            raise self.ran_out()

    def ran_out(self) -> OutOfReach:
        self.cut_short = True
        if self._stopped_at:
            return OutOfReach("the run was interrupted", "run it again")
        if self.overrun < 0:
            return OutOfReach(
                "its share of the budget of {seconds:g} s ran out", "allow more with `--budget`", seconds=self.seconds
            )
        return OutOfReach("the budget of {seconds:g} s ran out", "allow more with `--budget`", seconds=self.seconds)

    def check_memory(self, size: float) -> None:
        # The rest is for Python, the libraries and the passes over a diagram.
        if size > 0.75 * self.memory:
            raise OutOfReach(
                "it needs more than {size:.3g} GiB of memory", "allow more with `--memory`", size=self.memory / 2**30
            )
