"""The distribution of a period's down time on one chain, with all that is cut off counted in its bounds.

In a period T the down time exceeds x just when the down clock reaches x before the up clock reaches T − x.
"""

import math
from typing import NamedTuple

from garant_runtime.analyses.service_levels.jumps import Jumps
from garant_runtime.analyses.service_levels.poisson import most_events, poisson

_MOST_CELLS = 1e7


class Chances(NamedTuple):
    """Guaranteed bounds on the chances that the down time is within some amount, and beyond it."""

    within_low: float
    within_high: float
    beyond_low: float
    beyond_high: float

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

    def at(self, allowed: float) -> Chances:
        ups = poisson(self._up_rate * max(self._over - allowed - self._plan.skipped, 0), self._plan.up_jumps + 2)
        downs = poisson(self._down_rate * allowed, self._plan.down_jumps + 2)
        kept, lost, over = (ups.exactly[:-1] @ each for each in self._counts)
        # The down clock has reached `allowed` if that holds fewer jumps than the chain has made while down.
        within = float(kept @ downs.at_least[:-1])
        beyond = float((kept + lost) @ downs.fewer[:-1] + over * downs.fewer[-1])
        doubt = float(lost @ downs.at_least[:-1] + over * downs.at_least[-1] + ups.at_least[-1])
        return Chances(*(min(each, 1.0) for each in (within, within + doubt, beyond, beyond + doubt)))
