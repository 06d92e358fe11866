"""Guaranteed bounds for switchovers among independent items of any law, from figures of plain structures.

A switchover is short, so the time that it costs nearly always follows one failure with no other change close to it.
That share is a sum over the inputs: each one's frequency, times the chance that its failure leaves the plain structure
up but starts a switchover that takes the whole down. Only the rest is bounded.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping
from itertools import pairwise
from typing import NamedTuple

from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import DOWN, UP, Leaf, Pool, Standby, Vote, makes_items_dependent
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.closed_form import vote
from garant_runtime.solvers.protocol import Problem
from garant_runtime.solvers.separating.variables import Variables
from garant_runtime.solvers.timed.chains import all_run
from garant_runtime.solvers.timed.changes import Closeness, closeness, hazard_of, units_under

_AT_ONCE = 3000  # inputs times parts, that are looked at before any bounds are given
_ROUNDING = 1e-13


def can_bound_switchovers(module: Module) -> bool:
    """Whether nothing but switchovers makes its inputs dependent, and no failure can bring it up."""
    groups = [part for part in module.parts if makes_items_dependent(part)]
    return all(map(all_run, groups)) and module.is_monotone and not (module.shares_overhead or module.has_traffic)


def _is_series(circuit: Circuit, wire: int) -> bool:
    return isinstance(part := circuit.parts[wire], Vote) and part.need == len(part.members)


def _merged_inputs(circuit: Circuit, module: Module) -> list[list[int]]:
    """The inputs, with those together that always stand in series with each other."""
    readers = defaultdict(list)
    for wire in module.body:
        for each in circuit.inputs[wire]:
            readers[each].append(wire)
    alike: defaultdict[Hashable, list[int]] = defaultdict(list)
    for wire in module.inputs:
        in_series = all(_is_series(circuit, each) for each in readers[wire])
        alike[tuple(readers[wire]) if in_series else wire].append(wire)
    return list(alike.values())


class _Cost(NamedTuple):
    """What the failures of some inputs add to the plain structure, where each comes alone."""

    time: float = 0.0  # the share of time
    outages: float = 0.0  # per hour
    hidden: float = 0.0  # the rate of those failures after which the plain structure is down

    def plus(self, other: "_Cost") -> "_Cost":
        return _Cost(*(a + b for a, b in zip(self, other, strict=True)))


class SwitchoverBounds:
    """Each step finds the cost of one more input's failures, the most frequent first."""

    ends_soon = False

    def __init__(self, problem: Problem, module: Module, figures: Mapping[int, UpDown[float]]) -> None:
        self._problem, self._module, self._circuit = problem, module, problem.engine.circuit
        circuit, self._variables = self._circuit, Variables(problem.engine.circuit)
        self._groups = {wire: part for wire in module.body if isinstance(part := circuit.parts[wire], Standby | Pool)}
        self._inputs, self._merged = {DOWN: DOWN, UP: UP}, {}
        for wires in _merged_inputs(circuit, module):
            variable = self._variables.with_figures(vote(len(wires), [figures[wire] for wire in wires]))
            self._inputs |= dict.fromkeys(wires, UP) | {wires[0]: variable}
            self._merged[wires[0]] = wires
        self._under = set().union(*map(circuit.below, self._groups))
        self._longest = max(part.switchover for part in self._groups.values())
        self._cost, self._doubt = _Cost(), 0.0  # `_doubt` is in the rate of outages
        inside = sorted((wire for wire in self._merged if wire in self._under), key=self._rate)
        self._inside, self._outside = sum(map(self._rate, inside)), sum(map(self._rate, self._merged.keys() - inside))
        self._waiting = inside  # their cost is not yet known
        self._static = up_down.certain(True)
        self._close = Closeness(1, 1, math.inf, math.inf, math.inf)
        self._in_series = False

    def start(self) -> bool:
        """False if there are no bounds to give."""
        circuit, module = self._circuit, self._module
        window = {DOWN: 0.0, UP: 0.0} | dict.fromkeys(module.inputs, 0.0)  # how far back each wire's state depends
        for wire in module.body:
            own = self._groups[wire].switchover if wire in self._groups else 0.0
            window[wire] = own + max(map(window.__getitem__, circuit.inputs[wire]), default=0.0)
        units = units_under(self._problem, self._under.intersection(module.inputs), window[module.wire])
        static = self._problem.over(self._variables.fixed).solve(self._plain(self._inputs)[module.wire])
        if units is None or not up_down.is_exact(static):
            return False
        self._static, self._close = up_down.values(static), closeness(units, window[module.wire])
        self._in_series = all(
            not window[wire]
            or _is_series(circuit, wire)
            or (wire in self._groups and window[wire] == self._groups[wire].switchover)
            for wire in module.body
        )
        if not all(part.revert for part in self._groups.values()):
            self._as_one_that_stays()
        elif len(self._waiting) * len(module.body) <= _AT_ONCE and all(
            isinstance(part, Vote | Standby | Pool) for part in module.parts
        ):
            while self.improve():
                pass
        return True

    def _rate(self, wire: int) -> float:
        return self._variables.fixed[self._inputs[wire]].frequency

    def _plain(self, inputs: Mapping[int, int]) -> dict[int, int]:
        """The copy of each wire, with no switchover under way."""
        return self._copies(inputs, {}, 0.0)

    def _copies(self, inputs: Mapping[int, int], unbroken: Mapping[int, int], age: float) -> dict[int, int]:
        """The copy of each wire, shortly before `age` has passed since a failure.

        `unbroken` has, for each group, a wire that is up unless that failure started its switchover.
        """
        circuit, copies = self._circuit, dict(inputs)
        for wire in self._module.body:
            if group := self._groups.get(wire):
                running = [unbroken[wire]] if wire in unbroken and group.switchover >= age else []
                copies[wire] = circuit.all_of([circuit.any_of(copies[each] for each in group.members), *running])
            else:
                copies[wire] = self._variables.copy(wire, copies)
        return copies

    def _cost_of(self, failing: int) -> _Cost:
        circuit, root = self._circuit, self._module.wire
        before, after = self._plain(self._inputs | {failing: UP}), self._inputs | {failing: DOWN}
        unbroken: dict[int, int] = {}
        at_once = self._plain(after)
        plain = at_once[root]
        for wire, group in self._groups.items():
            if group.switchover and any(before[each] != at_once[each] for each in group.members):
                # No member both was the first that was up, and is now down.
                unbroken[wire] = circuit.all_of(
                    [
                        circuit.any_of(
                            [
                                *(before[each] for each in group.members[:at]),
                                circuit.negated(before[member]),
                                at_once[member],
                            ]
                        )
                        for at, member in enumerate(group.members)
                        if before[member] != at_once[member]
                    ]
                )
                is_inner = any(wire in circuit.below(other)[:-1] for other in self._groups if other > wire)
                at_once = self._copies(after, unbroken, 0.0) if is_inner else at_once
        ages = sorted({self._groups[wire].switchover for wire in unbroken})
        roots = [self._copies(after, unbroken, age)[root] for age in ages]
        still = {wire: each._replace(frequency=0.0) for wire, each in self._variables.fixed.items()}
        plains = self._problem.over(still)
        base = plains.solve_exactly(plain)
        found = map(plains.solve_exactly, roots)
        drops = [max(each.down - base.down if each.down < base.up else base.up - each.up, 0) for each in found]
        time = sum((end - start) * drop for (start, end), drop in zip(pairwise([0.0, *ages]), drops, strict=True))
        rate = self._rate(failing)
        return _Cost(rate * time, rate * drops[0] if drops else 0.0, rate * base.down)

    def _as_one_that_stays(self) -> None:
        """Two paths that do not go back: each is left as often as it is taken, but for outages of both."""
        circuit, structure, group = self._circuit, self._problem.engine.structure, self._groups.get(self._module.wire)
        if not group or len(self._groups) > 1 or len(group.members) != 2 or UP in group.members:
            return
        paths = [set(circuit.below(member)) for member in group.members]
        if not all(isinstance(circuit.parts[wire], Leaf) or _is_series(circuit, wire) for wire in paths[0] | paths[1]):
            return
        own = (
            sum(hazard_of(structure, wire) for wire in one - other if isinstance(circuit.parts[wire], Leaf))
            for one, other in (paths, paths[::-1])
        )
        first, second = own
        if not 0 < first + second < math.inf:
            return
        both_up = math.prod(each.up for each in self._variables.fixed.values())
        rate = 2 * both_up * first * second / (first + second)
        self._doubt = self._static.frequency * abs(first - second) / (first + second)
        self._cost, self._waiting = _Cost(rate * group.switchover, rate, self._static.frequency), []

    def improve(self) -> bool:
        if not (self._waiting and all(part.revert for part in self._groups.values())):
            return False
        self._problem.engine.budget.check_time()
        self._cost = self._cost.plus(self._cost_of(self._waiting[-1]))
        self._waiting.pop()
        return True

    def bounds(self) -> UpDown[Estimate]:
        (time, outages, hidden), close, longest = self._cost, self._close, self._longest
        unknown = sum(map(self._rate, self._waiting)) + self._doubt
        least_time, least_outages = time - longest * self._doubt, outages - self._doubt
        most_time, most_outages = time + longest * unknown, outages + unknown
        if self._in_series:
            # Only a later failure can cut a switchover's share short, and only a repair can uncover a hidden one.
            least_time *= 1 - close.failure_follows
            most_time += longest * hidden * close.repair_follows
            least_outages -= self._inside * (close.failure_follows + self._outside * longest)
        else:
            least_time, most_time = least_time - close.crowded, most_time + close.crowded
            crowded = close.crowded_failures + self._outside * close.changes
            least_outages, most_outages = least_outages - crowded, most_outages + crowded
        up, down, frequency = self._static
        least_time, most_time = max(least_time, 0), min(most_time, up)
        low = [up - most_time, down + least_time, max(frequency + least_outages, 0)]
        high = [up - least_time, down + most_time, frequency + most_outages]
        low, high = [each * (1 - _ROUNDING) for each in low], [each * (1 + _ROUNDING) for each in high]
        found = up_down.between(low, [min(high[0], 1), min(high[1], 1), high[2]], Method.TIMER_BOUNDS)
        return up_down.with_refiners(found, [self])
