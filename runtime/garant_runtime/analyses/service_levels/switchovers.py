"""Bounds for a system with switchover times, from the same system with none. Each failure adds at most one."""

from collections.abc import Callable
from typing import NamedTuple

from garant_runtime.analyses.importance.observing import dependent_items
from garant_runtime.analyses.service_levels.table import Chances
from garant_runtime.circuit.groups import has_constant_rates
from garant_runtime.circuit.laws import markov_rates
from garant_runtime.circuit.parts import UP, Holdup, Pool, Standby
from garant_runtime.circuit.structure import Structure
from garant_runtime.numbers.poisson import most_events, poisson

Tail = Callable[[float], Chances]  # by the down time

_RISKS = (1e-3, 1e-6, 1e-9, 1e-14, 1e-30)  # of more failures than are allowed for


class Switchovers(NamedTuple):
    """The longest switchover, and the most failures per hour that can start one."""

    time: float = 0.0
    rate: float = 0.0

    def most_added(self, over: float) -> float:
        """The most down time that `widened` ever allows for."""
        return self.time * most_events(self.rate * (over + self.time), _RISKS[-1])

    def widened(self, tail: Tail, over: float) -> Tail:
        """The bounds with switchovers, from those without."""
        if not self.time:
            return tail
        mean = self.rate * (over + self.time)
        counts = [most_events(mean, risk) for risk in _RISKS]
        at_least = poisson(mean, int(min(counts[-1], over / self.time)) + 2).at_least

        def with_switchovers(allowed: float) -> Chances:
            fitting = {int(min(count, allowed / self.time)) for count in counts}
            worst = [tail(max(allowed - count * self.time, 0)).risking(float(at_least[count + 1])) for count in fitting]
            return tail(allowed)._replace(
                within_low=max(each.within_low for each in worst), beyond_high=min(each.beyond_high for each in worst)
            )

        return with_switchovers


def switchovers_in(structure: Structure, root: int) -> Switchovers | None:
    """Those of a wire that has no other memory, or else None.

    A switchover must change nothing but the state of the wires above it, so it may not set off a spare.
    """
    circuit = structure.circuit
    if not has_constant_rates(structure, root):
        return None
    times: dict[int, float] = {}
    blinking: set[int] = set()  # the wires that a switchover can take down
    for wire in circuit.below(root):
        if isinstance(part := circuit.parts[wire], Holdup):
            return None
        if reads_one := not blinking.isdisjoint(circuit.inputs[wire]):
            blinking.add(wire)
        if isinstance(part, Standby | Pool):
            if reads_one and (isinstance(part, Standby) or part.dormancy != 1):
                return None
            if part.switchover:
                # With no switchover it would be a plain structure, whose members no longer wait. Or it would be
                # always up, and so neither keep a spare of another group running, nor have items that take a crew.
                all_run = len(part.members) <= (part.need if isinstance(part, Pool) else 1)
                if (all_run and part.dormancy != 1) or (UP in part.members and dependent_items(circuit, root)):
                    return None
                times[wire] = part.switchover
                blinking.add(wire)
    if not times:
        return Switchovers()
    if not structure.is_monotone(root):
        return None
    rates, under = markov_rates(structure, root, repair=True), set[int]().union(*map(circuit.below, times))
    return Switchovers(max(times.values()), sum(rates[each][0] for each in under & rates.keys()))
