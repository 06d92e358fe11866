"""The time and memory that a run may spend."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from garant_runtime.numbers.refusals import OutOfReach
from garant_runtime.resources.cancellation import CTRL_C, Cancellation

GRACE = 0.3  # seconds after the budget in which quick work is still done
_MOST_EXCUSED = 0.5


@dataclass
class Budget:
    """The time and memory of one run.

    Work that can settle for bounds stops at `check_time`, when its share of the time is spent. All other work stops
    at `check_limit`, a moment after the whole budget ends or the run is interrupted.
    """

    seconds: float = 60.0
    memory: int = 2 * 2**30
    cancellation: Cancellation = CTRL_C
    deadline: float = field(init=False)
    kept: float = field(init=False, default=0)  # bytes that searches keep for later questions
    cut_short: bool = field(init=False, default=False)  # the clock has stopped some work
    is_abandoned: bool = field(init=False, default=False)  # some work did not stop, and may still be running
    _held: float = field(init=False, default=0.0)  # seconds that are kept for later work
    _early: float = field(init=False, default=0.0)  # seconds by which the deadline is before the run's own end
    _least_share: float = field(init=False, default=0.0)
    _graced: int = field(init=False, default=0)
    _excused: float = field(init=False, default=0.0)
    _paused_at: float | None = field(init=False, default=None)
    _stopped_at: float | None = field(init=False, default=None)

    def __post_init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        """Starts the clock again, with all of the time."""
        self.deadline, self._early = time.monotonic() + self.seconds, 0.0

    def allot(self, seconds: float) -> None:
        """Starts the clock for a worker, which gets only a part of the run's time."""
        self.deadline, self._early = time.monotonic() + seconds, math.inf

    def keep_back(self, seconds: float) -> None:
        """Ends the work that much sooner, so that its results can be written in time. It keeps at least half."""
        seconds = min(seconds, self.seconds / 2)
        self.deadline, self._early = self.deadline - seconds, self._early + seconds

    def stop(self) -> None:
        """Ends the budget now, for good."""
        self.cut_short, self._stopped_at = True, self._stopped_at or time.monotonic()

    @property
    def overrun(self) -> float:
        """Seconds since the whole budget ended, or the run was stopped. Negative before that."""
        if self.cancellation.is_requested:
            self.stop()
        late = (self._paused_at or time.monotonic()) - self.deadline
        return late if self._stopped_at is None else max(late, time.monotonic() - self._stopped_at)

    @property
    def left(self) -> float:
        """Seconds left of the present share."""
        return -self.overrun - self._held

    def is_spent(self, reserve: float = 0) -> bool:
        """Whether work must stop now if it is to leave `reserve` seconds of its share."""
        spent = self.left <= reserve
        self.cut_short |= spent
        return spent

    def pause(self) -> None:
        """Stops the clock, while a kernel is being compiled."""
        self._paused_at = self._paused_at or time.monotonic()

    def resume(self) -> bool:
        """Starts the clock after a pause. False if it was not paused."""
        if (paused_at := self._paused_at) is not None:
            self.deadline += time.monotonic() - paused_at
            self._paused_at = None
        return paused_at is not None

    def excuse(self, seconds: float) -> None:
        """Gives back time that went into loading libraries, but no more than half a second in all."""
        seconds = min(seconds, _MOST_EXCUSED - self._excused)
        self._excused += seconds
        self.deadline += seconds

    @contextmanager
    def share(self, fraction: float) -> Iterator[None]:
        """In here, work gets only this fraction of the time that is left."""
        held = max(self.left, 0) * (1 - max(fraction, self._least_share))
        before, self._held = self._held, self._held + held
        try:
            yield
        finally:
            self._held = before

    @contextmanager
    def shares_of_at_least(self, fraction: float) -> Iterator[None]:
        """In here no share is smaller than this. It is for a second try, when little else is left to do."""
        before, self._least_share = self._least_share, fraction
        try:
            yield
        finally:
            self._least_share = before

    @contextmanager
    def grace(self) -> Iterator[None]:
        """Lets work go on past its share, while bounds that are already reached are put together."""
        self._graced += 1
        try:
            yield
        finally:
            self._graced -= 1

    def check_time(self) -> None:
        """Raises OutOfReach if the present share of the time is spent."""
        if self._graced:
            self.check_limit()
        elif self.is_spent():
            raise self.ran_out()

    def check_limit(self) -> None:
        """Raises OutOfReach a moment after the whole budget has ended."""
        if self.overrun > GRACE:
            raise self.ran_out()

    def ran_out(self) -> OutOfReach:
        """The refusal for work that the clock has stopped."""
        self.cut_short = True
        if self._stopped_at:
            return OutOfReach("the run was interrupted", "run it again")
        if self.overrun < self._early:
            return OutOfReach(
                "its share of the budget ran out, which is only a part of the {seconds:g} s for the whole run",
                "allow more with `--budget`",
                seconds=self.seconds,
            )
        return OutOfReach("the budget of {seconds:g} s ran out", "allow more with `--budget`", seconds=self.seconds)

    def check_memory(self, size: float) -> None:
        """Raises OutOfReach if a solver may not take this many bytes."""
        # The rest is for Python, the libraries and the passes over a diagram.
        if size > 0.75 * self.memory:
            raise OutOfReach(
                "it needs more than {size:.3g} GiB of memory", "allow more with `--memory`", size=self.memory / 2**30
            )
