"""Guaranteed bounds on a module from a simpler wire, which is up whenever the module is."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.modules import Module
from garant_runtime.circuit.parts import UP, Coverage, Crews, Holdup, Pool, Scaled, Spares, Standby, Vote
from garant_runtime.circuit.uses import uses
from garant_runtime.numbers import up_down
from garant_runtime.numbers.estimates import Estimate
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.protocol import Problem
from garant_runtime.solvers.separating.variables import Variables
from garant_runtime.solvers.timed.chains import without_switchover
from garant_runtime.solvers.timed.changes import most_failures
from garant_runtime.solvers.timed.cores import timer_of

_ROUNDING = 1e-13


class Slack(NamedTuple):
    """Upper bounds on how a module differs from the simpler wire. Each may be infinite."""

    time: float  # the share of time in which only the module is down
    fewer: float  # failures per hour
    more: float


class SimplerBounds:
    """The figures of the simpler wire, widened by the slack."""

    def __init__(self, problem: Problem, module: Module, simpler: int, slack: Slack) -> None:
        self._problem, self._simpler, self._slack = problem, simpler, slack
        self._most_often = most_failures(problem.engine.structure, module.wire, module.wire)
        self._last = problem.solve(simpler)

    @property
    def is_guaranteed(self) -> bool:
        return not _is_sampled(self._last)

    def bounds(self) -> UpDown[Estimate]:
        """They stop narrowing once the simpler wire is sampled, or is known far better than the slack.

        The time is then better spent on simulating the module itself.
        """
        is_sampled = _is_sampled(found := self._problem.solve(self._simpler))
        up, down, frequency = self._last = self._last if is_sampled else found
        time, fewer, more = self._slack
        low = [max(each, 0) * (1 - _ROUNDING) for each in (up.low - time, down.low, frequency.low - fewer)]
        high = [up.high, min(down.high + time, 1), min(frequency.high + more, self._most_often)]
        high = [min(each * (1 + _ROUNDING), most) for each, most in zip(high, (1, 1, math.inf), strict=True)]
        methods = down.methods - {Method.CLOSED_FORM} | {Method.TIMER_BOUNDS}
        can_narrow = not is_sampled and 10 * (down.high - down.low) > time
        refiners = down.refiners | frequency.refiners if can_narrow else frozenset()
        middle = [(a + b) / 2 for a, b in zip(low, high, strict=True)]
        return up_down.within_bounds(middle, low, high, "bounded", methods, refiners)


def _is_sampled(found: UpDown[Estimate]) -> bool:
    return any(each.certainty == "sampled" for each in found)


def bound_without_switchovers(problem: Problem, module: Module) -> SimplerBounds | None:
    """Leaves out the switchovers that no group or hold-up reads, and so change the course of nothing else.

    Each start of one adds at most its time. That holds for items of any law, dependent or not. It adds at most one
    failure only if it takes the whole module down: otherwise the rest can fail any number of times while it lasts.
    """
    circuit, parts = problem.engine.circuit, dict(zip(module.body, module.parts, strict=True))
    watchers = [wire for wire, part in parts.items() if isinstance(part, Standby | Pool | Holdup | Scaled)]
    watched = {each for wire in watchers for each in circuit.below(wire)[:-1]}
    groups = [wire for wire in watchers if wire not in watched and isinstance(parts[wire], Standby | Pool)]
    groups = [wire for wire in groups if timer_of(parts[wire])]
    if not (groups and module.is_monotone):
        return None
    copies = {wire: wire for wire in module.inputs}
    for wire, part in parts.items():
        inputs = [copies[each] for each in circuit.inputs[wire]]
        if wire in groups:
            copies[wire] = without_switchover(circuit, wire)
        elif inputs == list(circuit.inputs[wire]):
            copies[wire] = wire
        elif isinstance(part, Coverage | Crews | Spares):
            copies[wire] = circuit.add(replace(part, member=copies[part.member]), inputs)
        else:
            copies[wire] = Variables(circuit).copy(wire, copies)
        if copies[wire] <= UP:
            return None
    if not stay_apart(circuit, module, {wire: copies[wire] for wire in groups}):
        return None
    starts = {wire: most_failures(problem.engine.structure, wire, module.wire) for wire in groups}
    time = sum(timer_of(parts[wire]) * rate for wire, rate in starts.items())
    more = sum(starts.values()) if _needed_by(circuit, module).issuperset(groups) else math.inf
    return SimplerBounds(problem, module, copies[module.wire], Slack(time, math.inf, more))


def _needed_by(circuit: Circuit, module: Module) -> set[int]:
    """The wires that stand in series with the whole module."""
    needed = {module.wire}
    for wire in reversed(module.body):
        part = circuit.parts[wire]
        is_series = isinstance(part, Vote) and part.need == len(part.members)
        if wire in needed and (is_series or isinstance(part, Coverage | Crews | Spares)):
            needed.update(uses(circuit, wire))
    return needed


def stay_apart(circuit: Circuit, module: Module, groups: Mapping[int, int]) -> bool:
    """Whether no group, once its switchover is left out, has become one part with another group of the module."""
    kept = [wire for wire in groups.values() if isinstance(circuit.parts[wire], Standby | Pool)]
    return len({*kept}.difference(module.body)) == len(kept)
