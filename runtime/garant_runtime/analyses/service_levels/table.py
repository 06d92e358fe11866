"""The distribution of a period's down time on one chain, with all that is cut off counted in its bounds.

In a period T the down time exceeds x just when the down clock reaches x before the up clock reaches T − x.
"""

import math
from typing import NamedTuple

from garant_runtime.analyses.service_levels.jumps import Jumps
from garant_runtime.numbers.estimates import TINY
from garant_runtime.numbers.poisson import Poisson, most_events, poisson

MEETING = 1e-10  # bounds that are this close, relative to the value, make it exact
_MOST_CELLS = 1e7


class Chances(NamedTuple):
    """Guaranteed bounds on the chances that the down time is within some amount, and beyond it."""

    within_low: float
    within_high: float
    beyond_low: float
    beyond_high: float

    @property
    def is_exact(self) -> bool:
        """Whether the bounds on the smaller chance meet, or it is too small for a float."""
        low, high = self[2:] if self.beyond_high < self.within_high else self[:2]
        return abs(high - low) <= MEETING * low or max(low, high) < TINY

    def meet(self, other: "Chances") -> "Chances":
        """What both say."""
        return Chances(*(pick(a, b) for pick, a, b in zip((max, min, max, min), self, other, strict=True)))

    def down_to(self, worse: "Chances") -> "Chances":
        """The bounds for a system that is no better than this one, and no worse than the other."""
        return self._replace(within_low=worse.within_low, beyond_high=worse.beyond_high)

    def above(self, better: "Chances") -> float:
        """About how much likelier this system is than the other to go beyond."""
        is_rare = self.beyond_low < self.within_low
        return abs(self.beyond_low - better.beyond_low if is_rare else better.within_low - self.within_low)

    def at_most(self, beyond: float) -> "Chances":
        """With another upper bound on the chance beyond."""
        return self._replace(within_low=max(self.within_low, 1 - beyond), beyond_high=min(self.beyond_high, beyond))

    def risking(self, chance: float) -> "Chances":
        """The bounds for a system that has more down time than this one with at most that chance, and else the same."""
        return self._replace(within_low=max(self.within_low - chance, 0), beyond_high=min(self.beyond_high + chance, 1))


class Question(NamedTuple):
    """The length of the period, and the range of down times that is asked about."""

    over: float
    least: float
    most: float


class Effort(NamedTuple):
    """How far the jumps are followed: until more have only these chances, and no further than `most_down`."""

    up_risk: float
    down_risk: float
    most_down: int


class Plan(NamedTuple):
    """The arguments of `Jumps.counts`, and its work."""

    work: float
    skipped: float
    up_jumps: int
    down_jumps: int


def plan_for(jumps: Jumps, question: Question, effort: Effort) -> Plan:
    """The less work of two: to step through all the up time, or to skip by squaring what every down time needs."""
    over, least, most = question
    down = min(most_events(jumps.down_rate * most, effort.down_risk), effort.most_down)

    def skipping(time: float) -> Plan:
        up = most_events(jumps.up_rate * (over - least - time), effort.up_risk)
        work = (jumps.stepping_work(up, down) if up or not time else 0) + (time and jumps.squaring_work(time, down))
        return Plan(work if up * (down + 1) <= _MOST_CELLS else math.inf, time, up, down)

    return min(skipping(0.0), skipping(over - most if jumps.ups else 0.0))


class Table:
    """Every down time in the question's range is read from the same counts."""

    def __init__(self, jumps: Jumps, over: float, plan: Plan) -> None:
        self._counts = jumps.counts(plan.skipped, plan.up_jumps, plan.down_jumps)
        self._up_rate, self._down_rate, self._over, self._plan = jumps.up_rate, jumps.down_rate, over, plan

    def _clocks(self, allowed: float) -> tuple[Poisson, Poisson]:
        """The jumps that fit in the up time, and in the down time."""
        ups = poisson(self._up_rate * max(self._over - allowed - self._plan.skipped, 0), self._plan.up_jumps + 2)
        return ups, poisson(self._down_rate * allowed, self._plan.down_jumps + 2)

    def escaped(self, allowed: float) -> float:
        """The doubt that comes of the states that are left out."""
        ups, downs = self._clocks(allowed)
        return float(ups.exactly[:-1] @ self._counts.lost @ downs.at_least[:-1])

    def cut_off(self, allowed: float) -> float:
        """The doubt that comes of following only so many jumps while down."""
        ups, downs = self._clocks(allowed)
        return float(ups.exactly[:-1] @ self._counts.over * downs.at_least[-1])

    def at(self, allowed: float) -> Chances:
        ups, downs = self._clocks(allowed)
        kept, lost, over = self._counts
        # The down clock has passed `allowed` if that holds fewer jumps than the chain has made while down.
        within = kept @ downs.at_least[:-1]
        beyond = kept @ downs.fewer[:-1] + lost @ downs.fewer[:-1] + over * downs.fewer[-1]
        doubt = lost @ downs.at_least[:-1] + over * downs.at_least[-1]
        # With more jumps while up than were followed, the chance within is at most what it was after the last one.
        weights, later = ups.exactly[:-1], ups.at_least[-1]
        within_high = weights @ (within + doubt) + later * (within[-1] + doubt[-1])
        bounds = weights @ within, within_high, weights @ beyond, weights @ (beyond + doubt) + later
        return Chances(*(min(float(each), 1.0) for each in bounds))
