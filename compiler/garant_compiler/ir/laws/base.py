"""What every failure law answers, and how it declines."""

from abc import abstractmethod
from fractions import Fraction

from garant_compiler.ir.base import Frozen
from garant_compiler.ir.timing import Timing


class Declined(Exception):
    """A law cannot answer a question. The message and the hint are templates with a place for the `{kind}`."""

    def __init__(self, message: str, hint: str) -> None:
        super().__init__(message, hint)


class FailureLaw(Frozen):
    """What every law answers.

    An `overhead` is that of a ZG group: the item fails that many times as often, and its repair is that much slower.
    """

    @property
    @abstractmethod
    def can_fail(self) -> bool:
        """If not, the item is left out of the circuit, and its law is asked nothing more."""

    @property
    def is_always_down(self) -> bool:
        return False

    @property
    @abstractmethod
    def is_repaired(self) -> bool:
        """Whether an item that has failed comes up again at a known pace."""

    @abstractmethod
    def steady_state(self) -> tuple[float, float]:
        """The long-run shares of time up and down. Each keeps its own digits."""

    @property
    def has_steady_state(self) -> bool:
        try:
            self.steady_state()
        except Declined:
            return False
        return True

    @abstractmethod
    def failure_frequency(self) -> float:
        """Failures per hour in the steady state."""

    @abstractmethod
    def state_at(self, t: float, overhead: float, repair: bool) -> tuple[float, float]:
        """The chances of being up and down at t, for an item that starts new."""

    @abstractmethod
    def markov_rates(self) -> tuple[float, float]:
        """The constant rates of failure and repair, for a law that has no memory. Repair may be 0."""

    def constant_failure_rate(self) -> float:
        """The rate of a law that does not age, whatever its repair."""
        return self.markov_rates()[0]

    def certain_state(self, t: float, overhead: float, repair: bool) -> bool | None:
        """Whether it is up at a t after the start, if that is certain. If it is not, a chance of 0 has underflowed."""
        return None

    @property
    def follows_calendar(self) -> bool:
        """Whether it is tested or taken down at set times, so that its chance of being down depends on the date."""
        return False

    @property
    def is_planned(self) -> bool:
        return False

    @abstractmethod
    def timing(self, overhead: float, repair: bool) -> Timing:
        """Its times to failure and repair. Without `repair` it has no tests either."""

    @abstractmethod
    def time_scale(self, count: int) -> float:
        """A time early in the life of `count` such items, from which an integral over time picks its first step."""

    @abstractmethod
    def share(self, fraction: Fraction | float) -> "FailureLaw":
        """The law of an item that has only this share of the failures, as under a common cause."""


def shares_of_time(up: float, down: float) -> tuple[float, float]:
    """A and U, from the mean times up and down in a cycle."""
    return up / (up + down), down / (up + down)


def ages() -> Declined:
    return Declined(
        "`{kind}` ages and is never repaired, so it has no steady state",
        "if it is repaired, add `mttr` or `repair_time` to `{kind}`; if not, ask for `reliability(t)` or `mttf`",
    )


def has_no_formula() -> Declined:
    return Declined(
        "the state of `{kind}` over time, with its repair, has no formula", "ask for its steady state instead"
    )
