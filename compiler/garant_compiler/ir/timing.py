"""When an item fails and when it is restored, as plain data for the solvers that follow events. Times are in hours."""

import math
from typing import Literal, NamedTuple


class RandomTime(NamedTuple):
    """The distribution of a time. The parameters are in the order that the language writes them."""

    family: Literal["fixed", "exponential", "uniform", "gamma", "weibull", "lognormal"]
    parameters: tuple[float, ...]

    @property
    def mean(self) -> float:
        match self.family:
            case "uniform":
                return sum(self.parameters) / 2
            case "weibull":
                return self.parameters[1] * math.gamma(1 + 1 / self.parameters[0])
            case "lognormal":
                return self.parameters[0] * math.exp(min(self.parameters[1] ** 2 / 2, 600))
            case "fixed" | "exponential" | "gamma":
                return self.parameters[-1]

    def times(self, factor: float) -> "RandomTime":
        """The distribution of this time multiplied by a factor."""
        first, last = self.parameters[0], self.parameters[-1]
        match self.family:
            case "gamma" | "weibull":
                return RandomTime(self.family, (first, last * factor))
            case "lognormal":
                return RandomTime(self.family, (first * factor, last))
            case "fixed" | "exponential" | "uniform":
                return RandomTime(self.family, tuple(each * factor for each in self.parameters))


class Schedule(NamedTuple):
    """The moments `offset` + k·`every` of the calendar, for k = 0, 1, …"""

    every: float
    offset: float


class Timing(NamedTuple):
    """One of three: planned work; an item with `tests`, whose life is exponential; or an item that renews."""

    life: RandomTime | None  # from new to failure; None for planned work
    repair: RandomTime | None = None  # None if it is never repaired, or if the test itself restores it
    replace_every: float = math.inf  # the age at which it is made new
    tests: Schedule | None = None
    hidden: float = 0.0  # the share of failures that only a test finds
    revealed: float = 1.0  # the other share, with its own digits
    work: Schedule | None = None  # the starts of planned work
    planned: float = 0.0  # how long that work lasts


def whole_periods(t: float, every: float, offset: float = 0.0) -> tuple[int, float]:
    """The k of the last moment `offset` + k·`every` up to t, allowing for rounding, and the time since then."""
    count = math.floor((t - offset + 4 * math.ulp(t)) / every)
    since = t - offset - count * every
    return count, min(since, every) if since > 4 * math.ulp(t) else 0.0
