"""A system as one with no memory, plus down time that is bounded: switchovers, and work that stops all of it."""

from collections.abc import Callable
from typing import NamedTuple

from garant_compiler.ir.timing import whole_periods
from garant_runtime.analyses.service_levels.switchovers import Switchovers, Tail, switchovers_in
from garant_runtime.analyses.service_levels.table import Chances
from garant_runtime.circuit.laws import ask
from garant_runtime.circuit.parts import UP, Leaf, Vote
from garant_runtime.circuit.structure import Structure

_SAME_TIME = 1e-12  # relative: what an allowance may have lost by rounding
_BEYOND = Chances(0.0, 0.0, 1.0, 1.0)


def fits(time: float, allowed: float) -> bool:
    """Down time equal to the allowance is no breach."""
    return time * (1 - _SAME_TIME) <= allowed


class Work(NamedTuple):
    """One item of planned work."""

    length: float
    every: float

    def within(self, over: float) -> tuple[float, float]:
        """The least and the most of it that a period can hold."""
        count, rest = whole_periods(over, self.every)
        whole = count * self.length
        return whole + max(rest - (self.every - self.length), 0), whole + min(rest, self.length)


class Additions(NamedTuple):
    """What a system has more than the plain one."""

    switchovers: Switchovers = Switchovers()
    works: tuple[Work, ...] = ()

    @property
    def are_none(self) -> bool:
        return not (self.switchovers.time or self.works)

    def least_work(self, over: float) -> float:
        return max((each.within(over)[0] for each in self.works), default=0.0)

    def most_work(self, over: float) -> float:
        return min(sum(each.within(over)[1] for each in self.works), over)

    def most_added(self, over: float) -> float:
        """The most down time that `widened` ever allows for."""
        return self.switchovers.most_added(over) + self.most_work(over)

    def widened(self, plain: Tail, over: float, any_outage: Callable[[float], float]) -> Tail:
        """The bounds with the additions. `any_outage` bounds the chance that the plain system is down in a time."""
        tail = self.switchovers.widened(plain, over)
        if not self.works:
            return tail
        least, most = self.least_work(over), self.most_work(over)
        # The two down times add up, unless an outage meets some work.
        meeting = sum((over + each.length) / each.every * any_outage(each.length) for each in self.works)

        def with_work(allowed: float) -> Chances:
            if not fits(least, allowed):
                return _BEYOND
            alone, added = plain(allowed), plain(max(allowed - least, 0))
            worst = tail(max(allowed - most, 0)) if fits(most, allowed) else _BEYOND
            return worst._replace(
                within_high=min(alone.within_high, added.within_high + meeting),
                beyond_low=max(alone.beyond_low, added.beyond_low - meeting),
            )

        return with_work


def _without_work(structure: Structure, root: int) -> tuple[int, tuple[Work, ...]]:
    """The rest of a series, and the planned work in it."""
    rest, works, waiting = [], {}, [root] * (root > UP)
    while waiting:
        part = structure.circuit.parts[wire := waiting.pop()]
        if isinstance(part, Vote) and part.need == len(part.members):
            waiting += part.members
        elif isinstance(part, Leaf) and (kind := structure.item(wire).kind).law.is_planned:
            timing = ask(kind, lambda law: law.timing(1.0, True))
            assert timing.work is not None
            works[wire] = Work(timing.planned, timing.work.every)
        else:
            rest.append(wire)
    return (structure.circuit.all_of(rest), tuple(works.values())) if works else (root, ())


def as_plain(structure: Structure, gate: int) -> tuple[int | None, Additions]:
    """A gate's wire with no memory, and what that leaves out. If there is no such wire, None and the work alone."""
    rest, works = _without_work(structure, structure.wire(gate))
    if (switchovers := switchovers_in(structure, rest)) is None:
        return None, Additions(works=works)
    if switchovers.time:
        lowering = structure.lowering.variant()
        lowering.switches_at_once = True
        rest, _ = _without_work(structure, lowering.wire(gate))
    return rest, Additions(switchovers, works)
